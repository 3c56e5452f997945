"""The effect's posterior, for every pairing of a batch of control and of treatment results."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from dynborrow.distributions import Distribution
from dynborrow.distributions.summary import scale_moments
from dynborrow.endpoints import Effect
from dynborrow.numerics import Array
from dynborrow.numerics.panels import rule
from dynborrow.numerics.roots import bracketed
from dynborrow.numerics.table import Table


def probit(probabilities: Array) -> Array:
    """A scale on which a distribution function is nearly straight."""
    return np.asarray(special.ndtri(np.clip(probabilities, 1e-13, 1 - 1e-13)))


@dataclass(frozen=True, eq=False)
class Contrast:
    """Results have the shape (control, treatment). Values are on the effect's working scale.

    Without a treatment arm, the parameter is itself the effect.
    """

    control: Table
    treatment: Table | None
    effect: Effect

    def _factors(self, difference: float, treatment: Table) -> tuple[Array, Array]:
        """The control's mass at each node, and the treatment value that is ``difference`` above.

        The nodes lie between the edges of both arms' panels, so they resolve the narrower arm and
        the corner where the treatment value leaves its range.
        """
        scale, edges = self.effect.scale, self.control.edges
        matched = np.clip(scale.shift(treatment.edges, -difference), edges[0], edges[-1])
        nodes, weights = rule(np.unique(np.append(edges, matched)), order=10)
        return self.control.density(nodes) * weights.ravel(), scale.shift(nodes, difference)

    def cdf(self, difference: float) -> Array:
        if self.treatment is None:
            return np.asarray(self.control.cdf(np.array([difference])).clip(0, 1))
        masses, matched = self._factors(difference, self.treatment)
        return np.asarray((masses @ self.treatment.cdf(matched).T).clip(0, 1))

    def paired_cdf(self, difference: float, rows: Array) -> Array:
        """As ``cdf``, but each control result meets only the treatment result in ``rows``."""
        if self.treatment is None:
            return self.cdf(difference)[:, 0]
        masses, matched = self._factors(difference, self.treatment)
        return np.asarray((masses * self.treatment.cdf(matched)[rows]).sum(axis=1).clip(0, 1))

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        """Mean and variance, in the effect's units. Those that do not exist are not finite."""
        scale = self.effect.scale
        if self.treatment is None:
            mean, variance = self.control.moments(scale.value, self.effect.ratio)
            return mean[:, None], variance[:, None]
        with np.errstate(invalid="ignore", over="ignore"):
            if not self.effect.ratio:
                (mean, variance), treated = (
                    scale_moments(self.control, scale),
                    scale_moments(self.treatment, scale),
                )
                return treated[0] - mean[:, None], treated[1] + variance[:, None]
            mean, variance = (
                m[:, None] for m in self.control.moments(lambda x: -scale.value(x), True)
            )
            treated = self.treatment.moments(scale.value, True)
            spread = variance * (treated[1] + treated[0] ** 2) + treated[1] * mean**2
            return treated[0] * mean, np.where(np.isnan(spread), np.inf, spread)

    def bounds(self, levels: Array) -> tuple[Array, Array]:
        """Values that enclose each quantile, shape (control, treatment, levels)."""
        value = self.effect.scale.value
        if self.treatment is None:
            exact = self.control.quantiles(levels)[:, None]
            return exact, exact
        treated = value(self.treatment.quantiles(np.append(levels / 2, (1 + levels) / 2)))
        control = value(self.control.quantiles(np.append(1 - levels / 2, (1 - levels) / 2)))
        lower, upper = np.split(treated - control[:, None], 2, axis=-1)
        return lower, upper


@dataclass(frozen=True, eq=False, repr=False)
class EffectDistribution(Distribution):
    """The effect in one trial."""

    contrast: Contrast

    def _moments(self) -> tuple[float, float]:
        mean, variance = self.contrast.moments
        return float(mean[0, 0]), float(variance[0, 0])

    def _quantiles(self, levels: Array) -> Array:
        lower, upper = (bound[0, 0] for bound in self.contrast.bounds(levels))
        known: dict[float, float] = {}

        def excess(differences: Array) -> Array:
            for difference in set(differences.tolist()) - set(known):
                known[difference] = self.contrast.cdf(difference)[0, 0]
            return probit(np.array([known[d] for d in differences.tolist()])) - probit(levels)

        return self.contrast.effect.from_working(
            bracketed(excess, lower, upper, 1e-10 * (upper - lower))
        )

    def cdf(self, value: float) -> float:
        difference = self.contrast.effect.to_working(value)
        return float(
            self.contrast.cdf(difference)[0, 0] if np.isfinite(difference) else difference > 0
        )

    @cached_property
    def _step(self) -> float:
        lower, upper = self.contrast.bounds(np.array([0.3, 0.7]))
        return max(1e-3 * float(upper.max() - lower.min()), 1e-12)

    def pdf(self, values: ArrayLike) -> Array:
        """The slope of the distribution function, which is sound even beside a spike in an arm."""
        effect, densities = self.contrast.effect, []
        for value in np.atleast_1d(np.asarray(values, dtype=float)):
            centre, slope = effect.to_working(value), 0.0
            if np.isfinite(centre):
                below, above = (self.contrast.cdf(centre + side * self._step) for side in (-1, 1))
                slope = max(float((above - below)[0, 0]), 0) / (2 * self._step)
            densities.append(slope / value if effect.ratio and value > 0 else slope)
        return np.array(densities)
