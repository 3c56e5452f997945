"""The commensurate power prior: a power prior for the old parameter, and a bias to the new."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynborrow.distributions import Distribution
from dynborrow.distributions.parameters import Scattered
from dynborrow.endpoints import Arms
from dynborrow.numerics import Array
from dynborrow.numerics.logs import log, log_sum, shares
from dynborrow.numerics.panels import Landmarks, rule
from dynborrow.priors.gridded import Gridded, MeanGrid


@dataclass(frozen=True, eq=False, repr=False)
class BiasedPower(Gridded):
    """Given the bias SD s, the weight is Beta(max(log(unit² / s²), 1), 1)."""

    #: The SD at which the commensurability precision is 1.
    unit: float

    parameter = "bias_sd"

    def kinks(self) -> tuple[float, ...]:
        return (self.unit / np.sqrt(np.e),)

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        """Nodes for the weight, and the log probability of each with each bias SD."""
        smallest = np.log(1e3 * self.history.size.sum() / self.initial.canonical()[1] + 1e3)
        edges = np.append([0, 0.03, 0.07, 0.15, 0.3, 0.6], np.arange(1, smallest + 1))
        depths, widths = (values.ravel() for values in rule(edges, self.fineness.tau_order))
        shape = np.maximum(2 * np.log(self.unit / self.rule.sd), 1)[:, None]
        chances = (
            log(shares(np.log(widths) - shape * depths))
            + log(shares(self.rule.log_weights))[:, None]
        )
        return np.exp(-depths), chances

    @cached_property
    def _statistics(self) -> tuple[Array, Array]:
        pooled, (total, size) = self.history.pooled(), self.initial.canonical()
        return total + self._weights[0] * pooled.total, size + self._weights[0] * pooled.size

    @cached_property
    def grid(self) -> MeanGrid:
        family, (total, size) = self.history.family, self._statistics
        peaks = Landmarks(*family.estimate(total, size))
        return MeanGrid.around(
            peaks, 30 * family.spread(total, size).max(), 2.5 * self.fineness.knot_step
        )

    @cached_property
    def _old(self) -> Array:
        """The power prior's log density on the grid, for each weight."""
        total, size = self._statistics
        return self.history.family.log_density(self.grid.nodes, total[:, None], size[:, None])

    @cached_property
    def densities(self) -> tuple[Array, Array]:
        return self.rule.sd, log_sum(self._weights[1][..., None] + self._old, axis=1)

    def _weight_posterior(self, control: Arms | None) -> Array:
        logs = self._weights[1]
        if control is not None:
            new = self.grid.evidence(control, self.rule.sd) + self.grid.log_widths
            logs = logs + log_sum(new[:, None] + self._old)
        return shares(log_sum(logs, axis=0))

    def borrowing(self, control: Arms | None = None) -> dict[str, Distribution]:
        return super().borrowing(control) | {
            "weight": Scattered(self._weights[0], self._weight_posterior(control))
        }
