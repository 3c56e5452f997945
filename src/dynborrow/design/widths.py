"""The width of the 95% interval, for every result of a strip at once.

One matrix product gives P(effect <= d) for all results. The limits are read off a grid of d, which
is refined until the distribution function of every plausible result is resolved near them.
"""

import numpy as np

from dynborrow.analysis.contrast import Contrast, probit
from dynborrow.analysis.posterior import ArmFit, unborrowed
from dynborrow.design.enumeration import Strip
from dynborrow.numerics import Array
from dynborrow.numerics.interpolation import interpolation_matrix, lagrange

_LEVELS = np.array([0.025, 0.975])
_STEP = 0.7
_MOST_VALUES = 600
_MOST_COLUMNS = 64


def limits(contrast: Contrast, plausible: Array) -> Array:
    """Shape (2, control, treatment). Results that are not ``plausible`` are only rough."""
    lower, upper = contrast.bounds(_LEVELS)
    if contrast.treatment is None:
        return np.moveaxis(lower, -1, 0)
    spans = (upper[..., 1] - lower[..., 0])[plausible]
    guesses = np.quantile(((lower + upper) / 2)[plausible], np.linspace(0, 1, 9))
    new = np.unique(np.append(guesses, [lower.min() - spans.min(), upper.max() + spans.min()]))
    scores: dict[float, Array] = {}
    while new.size and len(scores) < _MOST_VALUES:
        scores |= {d: probit(contrast.cdf(d)).astype(np.float32) for d in new.tolist()}
        grid = np.array(sorted(scores))
        table = np.array([scores[d] for d in grid.tolist()])
        before, after = table[:-1, plausible], table[1:, plausible]
        near = np.logical_or.reduce(
            [(before < z + _STEP) & (after > z - _STEP) for z in probit(_LEVELS)]
        )
        coarse = (near & (after - before > _STEP)).any(axis=1) & (
            np.diff(grid) > 1e-5 * np.median(spans)
        )
        new = ((grid[:-1] + grid[1:]) / 2)[coarse]
    return np.array([_invert(grid, table, z) for z in probit(_LEVELS)])


def _invert(grid: Array, table: Array, score: float) -> Array:
    """Where each result's score reaches ``score``: by a cubic if that stays in the bracket."""
    after = np.clip((table < score).sum(axis=0), 1, grid.size - 1)
    around = np.clip(after + np.arange(-2, 2)[:, None, None], 0, grid.size - 1)
    scores, values = np.take_along_axis(table, around, axis=0).astype(float), grid[around]
    with np.errstate(all="ignore"):
        line = (lagrange(scores[1:3], score) * values[1:3]).sum(axis=0)
        cubic = (lagrange(scores, score) * values).sum(axis=0)
    return np.asarray(
        np.where((cubic >= values[1]) & (cubic <= values[2]), cubic, np.nan_to_num(line))
    )


def widths(strip: Strip) -> Array:
    """Shape (rows, columns)."""
    plausible = strip.row_chances.T @ strip.column_chances > 1e-12
    design, arms = strip.design, strip.columns.arms
    if not design.endpoint.two_arms or design.treatment_prior or len(arms) <= _MOST_COLUMNS:
        lower, upper = limits(strip.contrast, plausible)
        return strip.oriented(upper - lower)
    # Without borrowing in the treatment arm, the width is smooth along each run of columns.
    picks, spread = _thin(arms.estimates, design.endpoint.discrete)
    treated = ArmFit(unborrowed(design.prior), arms.take(picks)).table
    contrast = Contrast(strip.contrast.control, treated, strip.contrast.effect)
    lower, upper = limits(contrast, plausible @ (spread != 0).T)
    return np.asarray((upper - lower) @ spread)


def _thin(estimates: Array, discrete: bool) -> tuple[Array, Array]:
    """A few columns, crowded towards the ends, and the matrix that interpolates the rest."""
    runs = np.split(np.arange(estimates.size), np.flatnonzero(np.diff(estimates) < 0) + 1)
    picks, blocks = [], []
    for run in runs:
        shares = (1 - np.cos(np.linspace(0, np.pi, 48 if discrete else 8))) / 2
        ends = np.arange(min(6, run.size) if discrete else 0)
        chosen = np.unique(
            np.concatenate(
                [np.rint(shares * (run.size - 1)).astype(int), ends, run.size - 1 - ends]
            )
        )
        block = np.zeros((chosen.size, estimates.size))
        block[:, run] = interpolation_matrix(
            estimates[run[chosen]], estimates[run], 6 if discrete else 4
        )
        picks.append(run[chosen])
        blocks.append(block)
    return np.concatenate(picks), np.vstack(blocks)
