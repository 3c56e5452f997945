"""Distributions that users state, and the summaries of those that the engine computes."""

from dynborrow.distributions.conjugate import Beta, Conjugate, Gamma, Mixture, Normal
from dynborrow.distributions.heterogeneity import (
    Fixed,
    HalfCauchy,
    HalfNormal,
    Heterogeneity,
    LogNormal,
    Uniform,
)
from dynborrow.distributions.summary import Distribution, Summary

__all__ = [
    "Beta",
    "Conjugate",
    "Distribution",
    "Fixed",
    "Gamma",
    "HalfCauchy",
    "HalfNormal",
    "Heterogeneity",
    "LogNormal",
    "Mixture",
    "Normal",
    "Summary",
    "Uniform",
]
