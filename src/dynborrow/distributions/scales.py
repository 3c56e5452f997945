"""Increasing maps from the link scale to a scale on which results are stated or compared."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from dynborrow.numerics import Array


@dataclass(frozen=True)
class Scale:
    """``value`` leaves the link scale; ``inverse`` returns, to infinity from out of range."""

    value: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    #: The log of the derivative of ``value``.
    log_slope: Callable[[Array], Array]
    #: Whether ``value`` is exp, whose moments have to be found in logs.
    exponential: bool = False

    def shift(self, x: Array, by: Array | float) -> Array:
        """The point whose value exceeds that of ``x`` by ``by``."""
        # A rate of exp(-1000) is zero as a float but still ordered on the link scale.
        return np.where(by == 0, x, self.inverse(self.value(x) + by))


def _log(values: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.maximum(values, 0)))


IDENTITY = Scale(np.asarray, np.asarray, np.zeros_like)
PROBABILITY = Scale(
    special.expit,
    lambda p: special.logit(np.clip(p, 0, 1)),
    lambda x: special.log_expit(x) + special.log_expit(-x),
)
LOG_PROBABILITY = Scale(
    special.log_expit,
    lambda v: np.minimum(v, 0) - _log(-np.expm1(np.minimum(v, 0))),
    lambda x: special.log_expit(-x),
)
LOG_RATE_TO_RATE = Scale(lambda x: np.exp(np.minimum(x, 250)), _log, np.asarray, exponential=True)
