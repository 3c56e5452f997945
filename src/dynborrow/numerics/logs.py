"""Sums of numbers that are held as logarithms."""

import numpy as np

from dynborrow.numerics import Array

#: Stands for log(0) where a true infinity would turn a difference into nan.
LOG_ZERO = -1e300


def log(values: Array | float) -> Array:
    """The logarithm, with zero mapped to ``LOG_ZERO`` and no warning."""
    values = np.asarray(values, dtype=float)
    return np.asarray(np.log(values, out=np.full(values.shape, LOG_ZERO), where=values > 0))


def log_sum(logs: Array, axis: int = -1) -> Array:
    """log(sum(exp(logs))). Several times faster than SciPy's on the small arrays used here."""
    peak = np.maximum(logs.max(axis=axis, keepdims=True), LOG_ZERO)
    # The exponential is slow where it underflows. The floor is lost in any sum that holds a 1.
    relative = np.maximum(logs - peak, -100)
    return np.asarray(np.log(np.exp(relative, out=relative).sum(axis=axis)) + peak.squeeze(axis))


def shares(logs: Array, axis: int = -1) -> Array:
    """exp(logs), scaled to sum to one."""
    relative = np.exp(logs - logs.max(axis=axis, keepdims=True))
    return np.asarray(relative / relative.sum(axis=axis, keepdims=True))


def log_mix(chances: Array, logs: Array) -> Array:
    """log(chances @ exp(logs)), over the second last axis of ``logs``."""
    peak = logs.max(axis=-2, keepdims=True)
    return np.asarray(log(chances @ np.exp(np.maximum(logs - peak, -600))) + peak)
