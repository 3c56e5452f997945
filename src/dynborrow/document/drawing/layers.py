"""Draws each kind of layer into a panel."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from dynborrow.document.drawing.legend import TINT
from dynborrow.document.drawing.style import line_look, marker_look
from dynborrow.document.layout import printable
from dynborrow.document.numbers import significant
from dynborrow.document.plots import Band, Bars, Curve, HeatMap, Label, Layer, Points, Rule, Shade


def draw_layer(axes: Axes, layer: Layer) -> None:
    match layer:
        case Curve():
            _curve(axes, layer)
        case Band(x, lower, upper):
            axes.fill_between(_array(x), _array(lower), _array(upper), **_tint(layer))
        case Points(x, y, _, style, lower, upper):
            if len(lower):
                axes.vlines(
                    _array(x), _array(lower), _array(upper), color=style.colour, linewidth=1
                )
            size = 5 if len(x) <= 60 else 2
            axes.plot(_array(x), _array(y), linestyle="none", zorder=4, **marker_look(style, size))
        case Bars(x, height, _, _, width):
            axes.bar(_array(x), _array(height), width, **_tint(layer))
        case Rule(x, y, _, style):
            if x is not None:
                axes.axvline(x, **line_look(style), zorder=1.5)
            if y is not None:
                axes.axhline(y, **line_look(style), zorder=1.5)
        case Shade(start, end):
            axes.axvspan(start, end, **_tint(layer))
        case Label(x, y, text, align):
            axes.text(x, y, printable(text), ha=align, va="bottom")
        case HeatMap():
            _heat_map(axes, layer)


def _array(values: Any) -> NDArray[np.float64]:
    return np.array(values, dtype=float)


def _tint(layer: Curve | Band | Bars | Shade) -> dict[str, Any]:
    return {"facecolor": layer.style.colour, "alpha": TINT[type(layer)], "linewidth": 0}


def _curve(axes: Axes, curve: Curve) -> None:
    x, y = _array(curve.x), _array(curve.y)
    marks: dict[str, Any] = {}
    if curve.markers:
        marks = {**marker_look(curve.style, 4), "markevery": math.ceil(len(x) / 12) or 1}
    steps = "steps-mid" if curve.steps else "default"
    axes.plot(x, y, drawstyle=steps, **line_look(curve.style), **marks)
    if curve.fill:
        axes.fill_between(x, y, step="mid" if curve.steps else None, **_tint(curve))


def _heat_map(axes: Axes, layer: HeatMap) -> None:
    """Cividis grows lighter at an even pace, so it reads in greyscale."""
    x, y, values = _array(layer.x), _array(layer.y), _array(layer.values)
    low, high = layer.limits
    mesh = axes.pcolormesh(x, y, values, cmap="cividis", vmin=low, vmax=high, shading="nearest")
    mesh.set_rasterized(True)
    levels = [
        level for level in sorted(layer.contours) if np.nanmin(values) < level < np.nanmax(values)
    ]
    if levels:
        lines = axes.contour(x, y, values, levels, colors="white", linewidths=0.8)
        axes.clabel(lines, fmt=significant)
    points = Affine2D().scale(1 / axes.bbox.width, 1)
    bar = axes.inset_axes((axes.bbox.width + 6, 0, 7, 1), transform=points + axes.transAxes)
    axes.figure.colorbar(
        mesh,
        cax=bar,
        label=printable(layer.label),
        ticks=MaxNLocator(5),
        format=FuncFormatter(lambda value, _: significant(round(value, 12), 6)),
    )
    bar.spines["outline"].set_visible(False)
