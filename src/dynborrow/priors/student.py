"""The MAP prior with Student's t between trials, as a scale mixture of normals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from dynborrow.distributions import Normal
from dynborrow.endpoints import Arms
from dynborrow.numerics import Array
from dynborrow.numerics.logs import log_mix, log_sum, shares
from dynborrow.priors.gridded import Gridded, MeanGrid
from dynborrow.priors.hierarchy import scatter_of


@dataclass(frozen=True, eq=False, repr=False)
class StudentPredictive(Gridded):
    mean: Normal
    degrees: float

    @cached_property
    def grid(self) -> MeanGrid:
        return self.trial_grid(self.mean)

    @cached_property
    def _scales(self) -> tuple[Array, Array]:
        """A lattice of one trial's SD, and its probabilities given each tau."""
        half = self.degrees / 2
        step = self.fineness.knot_step * min(1.6, 2.2 * np.sqrt(special.zeta(2, half)))
        # SDs below this are as good as zero, so taus below it may share the first nodes.
        least = 0.03 * self.rule.unit
        taus = np.maximum(self.rule.sd, least)
        far = max(taus.max(), self.scatter, scatter_of(self.history)) * np.exp(
            1 + 12 / self.degrees
        )
        logs = np.arange(np.log(taus.min()) - min(1.5, 8 * step), np.log(far), step)
        log_precision = 2 * (np.log(taus)[:, None] - logs)
        return np.exp(logs), shares(half * (log_precision - np.exp(log_precision)))

    @cached_property
    def _hyperposterior(self) -> Array:
        sd, chances = self._scales
        trials = log_mix(chances, self.grid.likelihoods(self.history, sd, self.fineness)).sum(
            axis=0
        )
        return np.asarray(
            trials
            + self.rule.log_weights[:, None]
            - ((self.grid.nodes - self.mean.mean) / self.mean.sd) ** 2 / 2
        )

    @cached_property
    def densities(self) -> tuple[Array, Array]:
        sd, chances = self._scales
        return sd, log_mix(chances.T, self._hyperposterior)

    def log_tau_posterior(self, control: Arms | None) -> Array:
        sd, chances = self._scales
        new = 0 if control is None else log_mix(chances, self.grid.evidence(control, sd))
        return log_sum(self._hyperposterior + new + self.grid.log_widths)
