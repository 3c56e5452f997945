"""Modified power priors for many histories on shared weight nodes.

Histories that differ from their controls by about as much need the same nodes. Each node's mass is
moved onto a grid of conjugate components, so that a fit is a matrix product.
"""

from dataclasses import replace

import numpy as np

from dynborrow.endpoints import Arms
from dynborrow.numerics import Array
from dynborrow.numerics.logs import log, shares
from dynborrow.numerics.panels import LogDensity
from dynborrow.priors.random_power import RandomPower
from dynborrow.priors.tilts import Tilting

_MOST_CELLS = 12_000
_MOST_GROUPS = 12


def power_densities(prior: RandomPower, totals: Array, control: Arms | None) -> LogDensity | None:
    history, family = prior.history, prior.history.family
    # The weights' prior treats trials alike, so those of one size can be ranked by their results.
    order = np.lexsort((totals, np.broadcast_to(history.size, totals.shape)))
    ranked, totals = history.take(order[0]), np.take_along_axis(totals, order, axis=1)
    groups = _groups(ranked, totals, control)
    mixtures = []
    for rows in groups:
        tilting = Tilting(
            replace(ranked, total=totals[rows].mean(axis=0)), prior.initial, prior.law
        )
        if (mixture := _mixtures(tilting, totals[rows], control and control.take(rows))) is None:
            return None
        mixtures.append(mixture)

    def density(x: Array) -> Array:
        values = np.empty((len(totals), x.size))
        for rows, (cells, total, size) in zip(groups, mixtures, strict=True):
            values[rows] = cells @ np.exp(
                np.maximum(family.log_density(x, total[:, None], size[:, None]), -300)
            )
        return log(values)

    return density


def _groups(history: Arms, totals: Array, control: Arms | None) -> list[Array]:
    """Rows, grouped by the standardised difference between the history and the controls."""
    if control is None:
        return [np.arange(len(totals))]
    old, old_error = history.family.estimate(totals.sum(axis=1), history.size.sum())
    new, new_error = control.linked()
    score = (new - old) / np.hypot(old_error, new_error)
    group = np.rint((score - np.median(score)) / max(3, np.ptp(score) / _MOST_GROUPS))
    return [np.flatnonzero(group == value) for value in np.unique(group)]


def _mixtures(
    tilting: Tilting, totals: Array, control: Arms | None
) -> tuple[Array, Array, Array] | None:
    """Each history's masses on the components, and the components' totals and sizes."""
    focus = control and control.take(
        np.argsort(control.total)[np.linspace(0, len(control) - 1, 5).astype(int)]
    )
    size = 1009 if tilting.law.hyperparameters else 541
    weights, log_masses = (values[0] for values in tilting.nodes(tilting.ladder(focus), size, 1))
    masses, sizes = shares(log_masses), tilting.statistics(weights)[1]
    level = np.unique(np.floor(np.log(sizes) / 0.1), return_inverse=True)[1]
    parts = []
    for nodes in np.split(np.argsort(level, kind="stable"), np.cumsum(np.bincount(level))[:-1]):
        means = (tilting.initial.canonical()[0] + totals @ weights[nodes].T) / sizes[nodes]
        parts.append(
            _deposit(
                tilting.history,
                means,
                masses[nodes],
                masses[nodes] @ sizes[nodes] / masses[nodes].sum(),
            )
        )
        if sum(part[1].size for part in parts) > _MOST_CELLS:
            return None
    cells, total, size_of = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    return cells, total, size_of


def _deposit(history: Arms, means: Array, masses: Array, size: float) -> tuple[Array, Array, Array]:
    """Share each node's mass between the two nearest of a row of components of one size.

    Sharing adds a sixth of the squared spacing to the variance, so the components are made
    narrower by that much. Returns each history's masses, and the components' totals and sizes.
    """
    family, ends = history.family, np.array([means.min(), means.max()])
    extra = family.flat[1] / 2
    spread = np.sqrt(family.variance(ends) / (size + extra))
    spacing = 0.3 * np.minimum(spread, family.variance(ends) * family.bend / 2).min()
    count = min(int(np.ptp(ends) / spacing) + 2, _MOST_CELLS + 1)
    grid, spacing = np.linspace(ends[0], ends[1], count, retstep=True)
    place = (means - ends[0]) / max(spacing, 1e-300)
    below = np.minimum(place.astype(int), count - 2)
    upper = (place - below) * masses
    below += count * np.arange(len(means))[:, None]
    cells = np.bincount(below.ravel(), (masses - upper).ravel(), count * len(means))
    cells[1:] += np.bincount(below.ravel(), upper.ravel(), cells.size)[:-1]
    sizes = 1 / (1 / (size + extra) - spacing**2 / 6 / family.variance(grid)) - extra
    return cells.reshape(-1, count), grid * sizes, sizes
