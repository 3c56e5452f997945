"""Bayesian dynamic borrowing for clinical trials.

The names exported here are the public interface. They are imported on first use, so that the
command line and the workflow's jobs load only what they need.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "errors": ["InputError"],
    "distributions": [
        "Beta",
        "Gamma",
        "Normal",
        "Mixture",
        "HalfNormal",
        "HalfCauchy",
        "LogNormal",
        "Uniform",
    ],
    "endpoints": ["Binomial", "Gaussian", "Poisson", "Survival", "Estimate"],
    "analysis": ["analyse", "Success"],
}


def _homes() -> dict[str, str]:
    return {name: module for module, names in _EXPORTS.items() for name in names}


def __getattr__(name: str) -> Any:
    if name in _homes():
        return getattr(import_module(f"dynborrow.{_homes()[name]}"), name)
    raise AttributeError(f"module 'dynborrow' has no attribute '{name}'")
