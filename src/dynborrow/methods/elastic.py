"""The elastic prior (Jiang et al. 2023)."""

from dataclasses import dataclass

import numpy as np

from dynborrow.distributions import Conjugate
from dynborrow.endpoints import Arms
from dynborrow.methods.base import Description
from dynborrow.methods.logistic import LOGISTIC_FORMULA, Logistic
from dynborrow.methods.references import JIANG
from dynborrow.numerics import Array
from dynborrow.priors import Prior
from dynborrow.priors.adaptive import AdaptivePrior
from dynborrow.priors.conjugate import InflatedPrior

#: At g = 0 the prior would be improper, so it always keeps this many patients' worth.
_LEAST = 0.01


@dataclass(frozen=True, kw_only=True)
class Elastic(Logistic):
    """The pooled history's posterior, with its information multiplied by g(T)."""

    name = "elastic"
    title = "Elastic prior"
    agreeing_weight = 0.99

    def discrepancy(self, trial: Arms, control: Arms) -> Array:
        """From the score test's chi-squared, which for a binary endpoint is Pearson's."""
        common = (trial.total + control.total) / (trial.size + control.size)
        variance = trial.family.variance(common) * (1 / trial.size + 1 / control.size)
        squared = (control.estimates - trial.estimates) ** 2 / np.maximum(variance, 1e-300)
        return np.asarray(np.maximum(trial.patients, control.patients) ** -0.25 * squared)

    def _prior(self, history: Arms, initial: Conjugate) -> Prior:
        def inflated(factor: Array) -> Prior:
            factor = np.maximum(factor, min(_LEAST / history.patients.sum(), 1))
            return InflatedPrior(history, initial, np.repeat(factor[:, None], len(history), axis=1))

        return AdaptivePrior(
            history,
            initial,
            inflated(np.ones(1)),
            lambda control: inflated(self.weights(history.pooled(), control)),
        )

    def _describe(self, history: Arms, initial: Conjugate) -> Description:
        words = (
            f"Updates the initial prior, {initial}, with the pooled history, and multiplies the "
            "result's information by g, a logistic function of a scaled chi-squared statistic T "
            f"for the difference from the new controls. {self.calibration_in_words()}"
        )
        formula = (
            r"p(\theta) \propto \left[\pi_0(\theta) \prod_k L_k(\theta)\right]^{g(T)} \text{ on "
            r"the link scale}, "
            rf"\quad {LOGISTIC_FORMULA}, \quad T = \operatorname{{max}}(n, n_0)^{{-1/4}} \chi^2"
        )
        return Description(words, formula, (JIANG,))
