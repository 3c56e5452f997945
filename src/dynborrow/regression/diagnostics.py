"""Whether the sampler's draws can be trusted, by the rank-based measures of ArviZ."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from dynborrow.distributions.summary import LEVELS
from dynborrow.regression.terms import Array

LARGEST_R_HAT = 1.01
FEWEST_DRAWS = 400
"""Effective draws that every parameter needs, in bulk and tails, for R-hat to be reliable."""


@dataclass(frozen=True)
class Diagnostics:
    """`error` is the Monte Carlo standard error of the mean."""

    r_hat: float
    effective_draws: float
    tail_draws: float
    error: float

    @property
    def mixed(self) -> bool:
        draws = min(self.effective_draws, self.tail_draws)
        return self.r_hat < LARGEST_R_HAT and draws >= FEWEST_DRAWS


def _arviz() -> Any:
    """Imported late, since it brings in scipy.stats, which checking a study does not need."""
    return import_module("arviz_stats.base").array_stats


def _by_walker(draws: Array) -> Array:
    return draws.transpose(0, 2, 1).reshape(-1, draws.shape[1])


def effective_draws(draws: Array) -> float:
    return float(_arviz().ess(_by_walker(draws), method="bulk"))


def summary_errors(draws: Array) -> dict[str, float]:
    """The Monte Carlo standard error of each field of a summary, from (ensemble, step, walker)."""
    by_walker, mcse = _by_walker(draws), _arviz().mcse
    levels = zip(("median", "lower", "upper"), LEVELS.tolist(), strict=True)
    with np.errstate(all="ignore"):
        errors = {name: mcse(by_walker, method=name) for name in ("mean", "sd")}
        errors |= {name: mcse(by_walker, method="quantile", prob=level) for name, level in levels}
    return {name: float(error) for name, error in errors.items()}


def diagnose(draws: Array) -> Diagnostics:
    """From (ensemble, step, walker).

    R-hat compares whole ensembles, early half and late half, because only ensembles are
    independent of each other. Effective draws come from each walker's autocorrelation.
    """
    if np.ptp(draws) == 0:
        return Diagnostics(1.0, draws.size, draws.size, 0.0)
    by_walker = _by_walker(draws)
    spread = float(np.abs(draws).max())
    with np.errstate(invalid="ignore", divide="ignore"):
        return Diagnostics(
            float(_arviz().rhat(draws.reshape(len(draws), -1))),
            effective_draws(draws),
            float(_arviz().ess(by_walker, method="tail", prob=(0.025, 0.975))),
            spread * float(_arviz().mcse(by_walker / spread, method="mean")),
        )
