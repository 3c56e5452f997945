"""The meta-analytic predictive prior (Neuenschwander et al. 2010)."""

from dataclasses import dataclass, replace
from typing import Self

from dynborrow.distributions import Conjugate, Fixed, Heterogeneity, Normal
from dynborrow.distributions.heterogeneity import read_heterogeneity
from dynborrow.endpoints import Arms
from dynborrow.methods import options
from dynborrow.methods.base import Description, Method
from dynborrow.methods.options import option
from dynborrow.methods.references import NEUENSCHWANDER_2010
from dynborrow.priors import Prior
from dynborrow.priors.predictive import Predictive


def spread_in_words(prior: Heterogeneity) -> str:
    return f"is fixed at {prior.value:.6g}" if isinstance(prior, Fixed) else f"has a {prior} prior"


def spread_formula(symbol: str, prior: Heterogeneity) -> str:
    return (
        f"{symbol} = {prior.value:.6g}"
        if isinstance(prior, Fixed)
        else rf"{symbol} \sim {prior.latex()}"
    )


@dataclass(frozen=True, kw_only=True)
class Hierarchy(Method):
    """The options of a model in which trials vary about a mean on the link scale."""

    tau: Heterogeneity | None = option(
        None, read_heterogeneity, "The prior of the SD between trials, on the link scale."
    )
    mean: Normal | None = option(
        None, options.normal, "The prior of the mean over trials, on the link scale."
    )

    def hyperpriors(self, history: Arms) -> tuple[Heterogeneity, Normal]:
        endpoint = history.endpoint
        return self.tau or endpoint.default_tau(history), self.mean or endpoint.default_mean(
            history
        )

    def _resolve(self, history: Arms) -> Self:
        tau, mean = self.hyperpriors(history)
        return replace(self, tau=tau, mean=mean)


@dataclass(frozen=True, kw_only=True)
class MAP(Hierarchy):
    """Trials are exchangeable; the prior predicts one more."""

    name = "map"
    title = "Meta-analytic predictive prior"

    def _prior(self, history: Arms, initial: Conjugate) -> Prior:
        return Predictive(history, initial, *self.hyperpriors(history))

    def _describe(self, history: Arms, initial: Conjugate) -> Description:
        tau, mean = self.hyperpriors(history)
        words = (
            f"Lets the {history.endpoint.link_words} vary between trials about a common mean, with "
            "standard deviation tau, and predicts the value in one more trial. The more the trials "
            f"differ, the less is borrowed. The mean has a {mean} prior, and tau "
            f"{spread_in_words(tau)}."
        )
        formula = (
            rf"{history.endpoint.link_latex}_k \sim \operatorname{{N}}(\mu, \tau^2), "
            rf"\quad \mu \sim {mean.latex()}, \quad " + spread_formula(r"\tau", tau)
        )
        return Description(words, formula, (NEUENSCHWANDER_2010,))
