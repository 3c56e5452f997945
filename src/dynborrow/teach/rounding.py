"""Round numbers for the steps of sliders and axes."""

import math

import numpy as np

from dynborrow.numerics import Array


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10, 20) if step * power >= least * (1 - 1e-9))


def round_ticks(low: float, high: float, most: int = 6) -> Array:
    step = round_step((high - low) / most)
    return step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)


def to_digits(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")
