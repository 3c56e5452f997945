"""A verdict for each printed number."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from dynborrow.document.sheets import Sheet
from dynborrow.reproduce.computing.tolerances import Tolerance
from dynborrow.reproduce.computing.values import Address, Alternative, Value
from dynborrow.reproduce.printed import Printed

Verdict = Literal["agrees", "differs-explained", "differs-unexplained", "not-checkable"]
_UNREAD = "Our copy of the paper is illegible there."


@dataclass(frozen=True)
class Comparison:
    """`explanation` is the alternative that lands on the printed value, where ours does not."""

    printed: Printed
    ours: Value | None
    verdict: Verdict
    tolerance: float | None = None
    explanation: Alternative | None = None
    note: str = ""

    @property
    def address(self) -> Address:
        return self.printed.address

    @property
    def computed(self) -> float | None:
        return self.ours.value if self.ours else None


def allowance(printed: Printed, tolerance: Tolerance) -> float:
    return tolerance.width + tolerance.rounding * 0.5 * 10.0**-printed.decimals


def lands(printed: Printed, value: float, tolerance: Tolerance) -> bool:
    return abs(value - float(printed.text)) <= allowance(printed, tolerance) + 1e-12


def judge(printed: Printed, ours: Value | None) -> Comparison:
    if printed.value is None:
        return Comparison(printed, ours, "not-checkable", note=(ours and ours.unknown) or _UNREAD)
    if ours is None or (ours.value is None and not ours.unknown):
        raise LookupError(f"Nothing was computed for {', '.join(printed.address)}.")
    if ours.unknown or ours.value is None:
        return Comparison(printed, ours, "not-checkable", note=ours.unknown)
    allowed = allowance(printed, ours.tolerance)
    if lands(printed, ours.value, ours.tolerance):
        return Comparison(printed, ours, "agrees", allowed)
    landing = [other for other in ours.alternatives if lands(printed, other.value, other.tolerance)]
    if not landing:
        return Comparison(printed, ours, "differs-unexplained", allowed)
    same_reason = [other for other in landing if other.reason == landing[0].reason]
    nearest = min(same_reason, key=lambda other: abs(other.value - float(printed.text)))
    note = f"It agrees with {nearest.reason}."
    return Comparison(printed, ours, "differs-explained", allowed, nearest, note)


def compare(printed: Iterable[Printed], values: Iterable[Value]) -> list[Comparison]:
    ours = {value.address: value for value in values}
    return [judge(each, ours.get(each.address)) for each in printed]


def comparison_sheet(comparisons: Sequence[Comparison]) -> Sheet:
    """Numbers are in the units in which the paper prints them."""
    columns = ("item", "row", "column", "published", "computed", "tolerance", "verdict", "note")
    rows = [
        [
            *each.address,
            each.printed.value,
            each.computed,
            each.tolerance,
            each.verdict,
            each.note,
            each.explanation and each.explanation.value,
            each.ours and each.ours.tolerance.rule,
            each.ours and each.ours.unit,
        ]
        for each in comparisons
    ]
    return Sheet((*columns, "alternative", "rule", "unit"), rows)
