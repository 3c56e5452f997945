"""Priors in which the history estimates the new trial's parameter with a normal bias."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynborrow.numerics import Array
from dynborrow.numerics.logs import log, log_sum, shares
from dynborrow.numerics.panels import Landmarks
from dynborrow.numerics.table import Table
from dynborrow.priors.hierarchy import Hierarchical, scatter_of


@dataclass(frozen=True, eq=False, repr=False)
class SharedBias(Hierarchical):
    """The commensurate prior: the pooled history's posterior, blurred by a bias of unknown SD."""

    parameter = "bias_sd"

    def joint(self, x: Array) -> Array:
        pooled, family = self.history.pooled(), self.history.family
        total, size = np.array(self.initial.canonical())[:, None] + [pooled.total, pooled.size]
        blurred = family.smoothed(
            total, size, x, self.rule.sd[:, None], self.fineness.smoothing_order
        )[0]
        return np.asarray(
            blurred - family.log_integral(total, size) + log(shares(self.rule.log_weights))[:, None]
        )


@dataclass(frozen=True, eq=False, repr=False)
class OwnBiases(Hierarchical):
    """Pocock's prior: the initial prior times each trial's likelihood, blurred by its own bias."""

    parameter = "bias_sd"

    def _blurred(self, x: Array, sd: Array) -> Array:
        """Shape (trials, sds, points)."""
        total, size = self.history.total[:, None, None], self.history.size[:, None, None]
        return self.history.family.smoothed(
            total, size, x, sd[:, None], self.fineness.smoothing_order
        )[0]

    def _likelihood(self, x: Array) -> Array:
        return np.asarray(self._blurred(x, self.rule.sd).sum(axis=0))

    def _unnormalised(self, x: Array) -> Array:
        initial = self.history.family.log_density(x, *np.array(self.initial.canonical()))
        return np.asarray(self._likelihood(x) + self.rule.log_weights[:, None] + initial)

    @cached_property
    def _log_mass(self) -> float:
        return float(
            Table.of(lambda x: log_sum(self._unnormalised(x), axis=0), self.landmarks()).log_mass[0]
        )

    def joint(self, x: Array) -> Array:
        return self._unnormalised(x) - self._log_mass

    def landmarks(self) -> Landmarks:
        return super().landmarks() + self.history.landmarks()


@dataclass(frozen=True, eq=False, repr=False)
class HorseshoeBiases(OwnBiases):
    """Each trial's bias has the SD tau times its own standard half-Cauchy factor."""

    parameter = "tau"

    def _likelihood(self, x: Array) -> Array:
        far = 1e3 * max(
            self.scatter,
            scatter_of(self.history),
            float(self.tau.quantile(np.array(0.5))),
            self.history.linked()[1].max(),
        )
        step = 2.5 * self.fineness.knot_step
        logs = np.arange(np.log(0.03 * self.rule.unit), np.log(far), step)
        # In log SD the factor's density is a hyperbolic secant. The SDs below the lattice are all
        # as good as zero, so the first node takes their mass; those above it add next to nothing.
        offsets = logs - np.log(self.rule.sd)[:, None]
        chances = step / np.pi / np.cosh(offsets)
        chances[:, 0] += (
            step / np.pi * (1 / np.cosh(offsets[:, :1] - step * np.arange(1, 80))).sum(axis=1)
        )
        blurred = self._blurred(x, np.exp(logs))
        peak = blurred.max(axis=1, keepdims=True)
        return np.asarray((log(chances @ np.exp(blurred - peak)) + peak).sum(axis=0))
