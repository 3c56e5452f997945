"""Log likelihoods and their derivatives, each for a batch of parameter vectors.

A term is one trial's data or one piece of prior. Priors take the same forms as data, because a
conjugate prior is a few imaginary patients. Constants that involve no parameter are left out: they
cancel between a power prior and its normalising constant. A dispersion is the last parameter, as
a logarithm.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, gammaln, zeta

Array = NDArray[np.float64]
Derivatives = tuple[Array, Array, Array]
"""The value (batch), the gradient (batch, p) and minus the Hessian (batch, p, p)."""

_LARGEST_EXPONENT = 100.0
# Below this the negative binomial is Poisson to rounding, and its gamma functions lose all digits.
_SMALLEST_LOG_DISPERSION = -16.0
_SUMMED_COUNTS = 64
_CACHED_PRODUCTS = 2_000_000


class Term(Protocol):
    @property
    def rows(self) -> int:
        """The number of distinct rows, which is what one evaluation costs."""

    def value(self, points: Array) -> Array: ...

    def derivatives(self, points: Array) -> Derivatives: ...


def capped_exp(values: Array) -> Array:
    """exp that stays finite, so that a weight of zero still silences a term."""
    return np.exp(np.minimum(values, _LARGEST_EXPONENT))


def _softplus(predictor: Array, odds: Array) -> Array:
    return np.maximum(np.log1p(odds), predictor)


@dataclass(frozen=True)
class _Rows:
    """Distinct rows of a design matrix, with the events and the patients or time in each."""

    design: Array
    events: Array
    size: Array

    @property
    def rows(self) -> int:
        return len(self.design)

    @cached_property
    def _totals(self) -> Array:
        return self.events @ self.design

    @cached_property
    def _products(self) -> Array:
        return (self.design[:, :, None] * self.design[:, None, :]).reshape(self.rows, -1)

    def _information(self, variance: Array) -> Array:
        width = self.design.shape[1]
        if self.rows * width**2 > _CACHED_PRODUCTS:
            return np.stack([(self.design.T * row) @ self.design for row in variance])
        return (variance @ self._products).reshape(-1, width, width)


@dataclass(frozen=True)
class Logistic(_Rows):
    """`events` among `size` patients."""

    def value(self, points: Array) -> Array:
        predictor = points @ self.design.T
        return points @ self._totals - _softplus(predictor, capped_exp(predictor)) @ self.size

    def derivatives(self, points: Array) -> Derivatives:
        predictor = points @ self.design.T
        odds = capped_exp(predictor)
        failure = 1 / (1 + odds)
        expected = odds * failure * self.size
        return (
            points @ self._totals - _softplus(predictor, odds) @ self.size,
            self._totals - expected @ self.design,
            self._information(expected * failure),
        )


@dataclass(frozen=True)
class Poisson(_Rows):
    """`events` in an exposure of `size`."""

    def value(self, points: Array) -> Array:
        return points @ self._totals - capped_exp(points @ self.design.T) @ self.size

    def derivatives(self, points: Array) -> Derivatives:
        expected = capped_exp(points @ self.design.T) * self.size
        return (
            points @ self._totals - expected.sum(axis=1),
            self._totals - expected @ self.design,
            self._information(expected),
        )


@dataclass(frozen=True)
class NegativeBinomial(_Rows):
    """Counts of variance mean + dispersion * mean^2, for `size` patients in each row.

    The design ends in a column of ones, so the predictor is log(mean * dispersion): the logit in
    the distribution's usual form. `counts` are the distinct outcomes, seen `frequency` times.
    """

    log_exposure: Array
    counts: Array
    frequency: Array

    def value(self, points: Array) -> Array:
        points, shape = self._bounded(points)
        predictor = points @ self.design.T + self.log_exposure
        softplus = _softplus(predictor, capped_exp(predictor))
        return self._value(points, shape, softplus)

    def derivatives(self, points: Array) -> Derivatives:
        points, shape = self._bounded(points)
        predictor = points @ self.design.T + self.log_exposure
        odds = capped_exp(predictor)
        softplus, failure = _softplus(predictor, odds), 1 / (1 + odds)
        success = odds * failure
        expected = success * (self.events + shape * self.size)
        gradient = self._totals - expected @ self.design
        information = self._information(expected * failure)
        # The shape, 1 / dispersion, also appears outside the predictor.
        slope, curvature = self._rising_derivatives(shape)
        outside = shape[:, 0] * (softplus @ self.size)
        cross = shape * ((success * self.size) @ self.design)
        gradient[:, -1] += outside - slope
        information[:, -1, :] -= cross
        information[:, :, -1] -= cross
        information[:, -1, -1] += outside - curvature
        return self._value(points, shape, softplus), gradient, information

    @staticmethod
    def _bounded(points: Array) -> tuple[Array, Array]:
        points = points.copy()
        points[:, -1] = np.clip(points[:, -1], _SMALLEST_LOG_DISPERSION, _LARGEST_EXPONENT)
        return points, np.exp(-points[:, -1:])

    def _value(self, points: Array, shape: Array, softplus: Array) -> Array:
        steps, above, large, frequency = self._tally
        rising = np.log(shape + steps) @ above
        rising += (gammaln(shape + large) - gammaln(shape + _SUMMED_COUNTS)) @ frequency
        tail = softplus @ self.events + shape[:, 0] * (softplus @ self.size)
        return np.asarray(rising + points @ self._totals - tail)

    @cached_property
    def _tally(self) -> tuple[Array, Array, Array, Array]:
        """Gamma(shape + y) / Gamma(shape) is a product, and quicker as one while y is small."""
        steps = np.arange(min(self.counts.max(), _SUMMED_COUNTS))
        large = self.counts > _SUMMED_COUNTS
        above = (self.counts > steps[:, None]) @ self.frequency
        return steps, above, self.counts[large], self.frequency[large]

    def _rising_derivatives(self, shape: Array) -> tuple[Array, Array]:
        """Two derivatives of sum log(Gamma(shape + y) / Gamma(shape)) by log(shape)."""
        steps, above, large, frequency = self._tally
        share = shape / (shape + steps)
        slope, curvature = share @ above, (share * (1 - share)) @ above
        if len(large):
            first = shape * (digamma(shape + large) - digamma(shape + _SUMMED_COUNTS))
            second = shape**2 * (zeta(2, shape + large) - zeta(2, shape + _SUMMED_COUNTS))
            slope, curvature = slope + first @ frequency, curvature + (first + second) @ frequency
        return slope, curvature


@dataclass(frozen=True)
class Linear:
    """Normal outcomes of `size` patients, reduced to rows with the same sums of squares."""

    design: Array
    outcome: Array
    size: float

    @property
    def rows(self) -> int:
        return len(self.design)

    def value(self, points: Array) -> Array:
        residual = self.outcome - points[:, :-1] @ self.design.T
        squares = (residual**2).sum(axis=1) * capped_exp(-2 * points[:, -1])
        return np.asarray(-self.size * points[:, -1] - squares / 2)

    def derivatives(self, points: Array) -> Derivatives:
        residual = self.outcome - points[:, :-1] @ self.design.T
        precision = capped_exp(-2 * points[:, -1])
        squares = (residual**2).sum(axis=1) * precision
        score = precision[:, None] * (residual @ self.design)
        information = np.empty((*points.shape, points.shape[1]))
        information[:, :-1, :-1] = precision[:, None, None] * (self.design.T @ self.design)
        information[:, -1, :-1] = information[:, :-1, -1] = 2 * score
        information[:, -1, -1] = 2 * squares
        value = -self.size * points[:, -1] - squares / 2
        return value, np.column_stack([score, squares - self.size]), information


@dataclass(frozen=True)
class Gaussian:
    """Independent normal priors."""

    mean: Array
    sd: Array

    @property
    def rows(self) -> int:
        return len(self.mean)

    def value(self, points: Array) -> Array:
        return np.asarray(-(((points - self.mean) / self.sd) ** 2).sum(axis=1) / 2)

    def derivatives(self, points: Array) -> Derivatives:
        information = np.broadcast_to(np.diag(self.sd**-2.0), (*points.shape, self.rows))
        return self.value(points), (self.mean - points) / self.sd**2, information
