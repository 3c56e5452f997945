"""Bayesian dynamic borrowing for clinical trials."""
