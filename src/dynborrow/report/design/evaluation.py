"""The design under each method and without borrowing, and the words for its scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dynborrow.design import drift
from dynborrow.design.characteristics import Characteristics
from dynborrow.document.model import Row
from dynborrow.document.numbers import counted, probability, significant
from dynborrow.document.plots import Style
from dynborrow.document.text import Text
from dynborrow.report.findings import Findings
from dynborrow.report.pictures import NEUTRAL
from dynborrow.report.units import Quantity
from dynborrow.results.records import Record

_MOST_CURVES = 6


@dataclass(frozen=True)
class Evaluated:
    """One method's design record."""

    label: str
    style: Style
    borrows: bool
    primary: bool
    record: Record

    def row(self, *cells: Text) -> Row:
        return Row([self.label, *cells], "strong" if self.primary else "plain")

    def entries(self, part: str) -> list[Record]:
        """A part of the record that is stored by column, as rows."""
        columns = self.record[part]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    @cached_property
    def curves(self) -> Characteristics:
        columns = self.record["curves"]
        return Characteristics(**{name: np.array(columns[name], dtype=float) for name in columns})

    @property
    def steady(self) -> bool:
        """Whether the type I error is the same at every control value, as far as it is printed."""
        errors = self.curves.success[self.curves.effect == self.record["trial"]["null"]]
        return errors.size > 1 and bool(np.ptp(errors) < 5e-5)

    @cached_property
    def worst(self) -> drift.Worst | None:
        """None for an estimate, which has no control value to drift."""
        known = sorted(
            (entry["control"], entry["success"])
            for entry in (*self.entries("curves"), *self.entries("table"))
            if entry["effect"] == self.record["trial"]["null"] and entry["control"] is not None
        )
        return drift.worst(*np.array([*dict(known).items()]).T) if known else None


@dataclass(frozen=True)
class Evaluation:
    """`methods` ends with the baseline, unless the study file lists a method without borrowing."""

    findings: Findings
    methods: Sequence[Evaluated]

    @classmethod
    def of(cls, findings: Findings) -> "Evaluation | None":
        if findings.baseline is None:
            return None
        methods = [
            Evaluated(
                method.label, method.style, method.borrows, not method.position, method.design
            )
            for method in findings.methods
            if method.design
        ]
        if all(method.borrows for method in methods):
            label = findings.baseline["label"]
            while any(method.label == label for method in methods):
                label += " (no borrowing)"
            methods.append(Evaluated(label, NEUTRAL, False, False, findings.baseline))
        return cls(findings, methods)

    @property
    def primary(self) -> Evaluated:
        return self.methods[0]

    @property
    def baseline(self) -> Evaluated:
        return next(method for method in self.methods if not method.borrows)

    @property
    def pair(self) -> list[Evaluated]:
        """The primary method and the baseline, which may be one and the same."""
        return [m for m in self.methods if m is self.primary or m is self.baseline]

    @property
    def drawn(self) -> list[Evaluated]:
        """As many methods as one panel can show, the baseline among them."""
        first = self.methods[: _MOST_CURVES - 1]
        few = len(self.methods) <= _MOST_CURVES
        return [m for m in self.methods if few or m is self.baseline or any(m is f for f in first)]

    @property
    def drawn_note(self) -> str:
        hidden = len(self.methods) - len(self.drawn)
        return f" The file also has the {counted(hidden, 'other method')}." if hidden else ""

    @property
    def trial(self) -> Record:
        trial: Record = self.primary.record["trial"]
        return trial

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.findings.study.settings["design"])

    @cached_property
    def errors(self) -> Quantity:
        """The unit of bias, RMSE and width: the effect's, or that of a ratio's logarithm."""
        effect = self.findings.effect
        noun = f"log {effect.noun}" if self.findings.measure.ratio else effect.noun
        widths = [width for width in self.primary.record["table"]["width"] if width]
        return replace(effect, noun=noun, decimals=1, ratio=False).fitted_to(
            {"lower": 0, "upper": width} for width in widths
        )

    def sweet_spot(self, method: Evaluated) -> tuple[float, float] | None:
        if method.worst is None or not method.borrows:
            return None
        return drift.sweet_spot(method.curves, self.baseline.curves)

    def control(self, value: float) -> str:
        """A true control value, without the digits that only a default has."""
        parameter = self.findings.parameter
        return min(parameter.stated(value), parameter.amount(value), key=len)

    def span(self, values: Sequence[float]) -> str:
        least, most = self.control(min(values)), self.control(max(values))
        return f"of {least}" if least == most else f"from {least} to {most}"

    def at(self, control: float | None) -> str:
        """Such as " at a true control rate of 30%"; nothing for an estimate."""
        if control is None or not self.findings.endpoint.two_arms:
            return ""
        return f" at a true {self.findings.parameter.noun} of {self.control(control)}"

    def effect_of(self, value: float) -> str:
        return f"a true {self.findings.effect.noun} of {self.findings.effect.stated(value)}"

    @property
    def size(self) -> str:
        trial = self.trial
        if not self.findings.endpoint.two_arms:
            return f"a standard error of {significant(self.settings['se'], 6)}"
        controls = counted(trial["n_control"], "control") if trial["n_control"] else "no controls"
        return f"{counted(trial['n_treatment'], 'treated patient')} and {controls}"


def error_rate(value: float | None) -> str:
    """A type I error is read against 0.025, so it gets a fourth decimal."""
    return probability(value, 4)
