"""The MAP prior with a Dirichlet process over the trials' own standard deviations.

Only the clustering of trials is sampled, by Neal's (2000) algorithm 2 on the quadrature nodes of
tau and the mean, in many chains at once. The mean's and the new trial's distributions are averaged
exactly over each state, so the tails that matter under conflict need no draws to reach them.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynborrow.distributions import Normal
from dynborrow.errors import NumericalError
from dynborrow.numerics import Array
from dynborrow.numerics.logs import log, log_sum, shares
from dynborrow.priors.base import Prior
from dynborrow.priors.gridded import Gridded, MeanGrid

_CHAINS, _GROUPS, _WARM_UP, _SWEEPS = 256, 4, 40, 160
_LARGEST_RHAT = 1.05


def _choose(generator: np.random.Generator, logs: Array) -> Array:
    reached = np.cumsum(np.exp(logs - logs.max(axis=-1, keepdims=True)), axis=-1)
    return np.asarray(
        (reached < generator.random((*logs.shape[:-1], 1)) * reached[..., -1:]).sum(axis=-1)
    )


@dataclass(frozen=True, eq=False)
class _Run:
    #: For each group of chains, the probability of each tau node and mean node.
    masses: Array
    rhat: float


def _sample(
    tables: Array, log_base: Array, log_mean: Array, concentration: float, seed: int
) -> _Run:
    """``tables`` holds each trial's log likelihood at each tau and mean."""
    generator, (trials, taus, _) = np.random.default_rng(seed), tables.shape
    chains, everyone = np.arange(_CHAINS), np.arange(trials)
    by_mean = np.ascontiguousarray(tables.transpose(2, 0, 1))
    log_alone = np.log(concentration) + log_sum(by_mean + log_base)
    # Chains start from the prior, half of them with all trials together and half with all apart.
    cluster = np.outer(chains % 2, everyone)
    tau = _choose(generator, np.broadcast_to(log_base, (_CHAINS, trials, taus)))
    masses, trace = np.zeros((_GROUPS, *tables.shape[1:])), []
    for sweep in range(_WARM_UP + _SWEEPS):
        own = np.take_along_axis(tau, cluster, axis=1)
        log_means = sum((tables[k, own[:, k]] for k in everyone), start=log_mean)
        if sweep >= _WARM_UP:
            urn = concentration * np.exp(log_base) + (own[..., None] == np.arange(taus)).sum(axis=1)
            masses += urn.reshape(_GROUPS, -1, taus).transpose(0, 2, 1) @ shares(log_means).reshape(
                _GROUPS, -1, log_mean.size
            )
            trace.append(own.mean(axis=1))
        mean = _choose(generator, log_means)
        here, sizes = by_mean[mean], (cluster[..., None] == everyone).sum(axis=1)
        for k in everyone:
            sizes[chains, cluster[:, k]] -= 1
            logs = log(sizes) + np.take_along_axis(here[:, k], tau, axis=1)
            free = sizes.argmin(axis=1)
            logs[chains, free], tau[chains, free] = (
                log_alone[mean, k],
                _choose(generator, here[:, k] + log_base),
            )
            cluster[:, k] = _choose(generator, logs)
            sizes[chains, cluster[:, k]] += 1
        tau = _choose(
            generator,
            (cluster[:, None] == everyone[:, None])
            @ np.maximum(here - here.max(axis=-1, keepdims=True), -1e9)
            + log_base,
        )
    halves = np.hstack(np.split(np.array(trace), 2))
    return _Run(
        masses,
        float(np.sqrt(1 + halves.mean(axis=0).var(ddof=1) / halves.var(axis=0, ddof=1).mean())),
    )


@dataclass(frozen=True, eq=False, repr=False)
class DirichletPredictive(Gridded):
    """``tau`` is the base distribution of the process. Its posterior is the new trial's own SD."""

    mean: Normal
    concentration: float
    seed: int
    #: A run to reuse, and the one group of its chains to keep.
    part: tuple[_Run, int] | None = None

    @cached_property
    def grid(self) -> MeanGrid:
        return self.trial_grid(self.mean)

    @cached_property
    def _run(self) -> _Run:
        ordered = self.history.take(np.lexsort((self.history.total, self.history.size)))
        tables = self.grid.likelihoods(ordered, self.rule.sd, self.fineness)
        log_mean = (
            self.grid.log_widths - ((self.grid.nodes - self.mean.mean) / self.mean.sd) ** 2 / 2
        )
        run = _sample(
            tables,
            self.rule.log_weights - log_sum(self.rule.log_weights),
            log_mean,
            self.concentration,
            self.seed,
        )
        if run.rhat > _LARGEST_RHAT:
            raise NumericalError(
                f"The chains of dp-map did not agree (R-hat {run.rhat:.2f}). Use map with "
                "'degrees' instead."
            )
        return run

    @cached_property
    def densities(self) -> tuple[Array, Array]:
        masses = self.part[0].masses[self.part[1]] if self.part else self._run.masses.sum(axis=0)
        return self.rule.sd, log(masses) - self.grid.log_widths

    def variants(self) -> list[Prior]:
        return [replace(self, part=(self._run, group)) for group in range(_GROUPS)]

    def diagnostics(self) -> dict[str, float]:
        return {
            "seed": self.seed,
            "chains": _CHAINS,
            "draws": _CHAINS * _SWEEPS,
            "rhat": self._run.rhat,
        }
