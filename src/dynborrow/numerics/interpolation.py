"""Local polynomial interpolation."""

import numpy as np

from dynborrow.numerics import Array


def lagrange(knots: Array, x: Array | float) -> Array:
    """The weights of the values at ``knots``, along the first axis, for the value at ``x``."""
    weights = np.ones(np.broadcast_shapes(knots.shape, np.shape(x)))
    for i, knot in enumerate(knots):
        for other in np.delete(knots, i, axis=0):
            weights[i] *= (x - other) / (knot - other)
    return weights


def interpolation_matrix(knots: Array, x: Array, order: int = 6) -> Array:
    """Shape (knots, points): each point is interpolated from the ``order`` knots around it."""
    order = min(order, knots.size)
    first = np.clip(np.searchsorted(knots, x) - order // 2, 0, knots.size - order)
    around = first + np.arange(order)[:, None]
    matrix = np.zeros((knots.size, x.size))
    matrix[around, np.arange(x.size)] = lagrange(knots[around], x)
    return matrix
