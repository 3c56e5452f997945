"""The words and units in which a lesson speaks of its case."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynborrow.distributions import Distribution
from dynborrow.document.model import Paragraph
from dynborrow.document.numbers import MISSING, counted, decimals_for, number, percent, significant
from dynborrow.document.text import Text, capitalised, prose, sentences
from dynborrow.endpoints import Arms
from dynborrow.report.units import Quantity, parameter_quantity
from dynborrow.results.records import summarised
from dynborrow.teach.case import Case, arm_values

# Each pair of phrases has the same grammatical number, so that one sentence serves both.
_TWO_ARMS = {"controls": "the new controls", "patients": "patients", "arm": "control arm"}
_CONTRAST = {"controls": "the new data", "patients": "units of information", "arm": "trial"}


def chance(value: float) -> str:
    """A probability in per cent, which is never rounded into certainty."""
    if math.isnan(value):
        return MISSING
    return "<0.1%" if value < 0.0005 else ">99.9%" if value >= 0.9995 else percent(value)


def compared(new: float, old: float, words: tuple[str, str, str], within: float) -> str:
    """The first word if `new` is lower, the last if it is higher, and else the middle one."""
    return words[1] if abs(new - old) <= within else words[0] if new < old else words[2]


def width(distribution: Distribution) -> float:
    summary = distribution.summary()
    # An initial prior with a spike can leave an interval that has no width in floating point.
    return max(summary.upper - summary.lower, 1e-16 * abs(summary.upper), 1e-300)


def narrowing(new: float, old: float) -> str:
    """How one width compares with another: "12% narrower than"."""
    change = percent(min(abs(new / old - 1), 0.99 if new < old else math.inf), 0)
    words = (f"{change} narrower than", "about as wide as", f"{change} wider than")
    return compared(new / old, 1, words, 0.005)


@dataclass(frozen=True, eq=False)
class Wording:
    case: Case

    @cached_property
    def parameter(self) -> Quantity:
        """With decimals enough for the narrowest interval, that of all the data pooled."""
        case, quantity = self.case, parameter_quantity(self.case.endpoint, self.case.measure)
        size = case.history.size.sum() + case.control.size[0]
        error = math.sqrt(case.endpoint.family.variance(np.array(case.centre)) / size)
        return replace(quantity, decimals=max(decimals_for([2 * error * quantity.factor]), 1))

    @cached_property
    def effect(self) -> Quantity:
        quantity = self.case.effect
        if not self.case.has_effect:
            return quantity
        return quantity.fitted_to([summarised(self.case.alone.effect)])

    @cached_property
    def terms(self) -> dict[str, str]:
        terms = _TWO_ARMS if self.case.endpoint.two_arms else _CONTRAST
        terms = terms | {"parameter": self.parameter.noun, "link": self.case.endpoint.link_words}
        return terms | {name.capitalize(): capitalised(words) for name, words in terms.items()}

    def say(self, template: str, /, **values: Text) -> Text:
        """As `prose`, with {parameter}, {link}, {controls}, {patients} and {arm} filled in."""
        return prose(template, **self.terms, **values)

    def label(self, template: str) -> str:
        return template.format(**self.terms)

    def paragraph(self, template: str, /, **values: Text) -> Paragraph:
        return Paragraph(self.say(template, **values))

    def value(self, value: float) -> str:
        return self.parameter.amount(value)

    def gap(self, value: float) -> str:
        """A difference between two values of the parameter."""
        unit = "percentage points" if self.parameter.unit else ""
        return replace(self.parameter, unit=unit).amount(value)

    def span(self, lower: float, upper: float) -> str:
        return f"{self.value(lower)} to {self.value(upper)}"

    def interval(self, distribution: Distribution) -> str:
        return self.span(*distribution.interval())

    def estimate(self, distribution: Distribution) -> str:
        return f"{self.value(distribution.mean)} (95% interval {self.interval(distribution)})"

    def cell(self, distribution: Distribution) -> str:
        return self.parameter.with_interval(distribution.mean, summarised(distribution))

    def effect_centre(self, effect: Distribution) -> float:
        return effect.median if self.case.measure.ratio else effect.mean

    def effect_cell(self, effect: Distribution) -> str:
        return self.effect.with_interval(self.effect_centre(effect), summarised(effect))

    def true_effect(self, value: float) -> str:
        return f"a true {self.effect.noun} of {self.effect.stated(value)}"

    def count(self, patients: float | None) -> str:
        """Whole patients. A trial may have less than one unit of information, however."""
        fine = not self.case.endpoint.two_arms
        return number(patients, decimals_for(self.case.control.patients) if fine else 0)

    def patients(self, count: float) -> str:
        if self.case.endpoint.two_arms:
            return counted(count, "patient")
        return f"{self.count(count)} unit{'s' * (self.count(count) != '1')} of information"

    def result(self, arms: Arms, row: int = 0) -> str:
        """A result with what it rests on: "82.6% (214 of 259)"."""
        given = arm_values(arms, row)
        if "se" in given:
            basis = f"standard error {significant(given['se'])}"
        elif "exposure" in given:
            basis = counted(given["events"], "event")
        elif "events" in given:
            basis = f"{significant(given['events'], 6)} of {number(given['n'], 0)}"
        else:
            basis = counted(given["n"], "patient")
        return f"{self.value(arms.estimates[row])} ({basis})"

    def history(self) -> Text:
        """What the earlier trials are, and what they showed."""
        case, settings = self.case, self.case.study.settings
        history = case.history
        return sentences(
            prose(
                "The example is *{title}*{outcome}.",
                title=case.study.title,
                outcome=f", where the outcome is {settings['outcome']}"
                if settings["outcome"]
                else "",
            ),
            prose("**The data are synthetic.**") if settings["synthetic"] else "",
            self.say(
                "The history is {trials} with {size}. Its {overall}{parameter} is {value}.",
                trials=counted(len(history), self.label("earlier {arm}")),
                size=self.patients(history.patients.sum()),
                value=self.value(history.pooled().estimates[0]),
                overall="overall " * (len(history) > 1),
            ),
        )

    def new_data(self) -> Text:
        case = self.case
        found = self.say(
            "{Controls} give {result}."
            if not case.supposed
            else "{lack}, so we **suppose** a result that agrees with the history: {result}.",
            result=self.result(case.control),
            lack="The new trial has no results yet"
            if case.study.planned
            else "The new trial has no controls of its own",
        )
        return sentences(found, self.unit())

    def unit(self) -> str:
        if self.case.endpoint.two_arms:
            return ""
        error = significant(float(np.sqrt(1 / self.case.history.unit)))
        return f"One unit is the information that gives a standard error of {error}."

    def introduction(self) -> Paragraph:
        return Paragraph(sentences(self.history(), self.new_data()))
