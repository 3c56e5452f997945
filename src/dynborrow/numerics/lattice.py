"""Shifted rank-1 lattice rules: fixed, evenly spread points in the unit cube.

They are used in place of Sobol points because ``scipy.stats`` takes seconds to import.
"""

from functools import cache

import numpy as np

from dynborrow.numerics import Array

#: Prime numbers of points, each with a primitive root.
SIZES = {61: 2, 127: 3, 257: 3, 541: 2, 1009: 11, 2017: 5, 4001: 3, 8101: 6, 16001: 3}


@cache
def _generator(size: int, dimensions: int) -> Array:
    """A generating vector, built a component at a time (Nuyens and Cools 2006)."""
    powers = np.array([pow(SIZES[size], exponent, size) for exponent in range(size - 1)])
    place = powers / size
    kernel = 2 * np.pi**2 * (place**2 - place + 1 / 6)
    spectrum = np.fft.rfft(kernel)
    product = np.ones(size - 1)
    chosen = [0]
    for _ in range(dimensions - 1):
        product *= 1 + min(0.2, 1 / dimensions) * np.roll(kernel, -chosen[-1])
        errors = np.fft.irfft(spectrum * np.fft.rfft(product).conj(), size - 1)
        # Equally good choices differ by rounding alone; take the first on every machine.
        chosen.append(int(np.argmax(errors <= errors.min() + 1e-9 * np.abs(errors).max())))
    return np.asarray(powers[chosen])


def points(size: int, dimensions: int, copies: int) -> Array:
    """Copies of one lattice, each with its own fixed shift: shape (dimensions, copies, size).

    The tent fold makes the rule second order for smooth integrands that are not periodic.
    """
    # PCG64's raw stream is guaranteed not to change between NumPy versions.
    raw = np.random.PCG64(size).random_raw(dimensions * copies)
    shifts = (raw / 2.0**64).reshape(dimensions, copies, 1)
    lattice = np.outer(_generator(size, dimensions), np.arange(size)) % size / size
    return np.asarray(np.abs(np.abs(2 * lattice[:, None] + (2 * shifts - 2)) - 1))
