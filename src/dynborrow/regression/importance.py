"""The joint model by nested importance sampling: a route that needs no Markov chain.

Hyperparameters are quasi-random draws. Given each, the coefficients are drawn around their mode,
and weighted by the exact density. A power prior's normalising constant is estimated afresh for
each draw of the weights, so nothing rests on the sampler or on its learnt correction.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, ndtri, softmax

from dynborrow.distributions.parameters import Scattered
from dynborrow.distributions.summary import LEVELS
from dynborrow.regression.diagnostics import is_long_tailed
from dynborrow.regression.laplace import find_modes, log_determinant
from dynborrow.regression.layout import Layout
from dynborrow.regression.normaliser import closed_form, conjugate_draws, is_conjugate
from dynborrow.regression.posterior import hyperparameter_pilot, joint_model
from dynborrow.regression.problem import Problem
from dynborrow.regression.product import Given, Product
from dynborrow.regression.proposal import Proposal, Random, effective_count, generator
from dynborrow.regression.schemes import RandomWeights, Scheme
from dynborrow.regression.target import Joint, finite, to_cube
from dynborrow.regression.terms import Array

_BATCHES = 32
_DRAWS_PER_BATCH = 1024
_DRAWS_FOR_CONSTANT = 128
_WIDENING = 1.2


@dataclass(frozen=True)
class Weighted:
    """Draws of one quantity. Each row is a batch, independent of the others."""

    values: Array
    log_weights: Array

    @cached_property
    def effective_draws(self) -> float:
        return effective_count(softmax(self.log_weights))

    @cached_property
    def _shares(self) -> Array:
        shares = softmax(self.log_weights)
        # A draw of no weight can be so far out that its square overflows.
        return np.where(shares > 1e-15, shares, 0)

    @cached_property
    def distribution(self) -> Scattered:
        kept = self._shares > 0
        return Scattered(self.values[kept], self._shares[kept])

    def average(self, terms: Array) -> tuple[float, float]:
        """The weighted mean of a term for each draw, and its standard error.

        The batches show all of the error, but noisily. Single draws show most of it, precisely.
        """
        terms = np.where(self._shares > 0, terms, 0)
        mean = (self._shares * terms).sum()
        parts = self._shares * (terms - mean)
        by_batch = parts.sum(axis=1).std(ddof=1) * np.sqrt(_BATCHES)
        return float(mean), float(max(by_batch, np.linalg.norm(parts)))

    def errors(self) -> dict[str, float]:
        """Of each field of the summary. A quantile's is that of its level, carried to its scale."""
        whole = self.distribution
        with np.errstate(over="ignore", invalid="ignore"):
            squares = self.average((self.values - whole.mean) ** 2)[1]
            errors = {"mean": self.average(self.values)[1], "sd": squares / (2 * whole.sd)}
        if is_long_tailed(whole.values, whole.probabilities):
            errors["sd"] = np.nan
        for name, level in zip(("median", "lower", "upper"), LEVELS.tolist(), strict=True):
            below = (self.values <= whole.quantile(level)).astype(float)
            step = min(2 * self.average(below)[1], 0.024)
            errors[name] = (whole.quantile(level + step) - whole.quantile(level - step)) / 4
        return errors


def weigh(
    problem: Problem, scheme: Scheme, quantity: Callable[[Layout, Array], Array], seed: int
) -> Weighted:
    """The posterior of a quantity; or its prior, if the current patients have no weight."""
    random = generator(seed, 4)
    layout, joint, normaliser = joint_model(problem, scheme)
    # Normalised weights keep their prior until the current trial is seen.
    unmoved = isinstance(scheme, RandomWeights) and not problem.current.weights.any()
    hyperparameters = 1 if not joint.size else 32 if normaliser else 128
    count = _DRAWS_PER_BATCH // hyperparameters
    values, log_weights = [], []
    for scores, log_ratio in _scores(joint, hyperparameters, unmoved, random):
        given = joint.given(to_cube(scores))
        points, own = _around(joint.product, given, count * (1 + unmoved), random)
        if unmoved:
            own = own - _log_mean(own)
        elif normaliser:
            own = own - _log_mean(
                _around(normaliser.product, given, _DRAWS_FOR_CONSTANT, random)[1]
            )
        each = given[np.repeat(np.arange(len(given)), own.shape[1])]
        values.append(quantity(layout, each.extend(points)))
        log_weights.append((own + log_ratio[:, None]).ravel())
    return Weighted(np.array(values), np.array(log_weights))


def _log_mean(log_weights: Array) -> Array:
    return np.asarray(logsumexp(log_weights, axis=1, keepdims=True) - np.log(log_weights.shape[1]))


def _scores(
    joint: Joint, count: int, unmoved: bool, random: Random
) -> Iterator[tuple[Array, Array]]:
    """Batches of normal scores, with the log of their prior density over the proposal's.

    A quarter come from the prior, which bounds that ratio, and the rest from a normal fitted to
    their approximate posterior.
    """
    from scipy.stats import qmc

    if not joint.size:
        yield from [(np.empty((count, 0)), np.zeros(count))] * _BATCHES
        return
    fitted = Proposal.standard(joint.size)
    if not unmoved:
        fitted = hyperparameter_pilot(joint, random).proposal
        fitted = Proposal(fitted.centre, _WIDENING * fitted.root)
    for _ in range(_BATCHES):
        cube = qmc.Sobol(joint.size, seed=random.randint(2**31 - 1)).random(count)
        scores = ndtri(cube.clip(1e-12, 1 - 1e-12))
        scores[count // 4 :] = fitted.restore(scores[count // 4 :])
        gain = (scores**2 - fitted.standardise(scores) ** 2).sum(axis=1) / 2
        gain -= log_determinant(fitted.root)
        yield scores, -np.logaddexp(np.log(0.25), np.log(0.75) + gain)


def _around(product: Product, given: Given, count: int, random: Random) -> tuple[Array, Array]:
    """`count` points for each of `given`, and log weights whose rows average to its integral."""
    size = len(product.start)
    if is_conjugate(product):
        points = conjugate_draws(product, given.weights, count, random)
        log_weights = np.tile(closed_form(product, given.weights)[:, None], count)
        return points.reshape(-1, size), log_weights
    modes, proposal = find_modes(product, given), Proposal.standard(size)
    standard = proposal.draw(random, len(given) * count)
    steps = standard.reshape(len(given), count, size) @ np.linalg.inv(modes.root)
    points = (modes.points[:, None] + steps).reshape(-1, size)
    with np.errstate(over="ignore", invalid="ignore"):
        heights = finite(product.value(points, given[np.repeat(np.arange(len(given)), count)]))
    log_weights = (heights - proposal.log_density(standard)).reshape(len(given), count)
    return points, log_weights - log_determinant(modes.root)[:, None]
