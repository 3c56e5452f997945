"""The conventional trial with which the hybrid design is compared."""

from itertools import count

import numpy as np


def fisher_power(
    control: float, effect: float, n_control: int, n_treated: int, alpha: float
) -> float:
    """Of the one-sided exact test, by summing over all results."""
    from scipy.stats import binom, hypergeom

    controls, treated = np.arange(n_control + 1)[:, None], np.arange(n_treated + 1)
    p_values = hypergeom.sf(treated - 1, n_control + n_treated, controls + treated, n_treated)
    chances = binom.pmf(controls, n_control, control) * binom.pmf(
        treated, n_treated, control + effect
    )
    return float(chances[p_values <= alpha].sum())


def smallest_fisher_trial(
    control: float, effect: float, ratio: float, alpha: float, power: float
) -> int:
    """The patients in both arms."""
    sizes = ((n, round(ratio * n)) for n in count(1))
    return next(sum(arms) for arms in sizes if fisher_power(control, effect, *arms, alpha) >= power)
