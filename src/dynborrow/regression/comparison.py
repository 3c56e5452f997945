"""How each historical trial's controls differ from the current ones, given the covariates."""

from dataclasses import dataclass

import numpy as np

from dynborrow.distributions import Fixed, Summary
from dynborrow.regression.fit import summarise
from dynborrow.regression.layout import Key, Layout
from dynborrow.regression.posterior import explore
from dynborrow.regression.problem import Problem
from dynborrow.regression.schemes import Hierarchy
from dynborrow.regression.terms import Array

# So wide, on the link scale, that each trial's level is its own.
_FREE_SPREAD = 5.0


@dataclass(frozen=True)
class Drift:
    """Historical minus current level on the link scale. `overall` weights trials by their size.

    `p_value` is twice the posterior probability that the overall difference has the other sign.
    """

    by_trial: dict[str, Summary]
    overall: Summary
    p_value: float


def drift(problem: Problem) -> Drift | None:
    """None if there are no current controls, or if the control level is not borrowed."""
    if problem.current.patients.treated.all() or not problem.shares(
        problem.history[0], "intercept"
    ):
        return None
    sizes = np.array([np.sum(~trial.patients.treated) for trial in problem.history])
    if not sizes.any():
        return None

    def differences(layout: Layout, parameters: Array) -> dict[str, Array]:
        columns = [layout.index(Key("shift", "intercept", t.name)) for t in problem.trials]
        gaps = parameters[:, columns[:-1]] - parameters[:, columns[-1:]]
        return {"overall": gaps @ sizes / sizes.sum()} | {str(k): g for k, g in enumerate(gaps.T)}

    unit = problem.summary.unit**-0.5 if problem.model.endpoint == "normal" else 1.0
    free = Hierarchy(Fixed(_FREE_SPREAD * unit), "tau", exchangeable=True)
    draws = explore(problem, free, differences).chains.draws
    above = float(np.mean(draws["overall"] > 0))
    return Drift(
        {t.name: summarise(draws[str(k)]) for k, t in enumerate(problem.history) if sizes[k]},
        summarise(draws["overall"]),
        2 * min(above, 1 - above),
    )
