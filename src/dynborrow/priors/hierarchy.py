"""Nodes for the mean and the standard deviation of a hierarchical model over trials."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dynborrow.distributions import Distribution, Heterogeneity
from dynborrow.distributions.parameters import Point, Stretched
from dynborrow.endpoints import Arms
from dynborrow.numerics import Array
from dynborrow.numerics.logs import LOG_ZERO, shares
from dynborrow.numerics.panels import rule
from dynborrow.numerics.table import Piecewise


@dataclass(frozen=True)
class Fineness:
    """How many nodes each of the three nested integrals gets."""

    tau_order: int = 6
    knot_step: float = 0.2
    smoothing_order: int = 14


FINE = Fineness()
ROUGH = Fineness(tau_order=5, knot_step=0.29, smoothing_order=11)


def scatter_of(history: Arms, control: Arms | None = None) -> float:
    """The root sum of squares of the linked estimates, with the furthest control result."""
    centre, estimates = history.pooled().linked()[0], history.linked()[0]
    furthest = np.abs(control.linked()[0] - centre).max() if control else 0
    return float(np.sqrt(((estimates - centre) ** 2).sum() + furthest**2))


@dataclass(frozen=True, eq=False)
class TauRule:
    """A quadrature rule for tau, on panels in v = asinh(tau / unit).

    With the pooled standard error as the unit, v is linear where tau is too small to matter and
    logarithmic beyond, which is the scale on which its posterior is smooth.
    """

    tau: Array
    log_weights: Array
    edges: Array
    unit: float

    @classmethod
    def of(cls, prior: Heterogeneity, history: Arms, scatter: float, order: int) -> "TauRule":
        unit = float(history.pooled().linked()[1][0])
        breaks = prior.breaks(scatter)
        if breaks.size == 1:
            return cls(breaks, np.zeros(1), breaks, unit)
        # The posterior of log tau narrows with the root of the number of trials.
        width = min(1.2, 3.5 / np.sqrt(len(history)))
        plain = np.arcsinh(100 * max(scatter, history.linked()[1].max()) / unit)
        ends = np.arcsinh(breaks / unit)
        ends = np.unique(np.append(ends, np.clip(plain, ends[0], ends[-1])))
        edges = [ends[:1]]
        for lower, upper in pairwise(ends):
            panels = int(np.ceil((upper - lower) / (width if lower < plain else 2.0)))
            edges.append(np.linspace(lower, upper, panels + 1)[1:])
        v, weights = (values.ravel() for values in rule(np.concatenate(edges), order))
        tau = unit * np.sinh(v)
        log_weights = prior.log_density(tau) + np.log(weights * unit * np.cosh(v))
        return cls(tau, log_weights, np.concatenate(edges), unit)

    @property
    def sd(self) -> Array:
        """tau, kept just above zero so that it can be the SD of a normal density."""
        return np.asarray(np.maximum(self.tau, 1e-4 * self.unit))

    def distribution(self, log_posterior: Array, factor: float = 1.0) -> Distribution:
        """The distribution of ``factor`` * tau, from the log mass of each node."""
        if self.tau.size == 1:
            return Point(factor * self.tau[0])
        weights = rule(self.edges, self.tau.size // (self.edges.size - 1))[1]
        values = shares(np.maximum(log_posterior, LOG_ZERO)).reshape(weights.shape) / weights
        return Stretched(Piecewise(self.edges, values[:, None]), factor * self.unit)


def mean_knots(history: Arms, reach: float, step: float) -> Array:
    """Knots for the mean: a pooled standard error apart at the centre, ever wider further out."""
    centre, error = (float(values[0]) for values in history.pooled().linked())
    error = min(3 * error, history.family.bend)
    near = np.arcsinh(min(reach, 20 * history.family.bend) / error)
    v = np.arange(0, near + step, step)
    v = np.append(v, np.arange(v[-1], np.arcsinh(reach / error) + 2 * step, 2 * step)[1:])
    return np.asarray(centre + error * np.sinh(np.append(-v[:0:-1], v)))
