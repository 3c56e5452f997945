"""Figures as plain data. Describing one needs no matplotlib; `drawing` turns it into a file."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

Line: TypeAlias = Literal["solid", "dashed", "dotted", "dash-dot", "long-dash"]
Numbers: TypeAlias = Collection[float | None]
"""A list or a numpy array. None leaves a gap."""


@dataclass(frozen=True)
class Style:
    colour: str = "#1a1a1a"
    line: Line = "solid"
    marker: str = "o"
    hollow: bool = False
    width: float = 1.4


INK = Style()
GREY = Style("#767676", "dashed", "s", width=1.1)

# The first six follow Okabe and Ito's palette for colour-blind readers, darkened to suit lines.
# The three lengths have no common factor, so no look returns among the first hundreds.
_COLOURS = (
    *("#0b5394", "#d55e00", "#009e73", "#a8477f", "#b88400", "#3d9fd6"),
    *("#444444", "#5e3c99", "#8c510a"),
)
_LINES: tuple[Line, ...] = ("solid", "dashed", "dash-dot", "dotted", "long-dash")
_MARKERS = ("o", "s", "D", "^", "v", "P", "X", "p", "<", ">", "h")


def series(position: int) -> Style:
    """The style of the series at this position. Line and marker differ too, for greyscale."""
    return Style(
        _COLOURS[position % len(_COLOURS)],
        _LINES[position % len(_LINES)],
        _MARKERS[position % len(_MARKERS)],
    )


@dataclass(frozen=True)
class Axis:
    """Either limit may be None, to follow the data. `names` replaces the numbers at `ticks`."""

    label: str = ""
    limits: tuple[float | None, float | None] = (None, None)
    log: bool = False
    ticks: Sequence[float] | None = None
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Curve:
    x: Numbers
    y: Numbers
    label: str = ""
    style: Style = INK
    fill: bool = False
    markers: bool = False
    steps: bool = False


@dataclass(frozen=True)
class Band:
    x: Numbers
    lower: Numbers
    upper: Numbers
    label: str = ""
    style: Style = INK


@dataclass(frozen=True)
class Points:
    """Marks, with vertical intervals if `lower` and `upper` are given."""

    x: Numbers
    y: Numbers
    label: str = ""
    style: Style = INK
    lower: Numbers = ()
    upper: Numbers = ()


@dataclass(frozen=True)
class Bars:
    x: Numbers
    height: Numbers
    label: str = ""
    style: Style = INK
    width: float = 0.8


@dataclass(frozen=True)
class Rule:
    """A line across the panel, at a value of x or of y."""

    x: float | None = None
    y: float | None = None
    label: str = ""
    style: Style = GREY


@dataclass(frozen=True)
class Shade:
    """A tinted range of x."""

    start: float
    end: float
    label: str = ""
    style: Style = GREY


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str
    align: Literal["left", "center", "right"] = "left"


@dataclass(frozen=True)
class HeatMap:
    """`values[row][column]` belongs to `y[row]` and `x[column]`; `contours` are drawn on top."""

    x: Numbers
    y: Numbers
    values: Collection[Numbers]
    label: str = ""
    limits: tuple[float | None, float | None] = (None, None)
    contours: Sequence[float] = ()


Layer: TypeAlias = Curve | Band | Points | Bars | Rule | Shade | Label | HeatMap


@dataclass(frozen=True)
class Panel:
    """`x` and `y` replace the axes that the panels otherwise have in common."""

    layers: Sequence[Layer]
    title: str = ""
    x: Axis | None = None
    y: Axis | None = None


DENSITY = Axis("Density", (0, None), ticks=())


@dataclass(frozen=True)
class Panels:
    """A grid of panels, with one legend of every labelled layer. `height` is a panel's, in cm."""

    panels: Sequence[Panel]
    x: Axis = Axis()
    y: Axis = Axis()
    columns: int = 0
    share_x: bool = True
    share_y: bool = False
    height: float = 0


@dataclass(frozen=True)
class Estimate:
    """A row of a forest plot. Without a value it is a heading."""

    label: str
    value: float | None = None
    lower: float | None = None
    upper: float | None = None
    style: Style = INK
    text: str = ""
    strong: bool = False


@dataclass(frozen=True)
class Forest:
    """Intervals beyond the axis end in arrows. `heading` stands above the rows' `text`."""

    rows: Sequence[Estimate]
    x: Axis = Axis()
    rules: Sequence[Rule] = ()
    heading: str = ""


@dataclass(frozen=True)
class Box:
    """A box of a diagram, at a column and row of a grid; halves lie between two others."""

    name: str
    text: str
    column: float
    row: float
    style: Style = INK


@dataclass(frozen=True)
class Diagram:
    """Boxes, and arrows between them as pairs of names."""

    boxes: Sequence[Box]
    arrows: Sequence[tuple[str, str]] = ()


Plot: TypeAlias = Panels | Forest | Diagram
