"""A batch of densities on the real line, held as polynomials on shared panels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from dynborrow.numerics import Array
from dynborrow.numerics.logs import log
from dynborrow.numerics.panels import (
    NEGLIGIBLE,
    Landmarks,
    LogDensity,
    resolve,
    rule,
    to_coefficients,
)
from dynborrow.numerics.roots import bracketed


@cache
def _powers_to_legendre(terms: int) -> Array:
    return np.column_stack(
        [
            np.pad(legendre.leg2poly(row[: n + 1]), (0, terms - n - 1))
            for n, row in enumerate(np.eye(terms))
        ]
    )


@cache
def _integration(terms: int) -> Array:
    """The matrix that turns a Legendre series into its integral from -1."""
    return np.asarray(legendre.legint(np.eye(terms), lbnd=-1, axis=1))


def _legendre(place: Array, terms: int) -> Array:
    """As ``legvander``, in two array operations in place of a loop."""
    powers = np.vander(place.ravel(), terms, increasing=True)
    return np.asarray((powers @ _powers_to_legendre(terms)).reshape(*place.shape, terms))


@dataclass(frozen=True, eq=False)
class Piecewise:
    """Densities from their values at Gauss-Legendre nodes, shape (panel, batch, node)."""

    edges: Array
    values: Array

    def __len__(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def nodes(self) -> Array:
        return rule(self.edges, self.values.shape[-1])[0].ravel()

    @cached_property
    def masses(self) -> Array:
        """The probability that each node stands for, shape (batch, nodes)."""
        weights = rule(self.edges, self.values.shape[-1])[1]
        return np.asarray(
            (self.values * weights[:, None]).transpose(1, 0, 2).reshape(len(self), -1)
        )

    @cached_property
    def _density(self) -> Array:
        return np.asarray(self.values @ to_coefficients(self.values.shape[-1]))

    @cached_property
    def _cumulative(self) -> Array:
        widths = np.diff(self.edges)[:, None, None]
        series = self._density @ _integration(self.values.shape[-1]) * (widths / 2)
        within = self._density[..., 0] * widths[..., 0]
        series[..., 0] += np.cumsum(within, axis=0) - within
        return np.asarray(series)

    def _evaluate(self, series: Array, x: Array) -> Array:
        groups = np.clip(x.reshape(len(x), -1), self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], groups[:, groups.shape[1] // 2])
        lower, upper = self.edges[panel, None], self.edges[panel + 1, None]
        place = np.clip(2 * (groups - lower) / (upper - lower) - 1, -1, 1)
        basis = _legendre(place, series.shape[-1])
        values = series[panel] @ basis.transpose(0, 2, 1)
        return np.asarray(values.transpose(1, 0, 2).reshape(len(self), -1))

    def density(self, x: Array) -> Array:
        """Shape (batch, points). If ``x`` is a matrix, each of its rows must lie in one panel."""
        inside = (x >= self.edges[0]) & (x <= self.edges[-1])
        return np.asarray(self._evaluate(self._density, x) * inside.ravel())

    def cdf(self, x: Array) -> Array:
        """Shape (batch, points). If ``x`` is a matrix, each of its rows must lie in one panel."""
        return self._evaluate(self._cumulative, x)

    def quantiles(self, levels: Array) -> Array:
        """Shape (batch, levels)."""
        reached = self._cumulative.sum(axis=-1)
        panel = (reached[:-1, :, None] < levels).sum(axis=0)
        series = self._cumulative[panel, np.arange(len(self))[:, None]]

        def excess(place: Array) -> Array:
            basis = _legendre(place, series.shape[-1])
            return np.asarray((series * basis).sum(axis=-1) - levels)

        place = bracketed(excess, -np.ones(panel.shape), np.ones(panel.shape), 1e-11)
        return np.asarray(self.edges[panel] + np.diff(self.edges)[panel] * (place + 1) / 2)


@dataclass(frozen=True, eq=False)
class Table(Piecewise):
    """Densities tabulated from their logs, which are kept for integrals that reach further."""

    log_density: LogDensity
    landmarks: Landmarks
    log_mass: Array

    @classmethod
    def of(cls, log_density: LogDensity, landmarks: Landmarks) -> "Table":
        edges, values, log_mass, _ = resolve(log_density, landmarks)
        return cls(edges, values, log_density, landmarks, log_mass)

    def moments(
        self, value: Callable[[Array], Array], exponentiate: bool = False
    ) -> tuple[Array, Array]:
        """Mean and variance of value(x), or of its exponential.

        A moment that does not exist is infinite, or nan if even its sign is open. So is one that
        exists only formally, because most of it comes from where the density is negligible.
        """
        at_nodes = value(self.nodes)
        if exponentiate:
            at_nodes = np.exp(np.minimum(at_nodes, 300))
        mean = self.masses @ at_nodes
        spread = self.masses * (at_nodes - mean[:, None]) ** 2
        variance = spread.sum(axis=1)
        order = self.values.shape[-1]
        outermost = spread[:, :order].sum(axis=1) + spread[:, -order:].sum(axis=1)
        if (outermost <= 1e-9 * variance).all() and np.abs(at_nodes).max() < np.exp(249):
            return mean, variance
        if exponentiate:
            first, second = self._expect_exp(value, 1), self._expect_exp(value, 2)
            finite = np.isfinite(second)
            return first, np.where(
                finite, np.maximum(second - np.where(finite, first, 0) ** 2, 0), np.inf
            )
        floor = self.masses[:, None, :] @ np.abs(at_nodes - mean[:, None])[..., None]

        def log_distance(x: Array) -> Array:
            return np.asarray(np.log(np.hypot(value(x) - mean[:, None], floor[:, 0])))

        exists = np.isfinite(self._expect_exp(log_distance, 1))
        variance = self._expect_exp(log_distance, 2) - floor[:, 0, 0] ** 2
        return np.where(exists, mean, np.nan), variance

    def _expect_exp(self, value: Callable[[Array], Array], power: int) -> Array:
        """E exp(power * value(x)), on panels of its own: its mass can lie far out in a tail."""
        edges, values, log_mass, died_away = resolve(
            lambda x: self.log_density(x) + power * value(x), self.landmarks
        )
        weighted, log_ratio = Piecewise(edges, values), log_mass - self.log_mass
        nodes = values.transpose(1, 0, 2).reshape(len(self), -1)
        heights = log(nodes) + log_ratio[:, None] - power * value(weighted.nodes)
        remote = heights < np.log(self.values.max(axis=(0, 2)))[:, None] + NEGLIGIBLE
        exists = died_away & (log_ratio < 300) & ((weighted.masses * remote).sum(axis=1) < 0.5)
        return np.where(exists, np.exp(np.minimum(log_ratio, 300)), np.inf)
