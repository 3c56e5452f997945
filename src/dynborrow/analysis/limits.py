"""Quantiles of the effect, for a whole batch of results at once.

One matrix product gives P(effect <= d) for all results. The quantiles are read off a grid of d,
which is refined until the distribution function of every plausible result is resolved near them.
"""

import numpy as np

from dynborrow.analysis.contrast import Contrast, probit
from dynborrow.numerics import Array
from dynborrow.numerics.interpolation import lagrange

_STEP = 0.7
_MOST_VALUES = 600


def limits(contrast: Contrast, levels: Array, plausible: Array | None = None) -> Array:
    """Shape (levels, control, treatment). Results that are not ``plausible`` are only rough."""
    lower, upper = contrast.bounds(levels)
    if contrast.treatment is None:
        return np.moveaxis(lower, -1, 0)
    plausible = np.ones(lower.shape[:2], bool) if plausible is None else plausible
    spans = (upper.max(axis=-1) - lower.min(axis=-1))[plausible]
    guesses = np.quantile(((lower + upper) / 2)[plausible], np.linspace(0, 1, 9))
    new = np.unique(np.append(guesses, [lower.min() - spans.min(), upper.max() + spans.min()]))
    scores: dict[float, Array] = {}
    while new.size and len(scores) < _MOST_VALUES:
        scores |= {d: probit(contrast.cdf(d)).astype(np.float32) for d in new.tolist()}
        grid = np.array(sorted(scores))
        table = np.array([scores[d] for d in grid.tolist()])
        before, after = table[:-1, plausible], table[1:, plausible]
        near = np.logical_or.reduce(
            [(before < z + _STEP) & (after > z - _STEP) for z in probit(levels)]
        )
        coarse = (near & (after - before > _STEP)).any(axis=1) & (
            np.diff(grid) > 1e-5 * np.median(spans)
        )
        new = ((grid[:-1] + grid[1:]) / 2)[coarse]
    return np.array([_invert(grid, table, z) for z in probit(levels)])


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
