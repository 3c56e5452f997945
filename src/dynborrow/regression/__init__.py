"""Borrowing from patient-level data, by regression.

`problem.prepare` turns patients and settings into a regression problem, and `fit.fit` samples one
method's posterior for it. The rest serves those two.
"""
