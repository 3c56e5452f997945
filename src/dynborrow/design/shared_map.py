"""MAP priors for many histories on one grid of (tau, mean).

Each count's likelihood is tabulated over the grid once, for all the histories that have it. A fit
is then a look-up and a matrix product.
"""

from dataclasses import replace

import numpy as np

from dynborrow.endpoints import Arms
from dynborrow.numerics import Array
from dynborrow.numerics.logs import log, shares
from dynborrow.numerics.panels import LogDensity
from dynborrow.priors.hierarchy import TauRule, scatter_of
from dynborrow.priors.predictive import Predictive

_MOST_CELLS = 12_000


def map_densities(
    prior: Predictive, totals: Array, control: Arms | None
) -> tuple[LogDensity, Array] | None:
    """Each history's log density, and whether its posterior ran off the grid of means."""
    history, family = prior.history, prior.history.family
    typical = replace(history, total=totals.mean(axis=0))
    rule = TauRule.of(prior.tau, typical, scatter_of(typical, control), order=4)
    grids = [_mean_grid(prior, totals, control, tau) for tau in rule.sd]
    if sum(count for *_, count in grids) > _MOST_CELLS:
        return None
    means = np.concatenate([np.linspace(*grid) for grid in grids])
    counts = np.array([count for *_, count in grids])
    sd = np.repeat(rule.sd, counts)
    widths = np.array([(high - low) / (count - 1) for low, high, count in grids])
    logs = (
        np.repeat(rule.log_weights + np.log(widths), counts)
        - ((means - prior.mean.mean) / prior.mean.sd) ** 2 / 2
    )
    arms, which = np.unique(
        np.array([totals.ravel(), np.tile(history.size, len(totals))]), axis=1, return_inverse=True
    )
    table = family.smoothed(arms[0, :, None], arms[1, :, None], means, sd, order=10)[0]
    masses = shares(logs + sum(table[column] for column in which.reshape(totals.shape).T))
    ends = np.append(np.cumsum(counts) - 1, np.cumsum(counts) - counts)

    def density(x: Array) -> Array:
        scores = ((x - means[:, None]) / sd[:, None]) ** 2 / 2
        kernels = sum(w / m * np.exp(-np.minimum(scores / m**2, 300)) for w, m in prior.new_trial)
        return log(masses @ (kernels / (sd[:, None] * np.sqrt(2 * np.pi))))

    masses[masses < 1e-150] = 0
    return density, masses[:, ends].sum(axis=1) > 1e-5


def _mean_grid(
    prior: Predictive, totals: Array, control: Arms | None, tau: float
) -> tuple[float, float, int]:
    """Evenly spaced means that cover every history's posterior, with and without its controls."""
    estimates, errors = prior.history.family.estimate(totals, prior.history.size)
    weights = 1 / (errors**2 + tau**2)
    precision = weights.sum(axis=1) + prior.mean.sd**-2
    centres = ((weights * estimates).sum(axis=1) + prior.mean.mean * prior.mean.sd**-2) / precision
    spread, pulled, sharpest = precision**-0.5, centres, precision.max()
    if control is not None:
        estimate, error = control.linked()
        weight = 1 / (error**2 + tau**2)
        pulled, sharpest = (
            (centres * precision + estimate * weight) / (precision + weight),
            (precision + weight).max(),
        )
    low, high = (
        (np.minimum(centres, pulled) - 6 * spread).min(),
        (np.maximum(centres, pulled) + 6 * spread).max(),
    )
    return low, high, int((high - low) * 1.1 * np.sqrt(sharpest + tau**-2)) + 2
