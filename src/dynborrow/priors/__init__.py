"""Priors for the new trial's parameter: the one thing that a method makes."""

from dynborrow.priors.base import Prior

__all__ = ["Prior"]
