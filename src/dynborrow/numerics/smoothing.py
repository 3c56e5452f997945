"""The convolution of a log-concave function with a normal density, accurate far into its tails."""

from typing import Protocol

import numpy as np
from scipy import special

from dynborrow.numerics import Array
from dynborrow.numerics.logs import log_sum
from dynborrow.numerics.panels import gauss
from dynborrow.numerics.roots import newton

_DROP = 21.0
_CHUNK = 4096


class Concave(Protocol):
    """A numbered set of concave functions: the logs of what is to be smoothed."""

    def value(self, z: Array, which: Array) -> Array: ...

    def slopes(self, z: Array, which: Array) -> tuple[Array, Array]:
        """The first derivative, and minus the second."""

    def peaks(self) -> tuple[Array, Array]:
        """Roughly where each function peaks, and minus its second derivative there."""


def smooth(
    functions: Concave, which: Array, mean: Array, sd: Array, order: int = 14
) -> tuple[Array, Array]:
    """log of the integral of exp(f(z)) N(z; mean, sd^2), and its derivative in the mean.

    The arguments broadcast. Each integral has a Gauss-Legendre rule of its own on either side of
    its peak, because a likelihood without events is a plateau on one side and a cliff on the other.
    """
    shape = np.broadcast_shapes(which.shape, mean.shape, sd.shape)
    flat = [np.broadcast_to(values, shape).ravel() for values in (which, mean, sd)]
    parts = [
        _smooth(functions, flat[0][part], flat[1][part], flat[2][part], order)
        for part in (slice(start, start + _CHUNK) for start in range(0, flat[0].size, _CHUNK))
    ]
    value, slope = (np.concatenate(part).reshape(shape) for part in zip(*parts, strict=True))
    return value, slope


def smooth_step(places: Array, chances: Array, mean: Array, sd: Array) -> tuple[Array, Array]:
    """As ``smooth``, for a function that falls from 1 to 0 within much less than ``sd``.

    By parts, that is the average of a normal distribution function over where the fall happens:
    at ``places``, with the probabilities ``chances``.
    """
    scores = (places - mean[:, None]) / sd[:, None]
    value = log_sum(special.log_ndtr(scores) + np.log(chances))
    density = log_sum(np.log(chances) - scores**2 / 2) - np.log(sd * np.sqrt(2 * np.pi))
    return value, -np.exp(density - value)


def _smooth(f: Concave, which: Array, mean: Array, sd: Array, order: int) -> tuple[Array, Array]:
    precision = sd**-2.0
    peak = _peak(f, which, mean, precision)
    offset = peak - mean
    top = f.value(peak, which)

    def fall(step: Array) -> Array:
        pull = precision * step * (offset + step / 2)
        return np.asarray(f.value(peak + step, which) - top - pull)

    width = (f.slopes(peak, which)[1] + precision) ** -0.5
    limit = np.sqrt(2 * _DROP) * sd
    sides = np.array([[-1.0], [1.0]])
    reach = np.sqrt(2 * _DROP) * np.tile(width, (2, 1))
    for _ in range(3):
        # Newton's method on the log of the fall is exact both for a parabola and for a cliff.
        depth = np.maximum(-fall(sides * reach), 1e-3)
        slope = f.slopes(peak + sides * reach, which)[0] - precision * (offset + sides * reach)
        power = np.maximum(-sides * slope * reach / depth, 1)
        reach = np.minimum(reach * (_DROP / depth) ** (1 / power), limit)
    # A few nodes at a time, the arrays stay in the processor's cache.
    (nodes, weights), at_once = gauss(order), _CHUNK // which.size
    sums, factors = np.zeros((2, reach.size)), np.array([weights, weights * nodes])
    for part in (slice(start, start + at_once) for start in range(0, order, at_once)):
        terms = np.exp(np.minimum(fall(nodes[part, None, None] * sides * reach), 30))
        sums += factors[:, part] @ terms.reshape(-1, reach.size)
    masses, moments = sums.reshape(2, *reach.shape) * reach
    mass = np.maximum(masses.sum(axis=0), 1e-300)
    value = top - precision * offset**2 / 2 + np.log(mass / sd) - np.log(2 * np.pi) / 2
    return value, precision * (offset + (moments * sides * reach).sum(axis=0) / mass)


def _peak(f: Concave, which: Array, mean: Array, precision: Array) -> Array:
    centre, sharpness = (values[which] for values in f.peaks())
    start = centre + (mean - centre) * precision / (precision + sharpness)
    # Where the function is nearly straight, its slope at the mean gives the peak almost exactly.
    straight = f.slopes(mean, which)[0] / precision
    start = np.where(np.abs(straight) < np.abs(start - mean), mean + straight, start)

    def falling(z: Array, part: Array) -> tuple[Array, Array]:
        slope, curvature = f.slopes(z, which[part])
        return slope - precision[part] * (z - mean[part]), curvature + precision[part]

    # The curvature is at least the normal's, which bounds how far the peak can be.
    bound = start + falling(start, np.arange(start.size))[0] / precision
    return newton(falling, start, np.minimum(start, bound), np.maximum(start, bound))
