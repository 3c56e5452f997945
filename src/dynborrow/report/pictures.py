"""Parts that several of a report's figures share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dynborrow.document.plots import GREY, Axis, Curve, Estimate, Forest, Rule, Style
from dynborrow.report.findings import Findings
from dynborrow.report.units import Quantity, Summary, margin_of
from dynborrow.results.curves import Window, data_window
from dynborrow.results.records import Record

UNBORROWED = "Without borrowing"
NEUTRAL = replace(GREY, hollow=True)


def window(findings: Findings) -> Window:
    """The data's range of the parameter, widened to any prior that lies elsewhere."""
    lower, upper = data_window(findings.history, findings.control)
    for method in findings.borrowers:
        prior = method.fit["prior"]
        if not lower < prior["median"] < upper:
            reach = 2 * abs(prior["median"] - (lower + upper) / 2)
            lower = min(lower, max(prior["lower"], prior["median"] - reach))
            upper = max(upper, min(prior["upper"], prior["median"] + reach))
    return lower, upper


def parameter_axis(findings: Findings, limits: Window) -> Axis:
    lower, upper = findings.parameter.scaled(limits)
    return Axis(findings.parameter.label, (lower, upper))


def density(points: Record, quantity: Quantity, limits: Window | None, **look: Any) -> Curve:
    """A record's density, cut to the limits so that a peak outside them sets no scale."""
    x, y = np.array(points["x"], dtype=float), np.array(points["density"], dtype=float)
    if limits:
        first, last = np.searchsorted(x, limits)
        shown = slice(max(first - 1, 0), last + 1)
        x, y = x[shown], y[shown]
    return Curve(x * quantity.factor, _capped(x, y), **look)


def _capped(x: Any, y: Any) -> Any:
    """A density that is infinite at an end of its range would flatten all else in its panel."""
    if len(x) < 3 or 0 < np.nanargmax(y) < len(x) - 1:
        return y
    inner = np.interp(np.linspace(x[0], x[-1], 400)[1:-1], x, y)
    steep = y > 1e3 * max(np.nanmax(inner), 1 / (x[-1] - x[0]))
    return np.where(steep, np.nan, y)


def effect_estimate(
    findings: Findings, label: str, effect: Summary, style: Style, strong: bool = False
) -> Estimate:
    centre = effect[findings.centre]
    centre = effect["median"] if centre is None else centre
    value, lower, upper = findings.effect.scaled([centre, effect["lower"], effect["upper"]])
    text = findings.effect.with_interval(centre, effect)
    return Estimate(label, value, lower, upper, style, text, strong)


def effect_rules(findings: Findings) -> list[Rule]:
    """A line at no effect, and one at each margin that differs from it."""
    null, factor = findings.measure.null, findings.effect.factor
    margins = {margin_of(criterion, findings.measure) for criterion in findings.rule} - {null}
    dotted = Style("#1a1a1a", "dotted", width=1.1)
    return [
        Rule(x=null * factor, label="No effect" if margins else ""),
        *(Rule(x=margin * factor, label="Margin", style=dotted) for margin in sorted(margins)),
    ]


def effect_forest(findings: Findings, rows: Sequence[Estimate]) -> Forest:
    axis = Axis(findings.effect.label, _readable(findings, rows), log=findings.measure.ratio)
    heading = f"{findings.centre.capitalize()} (95% interval)"
    return Forest(rows, axis, effect_rules(findings), heading)


def _readable(findings: Findings, rows: Sequence[Estimate]) -> tuple[float | None, float | None]:
    """Cuts off a ratio's interval that runs over many powers of ten, as one without events does."""
    if not findings.measure.ratio:
        return None, None
    least = min(row.lower for row in rows if row.lower is not None)
    most = max(row.upper for row in rows if row.upper is not None)
    return (1e-4 if least < 1e-4 else None), (1e4 if most > 1e4 else None)
