"""The three conjugate families, in one parametrisation on the canonical link scale.

A likelihood and its conjugate density both have the kernel exp(total * x - size * A(x)), where x
is the linked parameter and A the cumulant function. Updating adds totals and adds sizes.

=========  ========  ====================  ==============
Family     x         total                 size
=========  ========  ====================  ==============
beta       log odds  events, or a          n, or a + b
gamma      log rate  events, or shape      exposure, rate
normal     mean      mean times precision  precision
=========  ========  ====================  ==============
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from dynborrow.distributions.scales import IDENTITY, LOG_RATE_TO_RATE, PROBABILITY, Scale
from dynborrow.numerics import Array
from dynborrow.numerics.panels import Landmarks
from dynborrow.numerics.smoothing import smooth, smooth_step

# The trapezoid rule, in log t, for an integral against exp(-t).
_WAITS = np.exp(np.arange(-15, 4, 0.5))
_CHANCES = 0.5 * _WAITS * np.exp(-_WAITS)


class Family(ABC):
    """What the engine needs to know about a conjugate family. All arguments broadcast."""

    name: ClassVar[str]
    #: From the link scale to the parameter itself.
    natural: ClassVar[Scale]
    #: The distance on the link scale over which the link function bends.
    bend: ClassVar[float] = 1.0
    #: The total and size of the least conjugate density that stays bounded.
    flat: ClassVar[tuple[float, float]]

    @abstractmethod
    def log_kernel(self, x: Array, total: Array, size: Array) -> Array:
        """The log likelihood, without terms that are free of x."""

    @abstractmethod
    def log_constant(self, total: Array, size: Array) -> Array:
        """What ``log_kernel`` leaves out of the log probability of the data."""

    @abstractmethod
    def log_integral(self, total: Array, size: Array) -> Array:
        """The log of the kernel's integral over x."""

    @abstractmethod
    def variance(self, parameter: Array) -> Array:
        """The variance of one unit of size, which is also its information about x."""

    @abstractmethod
    def spread(self, total: Array, size: Array) -> Array:
        """The standard deviation of x under the conjugate density."""

    def log_density(self, x: Array, total: Array, size: Array) -> Array:
        return np.asarray(self.log_kernel(x, total, size) - self.log_integral(total, size))

    def log_kernels(self, x: Array, total: Array, size: Array, offset: Array) -> Array:
        """``log_kernel`` plus an offset, for a row of kernels at once: shape (points, kernels)."""
        return np.asarray(self.log_kernel(x[:, None], total, size) + offset)

    def log_evidence(
        self, prior_total: Array, prior_size: Array, total: Array, size: Array
    ) -> Array:
        """The log of the data's kernel, averaged over a conjugate prior."""
        after = self.log_integral(prior_total + total, prior_size + size)
        return np.asarray(after - self.log_integral(prior_total, prior_size))

    def estimate(self, total: Array, size: Array) -> tuple[Array, Array]:
        """A finite estimate of x and its standard error, even without events."""
        total, size = total + self.flat[0] / 2, size + self.flat[1] / 2
        return self.natural.inverse(total / size), (size * self.variance(total / size)) ** -0.5

    def landmarks(self, total: Array, size: Array) -> Landmarks:
        """Where conjugate densities have their peaks and, if they are skewed, their tails."""
        total, size = (values.ravel() for values in np.broadcast_arrays(total, size))
        centre, width = self.estimate(total, size)
        spread = self.spread(total, size)
        skewed = spread > 3 * width
        return Landmarks(centre, width) + Landmarks(centre[skewed], spread[skewed])

    def smoothed(
        self, total: Array, size: Array, mean: Array, sd: Array, order: int = 14
    ) -> tuple[Array, Array]:
        """The log kernel averaged over x ~ N(mean, sd^2), and its derivative in the mean."""
        which, mean, sd = np.broadcast_arrays(np.arange(total.size).reshape(total.shape), mean, sd)
        kernels = _Kernels(self, total.ravel(), np.broadcast_to(size, total.shape).ravel())
        # 1 for an arm without events, -1 for one with nothing else, and 0 for any other.
        side = ((kernels.total == 0) * 1 - (kernels.total == kernels.size) * (self.flat[1] > 0))[
            which
        ]
        edge = side * self.estimate(kernels.total, kernels.size)[0][which]
        stepped = (side != 0) & (sd > 2) & (side * mean - edge < sd**2 / 2)
        value, slope = np.empty((2, *which.shape))
        if not stepped.all():
            value[~stepped], slope[~stepped] = smooth(
                kernels, which[~stepped], mean[~stepped], sd[~stepped], order
            )
        if stepped.any():
            places = self.first_event(_WAITS, kernels.size[which[stepped], None])
            value[stepped], turned = smooth_step(
                places, _CHANCES, (side * mean)[stepped], sd[stepped]
            )
            slope[stepped] = side[stepped] * turned
        return value, slope

    def first_event(self, wait: Array, size: Array) -> Array:
        """The x at which the probability of no events is exp(-wait)."""
        return np.asarray(np.log(wait / size))


@dataclass(frozen=True)
class _Kernels:
    family: Family
    total: Array
    size: Array

    def value(self, z: Array, which: Array) -> Array:
        return self.family.log_kernel(z, self.total[which], self.size[which])

    def slopes(self, z: Array, which: Array) -> tuple[Array, Array]:
        parameter, size = self.family.natural.value(z), self.size[which]
        return self.total[which] - size * parameter, size * self.family.variance(parameter)

    def peaks(self) -> tuple[Array, Array]:
        centre, error = self.family.estimate(self.total, self.size)
        return centre, error**-2.0


class _Beta(Family):
    name = "beta"
    natural = PROBABILITY
    flat = (1.0, 2.0)

    def log_kernel(self, x: Array, total: Array, size: Array) -> Array:
        # Written so that no two large terms cancel, however far out x is.
        linear = total * np.minimum(x, 0) - (size - total) * np.maximum(x, 0)
        return np.asarray(linear - size * np.log1p(np.exp(-np.abs(x))))

    def log_kernels(self, x: Array, total: Array, size: Array, offset: Array) -> Array:
        points = np.array([special.log_expit(x), special.log_expit(-x), np.ones(x.size)])
        return np.asarray(points.T @ np.array([total, size - total, offset]))

    def log_constant(self, total: Array, size: Array) -> Array:
        return np.asarray(-np.log1p(size) - special.betaln(total + 1, size - total + 1))

    def log_integral(self, total: Array, size: Array) -> Array:
        gammaln = special.gammaln
        return np.asarray(gammaln(total) + gammaln(size - total) - gammaln(size))

    def first_event(self, wait: Array, size: Array) -> Array:
        return np.asarray(wait / size + np.log(-np.expm1(-wait / size)))

    def variance(self, parameter: Array) -> Array:
        return np.asarray(parameter * (1 - parameter))

    def spread(self, total: Array, size: Array) -> Array:
        return np.asarray(np.sqrt(special.zeta(2, total) + special.zeta(2, size - total)))


class _Gamma(Family):
    name = "gamma"
    natural = LOG_RATE_TO_RATE
    flat = (1.0, 0.0)

    def log_kernel(self, x: Array, total: Array, size: Array) -> Array:
        return np.asarray(total * np.minimum(x, 1e90) - size * self.natural.value(x))

    def log_constant(self, total: Array, size: Array) -> Array:
        return np.asarray(special.xlogy(total, size) - special.gammaln(total + 1))

    def log_integral(self, total: Array, size: Array) -> Array:
        return np.asarray(special.gammaln(total) - total * np.log(size))

    def variance(self, parameter: Array) -> Array:
        return parameter

    def spread(self, total: Array, size: Array) -> Array:
        return np.asarray(np.sqrt(special.zeta(2, total)))


class _Normal(Family):
    """The kernel is centred on the estimate, so that a large mean costs no accuracy."""

    name = "normal"
    natural = IDENTITY
    bend = np.inf
    flat = (0.0, 0.0)

    def log_kernel(self, x: Array, total: Array, size: Array) -> Array:
        return np.asarray(-size / 2 * (x - total / size) ** 2)

    def log_constant(self, total: Array, size: Array) -> Array:
        # The density of the standardised estimate, which is free of the unit of measurement.
        return np.full(np.shape(total), -np.log(2 * np.pi) / 2)

    def log_integral(self, total: Array, size: Array) -> Array:
        return np.asarray(np.log(2 * np.pi / size) / 2)

    def variance(self, parameter: Array) -> Array:
        return np.ones_like(parameter)

    def spread(self, total: Array, size: Array) -> Array:
        return np.asarray(size**-0.5)

    def log_evidence(
        self, prior_total: Array, prior_size: Array, total: Array, size: Array
    ) -> Array:
        return self.smoothed(total, size, prior_total / prior_size, prior_size**-0.5)[0]

    def smoothed(
        self, total: Array, size: Array, mean: Array, sd: Array, order: int = 14
    ) -> tuple[Array, Array]:
        distance, variance = total / size - mean, 1 / size + sd**2
        return -(distance**2 / variance + np.log1p(size * sd**2)) / 2, distance / variance


BETA: Family = _Beta()
GAMMA: Family = _Gamma()
NORMAL: Family = _Normal()
