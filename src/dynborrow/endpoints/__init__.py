"""Endpoints: each supplies a likelihood, a link, a conjugate family and default priors."""

from dynborrow.endpoints.base import Arms, ArmValues, Endpoint
from dynborrow.endpoints.binary import Binomial
from dynborrow.endpoints.effects import Effect
from dynborrow.endpoints.normal import Estimate, Gaussian
from dynborrow.endpoints.poisson import Poisson, Survival

ENDPOINTS: dict[str, type[Endpoint]] = {
    endpoint.name: endpoint for endpoint in (Binomial, Gaussian, Poisson, Survival, Estimate)
}

__all__ = [
    "ENDPOINTS",
    "ArmValues",
    "Arms",
    "Binomial",
    "Effect",
    "Endpoint",
    "Estimate",
    "Gaussian",
    "Poisson",
    "Survival",
]
