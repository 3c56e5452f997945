"""Lesson 7: power that comes from borrowing is paid for in type I error."""

from dataclasses import dataclass

import numpy as np

from dynborrow.design import Design, calibrate
from dynborrow.document.model import Block, Column, Figure, Listing, Paragraph, Table
from dynborrow.document.numbers import number
from dynborrow.document.plots import Curve, Panel, Panels, series
from dynborrow.document.text import Text, prose, sentences
from dynborrow.errors import InputError
from dynborrow.methods import MPP, Current, Power, RobustMAP
from dynborrow.methods.references import VIELE
from dynborrow.teach.code import cell, data_cells, design_cell, literal
from dynborrow.teach.error_rates import (
    POWER_AXIS,
    UNBORROWED,
    Rates,
    error_axis,
    rate_charts,
    truth_axis,
    truth_slider,
)
from dynborrow.teach.explorer import Explorer, Slider, readout
from dynborrow.teach.explorer_page import embedded
from dynborrow.teach.lesson import Lesson
from dynborrow.teach.planning import Planning
from dynborrow.teach.sources import KOPP_SCHNEIDER
from dynborrow.teach.updating import POSTERIOR, PRIOR
from dynborrow.teach.wording import Wording, chance, compared

METHODS = {
    "No borrowing": Current(),
    "Fixed weight 0.5": Power(weight=0.5),
    "MPP": MPP(),
    "Robust MAP": RobustMAP(weight=0.2),
}
_ALONE, _FIXED, _ROBUST = 0, 1, 3
# Most of what happens to the error rates happens at small weights.
_WEIGHTS = np.array([0, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1])


@dataclass(frozen=True, eq=False)
class _Comparison:
    rates: Rates
    #: The planned power once the threshold holds the type I error throughout; nan if none can.
    strict: list[float]

    @property
    def power(self) -> list[float]:
        return list(self.rates.powers[:, self.rates.planning.start])


def lesson(words: Wording) -> Lesson:
    case, planning = words.case, Planning(words.case)
    designs = [planning.with_prior(case.prior(method)) for method in METHODS.values()]
    found = _Comparison(Rates(planning, designs), [_strict(planning, each) for each in designs])
    findings = _findings(words, found)
    return Lesson(
        title="No free lunch in type I error",
        minutes=25,
        goals=(
            "read curves of type I error and power;",
            "explain why strict control of the type I error cancels the gain in power;",
            "say what must be assumed for borrowing to be worth while.",
        ),
        idea="Borrowing gains power by trusting the history. If the type I error must hold however "
        "wrong the history is, that trust is forbidden, and the gain goes with it.",
        explanation=_explanation(),
        points=(
            "Once the history is known, any prior is just a rule: these results succeed, those "
            "fail.",
            "Where a most powerful test exists, no rule beats it at the same type I error.",
            "So a gain in power rests on an assumption about drift. State it.",
        ),
        slide_titles=("Error rates are curves", "The gain, and its price"),
        example=[
            Paragraph(sentences(words.history(), words.unit())),
            Paragraph(
                sentences(planning.introduction(words), "We weigh all its possible results.")
            ),
            _figure(words, found.rates),
            _table(words, found),
            *map(Paragraph, findings),
        ],
        findings=findings,
        explorer=embedded(_explorer(words, planning)),
        tasks=(
            "Find the largest weight at which the type I error stays within twice its intended "
            "level. How much power does it gain?",
            "Is there a true value at which borrowing lowers the power? Why?",
        ),
        misunderstanding="A dynamic method stops borrowing in a conflict, so it controls the type "
        "I error.",
        correction="It sees the observed gap, and not the true drift. When the history is wrong, "
        "chance will sometimes bring the new data close to it. Those are just the trials in "
        "which the method borrows most, and in the wrong direction. Adapting can limit the "
        "excess, but it promises nothing. The robust prior's worst type I error here is "
        f"{chance(found.rates.worst[_ROBUST])}, against {chance(found.rates.worst[_ALONE])} "
        "without borrowing. That is something to compute for each design, and never to assume.",
        cells=_cells(planning, can_be_strict=not np.isnan(found.strict[_ROBUST])),
        references=(KOPP_SCHNEIDER, VIELE),
    )


def _cells(planning: Planning, can_be_strict: bool) -> list[Paragraph | Listing]:
    case, drifts = planning.case, planning.design.endpoint.two_arms
    names = ("Current", "Design", "Power", "RobustMAP", "Success", "success_probability")
    strict: list[Paragraph | Listing] = [
        Paragraph("The price of strict control: a threshold that holds the type I error."),
        cell(f"""
            drift = {"(truths[0], truths[-1])" if drifts else None}
            strict = calibrate(trial(RobustMAP(weight=0.2)), {literal(planning.alpha)}, drift)
            print(strict, "power", success_probability(strict.design, centre, alternative))
        """),
    ]
    return [
        *data_cells(case, *names, *["calibrate"] * can_be_strict),
        Paragraph("The planned trial."),
        design_cell(planning),
        Paragraph("Type I error and power, with the history fixed."),
        cell("""
            for method in (Current(), Power(weight=0.5), RobustMAP(weight=0.2)):
                design = trial(method)
                print(method.title)
                print("  type I error", success_probability(design, truths, null).round(4))
                print("  power", success_probability(design, centre, alternative).round(4))
        """),
        *strict * can_be_strict,
    ]


def _explanation() -> list[Block]:
    return [
        Paragraph(
            prose(
                "The *type I error* is the chance of claiming success for a treatment that lacks "
                "the claimed benefit. Suppose that today's controls do better than those of the "
                "past. The prior drags their estimate back towards the past, and the treatment "
                "gets the credit for the progress. With drift the other way, a real benefit is "
                "hidden. So the error rates are curves, with a value for each amount of drift. "
                "Where the treatment effect itself is borrowed, the danger is plainer still: if "
                "the treatment does not work now, a favourable history is simply wrong."
            )
        ),
        Paragraph(
            "Could a cleverer prior avoid this? When the trial is planned, the history is already "
            "known. So any prior, however it adapts, comes down to a list of the new results that "
            "count as a success. That is an ordinary test of the new data. For the usual one-sided "
            "questions, a standard test is already the most powerful at its level, or very nearly "
            "so. No list does materially better without a higher type I error somewhere."
        ),
        Paragraph(
            "This does not make borrowing useless. It means that the gain comes from an "
            "assumption: that large drift is unlikely. One may bound the type I error over a "
            "plausible range only, or average it over drift, or over the histories that might "
            "have been. Each is a choice to agree with the regulator before the trial."
        ),
    ]


def _strict(planning: Planning, design: Design) -> float:
    try:
        strict = calibrate(design, planning.alpha, planning.truths[[0, -1]]).design
    except InputError:
        return np.nan
    return float(planning.powers(strict, np.array([planning.anchor]))[0])


def _figure(words: Wording, rates: Rates) -> Figure:
    planning, x = rates.planning, rates.planning.truths * words.parameter.factor
    looks = list(zip(METHODS, (UNBORROWED, PRIOR, series(3), POSTERIOR), strict=True))
    errors, powers = (
        [
            Curve(x, 100 * row, label, style)
            for row, (label, style) in zip(values, looks, strict=True)
        ]
        for values in (rates.errors, rates.powers)
    )
    if planning.design.endpoint.two_arms:
        panels = [Panel(errors, y=error_axis(planning, rates.errors)), Panel(powers, y=POWER_AXIS)]
        caption = words.say(
            "Type I error and power as the true {parameter} drifts from the historical {centre}.",
            centre=words.value(planning.anchor),
        )
    else:
        panels = [Panel(powers, y=POWER_AXIS)]
        caption = "The chance of success. Its height where there is no benefit is the type I error."
    return Figure(
        "error-rates",
        sentences(caption, rates.note),
        Panels(panels, truth_axis(words, planning), height=4),
    )


def _table(words: Wording, found: _Comparison) -> Table:
    rates, planning = found.rates, found.rates.planning
    drifts = planning.design.endpoint.two_arms
    errors = [rates.errors[:, planning.start], rates.worst][: 1 + drifts]
    headings = [Column(h, group="Type I error") for h in ("No drift", "Worst")]
    return Table(
        "error-rates",
        sentences(
            f"Power is for {planning.target(words)}{' and no drift' * drifts}.",
            f"The worst case is over true values from {words.span(*planning.truths[[0, -1]])}."
            * drifts,
            f"Strict power is what remains when the threshold is moved to hold the type I error at "
            f"{planning.nominal}{' over that range' * drifts}.",
        ),
        [
            Column("Prior", "left"),
            *(headings if drifts else [Column("Type I error")]),
            *(Column(heading, group="Power") for heading in ("As planned", "Strict")),
        ],
        [
            [label, *map(chance, values)]
            for label, *values in zip(METHODS, *errors, found.power, found.strict, strict=True)
        ],
        ["A dash means that no threshold can hold it."] * bool(np.isnan(found.strict).any()),
    )


def _findings(words: Wording, found: _Comparison) -> list[Text]:
    rates, power, strict = found.rates, found.power, found.strict
    drifts = rates.planning.design.endpoint.two_arms

    def change(new: float, old: float, what: str) -> str:
        moves = [f"{verb} {what} from {chance(old)} to" for verb in ("lowers", "raises")]
        return (
            f"{compared(new, old, (moves[0], f'leaves {what} at', moves[1]), 0.0005)} {chance(new)}"
        )

    worst = "the worst type I error" if drifts else "the type I error"
    outcomes = [
        f"{'Without drift, the' if drifts else 'The'} {name} "
        f"{change(power[row], power[_ALONE], 'the power')}. It "
        f"{change(rates.worst[row], rates.worst[_ALONE], worst)}."
        for row, name in ((_FIXED, "fixed weight"), (_ROBUST, "robust prior"))
    ]
    best = max((each for each in strict[1:] if not np.isnan(each)), default=np.nan)
    verdicts = (
        "Under strict control, borrowing only loses.",
        "Under strict control, next to nothing is gained.",
        "What gain is left rests on the limits of the range, or on the coarse steps of counts.",
    )
    if np.isnan(best):
        return [*outcomes, "No threshold holds the type I error for any of the three that borrow."]
    return [
        *outcomes,
        f"Now hold every prior to a type I error of {rates.planning.nominal}. The best of the "
        f"three that borrow has a power of {chance(best)}, against {chance(strict[_ALONE])} "
        f"without borrowing. {compared(best, strict[_ALONE], verdicts, 0.015)}",
    ]


def _explorer(words: Wording, planning: Planning) -> Explorer:
    priors = [words.case.prior(Power(weight=weight)) for weight in _WEIGHTS.tolist()]
    rates = Rates(planning, [planning.with_prior(prior) for prior in priors])
    alone = Rates(planning, [planning.design])
    slider = Slider("weight", "Weight of the history", _WEIGHTS, [number(w) for w in _WEIGHTS], 4)
    drifts = planning.design.endpoint.two_arms
    power = "Power" if drifts else "Chance of success"
    return Explorer(
        "lunch",
        (slider, truth_slider(words, planning)),
        rate_charts(words, slider, rates, alone),
        [
            readout("error", "Type I error", chance, rates.errors),
            readout("power", power, chance, rates.powers),
            *[readout("worst", "Worst type I error", chance, rates.worst[:, None])] * drifts,
            readout("error-alone", "Type I error without borrowing", chance, alone.errors),
            readout("power-alone", f"{power} without borrowing", chance, alone.powers),
        ],
        f"The power prior with a fixed weight, in {planning.trial(words)}.",
        {f"Weight {slider.texts[row]}": (row, planning.start) for row in (1, 5, 10)},
        rates.note,
    )
