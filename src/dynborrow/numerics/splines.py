"""Cubic Hermite interpolation of many functions on shared knots."""

from dataclasses import dataclass

import numpy as np

from dynborrow.numerics import Array


@dataclass(frozen=True, eq=False)
class Splines:
    """Functions given by values and slopes at knots, and continued by tangents beyond them."""

    knots: Array
    series: Array

    @classmethod
    def through(cls, knots: Array, values: Array, slopes: Array, concave: bool) -> "Splines":
        """``values`` and ``slopes`` have the shape (functions, knots).

        Concave functions are kept concave, where a cubic through a cliff would overshoot.
        """
        widths = np.diff(knots)
        secants = np.diff(values) / widths
        above, below = slopes[:, :-1] - secants, secants - slopes[:, 1:]
        if concave:
            above, below = np.maximum(above, 0), np.maximum(below, 0)
            above, below = np.minimum(above, 2 * below), np.minimum(below, 2 * above)
        series = np.zeros((4, len(values), knots.size + 1))
        series[0, :, 1:], series[0, :, 0] = values, values[:, 0]
        series[1] = np.column_stack([slopes[:, 0], secants + above, slopes[:, -1]])
        series[2, :, 1:-1] = (below - 2 * above) / widths
        series[3, :, 1:-1] = (above - below) / widths**2
        return cls(knots, series)

    def _locate(self, z: Array, which: Array) -> tuple[Array, Array]:
        piece = np.searchsorted(self.knots, z)
        offset = z - np.append(self.knots[0], self.knots)[piece]
        return offset, which * (self.knots.size + 1) + piece

    def value(self, z: Array, which: Array) -> Array:
        offset, piece = self._locate(z, which)
        a, b, c, d = (terms.take(piece) for terms in self.series)
        return np.asarray(a + offset * (b + offset * (c + offset * d)))

    def slopes(self, z: Array, which: Array) -> tuple[Array, Array]:
        """The first derivative, and minus the second (at least zero)."""
        offset, piece = self._locate(z, which)
        b, c, d = (terms.take(piece) for terms in self.series[1:])
        return b + offset * (2 * c + 3 * offset * d), np.maximum(-2 * c - 6 * offset * d, 0)

    def peaks(self) -> tuple[Array, Array]:
        """The knot at which each function is highest, and minus the second derivative there."""
        best = self.knots[self.series[0, :, 1:].argmax(axis=1)]
        return best, self.slopes(best, np.arange(best.size))[1]
