"""Modified power priors for many histories on shared weight nodes.

Histories that differ from their controls by about as much need the same nodes. Each node's mass is
moved onto a grid of conjugate components, so that a fit is a matrix product.
"""

from dataclasses import replace

import numpy as np

from dynborrow.distributions.families import Family
from dynborrow.endpoints import Arms
from dynborrow.numerics import Array
from dynborrow.numerics.logs import log, shares
from dynborrow.numerics.panels import LogDensity
from dynborrow.priors.random_power import RandomPower
from dynborrow.priors.tilts import Tilting

_MOST_CELLS = 12_000
_MOST_GROUPS = 12
_FINER = 4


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
    size = 2017 if tilting.law.hyperparameters else 541 if len(tilting.history) < 4 else 1009
    weights, log_masses = (values[0] for values in tilting.nodes(tilting.ladder(focus), size, 1))
    if np.ptp(log_masses) > 250:
        return None
    masses, sizes = shares(log_masses), tilting.statistics(weights)[1]
    level = np.unique(np.floor(np.log(sizes) / 0.05), return_inverse=True)[1]
    typical = tilting.statistics(weights)[0] / sizes
    departures = np.column_stack([totals - tilting.history.total, np.ones(len(totals))]).astype(
        np.float32
    )
    parts = []
    for nodes in np.split(np.argsort(level, kind="stable"), np.cumsum(np.bincount(level))[:-1]):
        mass, centre = masses[nodes], typical[nodes[0]]
        terms = np.vstack([weights[nodes].T / sizes[nodes], typical[nodes] - centre])
        offsets = departures @ terms.astype(np.float32)
        parts.append(
            _deposit(
                tilting.history.family, centre, offsets, mass, mass @ sizes[nodes] / mass.sum()
            )
        )
        if parts[-1] is None or sum(part[1].size for part in parts if part) > _MOST_CELLS:
            return None
    cells, total, size_of = (
        np.concatenate(part, axis=-1) for part in zip(*filter(None, parts), strict=True)
    )
    return cells, total, size_of


def _deposit(
    family: Family, centre: float, offsets: Array, masses: Array, size: float
) -> tuple[Array, Array, Array] | None:
    """Move each node's mass onto a row of components of one size, with evenly spaced means.

    A node's mean is ``centre`` plus its offset. Its mass goes to the nearest point of a finer row,
    and from there to the two nearest components. That adds a sixth of the squared spacing to the
    variance, so the components are made narrower by as much. Returns each history's masses and the
    components' totals and sizes, or None if a mean so near the end of its range needs too many.
    """
    least, extra = float(offsets.min()), family.flat[1] / 2
    ends = centre + np.array([least, float(offsets.max())])
    variance = family.variance(ends).min()
    spacing = 0.3 * min(np.sqrt(max(variance, 0) / (size + extra)), variance * family.bend / 2)
    if not np.ptp(ends) < spacing * _MOST_CELLS / 20:
        return None
    grid = np.linspace(ends[0], ends[1], int(np.ptp(ends) / spacing) + 2)
    spacing, points = grid[1] - grid[0], _FINER * (grid.size - 1) + 1
    offsets -= least
    offsets *= _FINER / max(spacing, 1e-30)
    offsets += 0.5
    nearest = offsets.astype(np.intp)
    nearest += points * np.arange(len(offsets))[:, None]
    fine = np.bincount(nearest.ravel(), np.tile(masses, len(offsets)), points * len(offsets))
    sharing = np.maximum(1 - np.abs(np.arange(points)[:, None] / _FINER - np.arange(grid.size)), 0)
    sizes = 1 / (1 / (size + extra) - spacing**2 / 6 / family.variance(grid)) - extra
    return fine.reshape(-1, points) @ sharing, grid * sizes, sizes
