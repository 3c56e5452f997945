"""The robust MAP prior, in both of its meanings."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dynborrow.distributions import Conjugate
from dynborrow.distributions.conjugate import read_conjugate
from dynborrow.endpoints import Arms
from dynborrow.errors import InputError
from dynborrow.methods import options
from dynborrow.methods.base import Description
from dynborrow.methods.map import MAP
from dynborrow.methods.options import option
from dynborrow.methods.references import BANBETA, SCHMIDLI
from dynborrow.priors import Prior
from dynborrow.priors.blend import default_vague
from dynborrow.priors.conjugate import check_family
from dynborrow.priors.predictive import Predictive


@dataclass(frozen=True, kw_only=True)
class RobustMAP(MAP):
    """A MAP prior mixed with a vague prior (Schmidli), or with its own inflated self (Banbeta)."""

    weight: float | None = option(
        None, options.share, "The weight of the vague component. Default 0.1."
    )
    vague: Conjugate | None = option(
        None, read_conjugate, "The vague component. Default: unit information."
    )
    inflation: float | None = option(
        None, options.number(1), "In place of 'vague': the component is N(mean, inflation × tau²)."
    )

    name = "robust-map"
    title = "Robust meta-analytic predictive prior"

    def _resolve(self, history: Arms) -> Self:
        if self.vague and self.inflation:
            raise InputError(f"{self.name} has both 'vague' and 'inflation'. Keep one of the two.")
        vague = None if self.inflation else self.vague or default_vague(history)
        if vague:
            check_family(vague.family, history, f"The vague component of {self.name}")
        return replace(super()._resolve(history), vague=vague, weight=self._weight)

    @property
    def _weight(self) -> float:
        return 0.1 if self.weight is None else self.weight

    def _prior(self, history: Arms, initial: Conjugate) -> Prior:
        if self.inflation is None:
            return super()._prior(history, initial).robustify(self._weight, self.vague)
        new_trial = ((1 - self._weight, 1.0), (self._weight, float(np.sqrt(self.inflation))))
        return Predictive(history, initial, *self.hyperpriors(history), new_trial=new_trial)

    def _describe(self, history: Arms, initial: Conjugate) -> Description:
        plain, weight = super()._describe(history, initial), self._weight
        if self.vague:
            words = f"a vague {self.vague} component"
            formula = (
                rf"p(\theta) = {1 - weight:.4g} \, p_{{\mathrm{{MAP}}}}(\theta) + {weight:.4g} "
                rf"\, {self.vague.latex()}"
            )
        else:
            words = (
                f"a component in which the new trial's variance is {self.inflation:g} times tau²"
            )
            formula = (
                rf"{history.endpoint.link_latex} \sim {1 - weight:.4g} \, "
                rf"\operatorname{{N}}(\mu, \tau^2) "
                rf"+ {weight:.4g} \, \operatorname{{N}}(\mu, {self.inflation:g} \, \tau^2)"
            )
        return Description(
            f"{plain.words} Against conflict, weight {weight:.4g} goes to {words}.",
            rf"{plain.formula}, \quad {formula}",
            (*plain.references, SCHMIDLI if self.vague else BANBETA),
        )
