"""All results of a planned trial, analysed, and summed with their probabilities.

Rows are control results and columns are treatment results. The rows are cut into strips, and each
strip takes only the columns that some scenario makes plausible, so that large trials stay small.
A trial that gives one estimate has a single row, and its results are the columns.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from dynborrow.analysis.contrast import Contrast, probit
from dynborrow.analysis.posterior import ArmFit, unborrowed
from dynborrow.analysis.success import TIE, Success
from dynborrow.design.trial import Design, Truths
from dynborrow.endpoints.outcomes import NEGLIGIBLE, Outcomes, outcomes
from dynborrow.numerics import Array
from dynborrow.numerics.interpolation import lagrange

_STRIP = 420


def possible_controls(design: Design, values: Array) -> Outcomes:
    size = design.n_control * design.unit
    return outcomes(
        design.endpoint, design.n_control, design.unit, values, design.prior.jumps(size)
    )


def possible_columns(design: Design, values: Array) -> Outcomes:
    if not design.endpoint.two_arms:
        return possible_controls(design, values)
    jumps = (
        design.treatment_prior.jumps(design.n_treatment * design.unit)
        if design.treatment_prior
        else ()
    )
    return outcomes(design.endpoint, design.n_treatment, design.unit, values, jumps)


@dataclass(frozen=True, eq=False)
class Block:
    """The analyses of some rows with some columns."""

    design: Design
    rows: Outcomes | None
    columns: Outcomes

    @cached_property
    def borrower(self) -> ArmFit:
        """The arm that has the design's prior."""
        results = self.rows if self.design.endpoint.two_arms else self.columns
        return ArmFit(self.design.prior, results.arms if results else None)

    @cached_property
    def contrast(self) -> Contrast:
        design, treated = self.design, None
        if design.endpoint.two_arms:
            treated = ArmFit(
                design.treatment_prior or unborrowed(design.prior), self.columns.arms
            ).table
        return Contrast(self.borrower.table, treated, design.measure.working())

    def oriented(self, values: Array) -> Array:
        """Values from ``contrast``, or one for each borrower result, as (rows, columns)."""
        values = values.reshape(len(values), -1)
        return values if self.design.endpoint.two_arms else values.T

    @cached_property
    def evidence(self) -> list[Array]:
        """For each criterion, the posterior probability that it judges."""
        measure = self.design.measure
        return [
            c.evidence(self.oriented(self.contrast.cdf(c.boundary(measure))))
            for c in self.design.criteria
        ]

    def lead(self, criteria: tuple[Success, ...]) -> Array:
        """How far each result is from failing. It is positive exactly where the trial succeeds."""
        scale = np.asarray if self.design.endpoint.discrete else probit
        pairs = zip(self.evidence, criteria, strict=True)
        return np.asarray(
            np.minimum.reduce([scale(e) - scale(np.array(c.probability + TIE)) for e, c in pairs])
        )


@dataclass(frozen=True, eq=False)
class Strip(Block):
    """A block with the scenarios that reach it, and their probabilities of its rows and columns."""

    scenarios: Array
    treatment: Array
    row_chances: Array
    column_chances: Array

    def average(self, values: Array) -> Array:
        """This strip's part of each scenario's expectation. ``values`` broadcast to the block."""
        columns = (
            self.column_chances
            if values.shape[1] > 1
            else self.column_chances.sum(axis=1, keepdims=True)
        )
        return np.asarray((self.row_chances @ values * columns).sum(axis=1))

    def chance(self, lead: Array) -> Array:
        """This strip's part of the probability that ``lead`` is positive."""
        lead = np.broadcast_to(lead, (self.row_chances.shape[1], len(self.columns)))
        if self.columns.runs is None:
            return self.average((lead > 0).astype(float))
        # On a continuous scale, find where the lead changes sign, and use the exact normal tail.
        first, row, column, place, sign = crossings(lead, self.columns)
        beyond = special.ndtr((self.treatment[:, None] - place) * np.sqrt(self.columns.size))
        changes = (self.row_chances[:, row] * beyond) @ (sign * self.columns.runs[column])
        return np.asarray(
            self.row_chances @ ((lead[:, first] > 0) @ self.columns.runs[first]) + changes
        )


def crossings(lead: Array, columns: Outcomes) -> tuple[Array, Array, Array, Array, Array]:
    """The first column of each run; and the row, column, place and sign of each change of sign."""
    values = columns.arms.estimates
    within = np.diff(values) > 0
    change = np.diff((lead > 0).astype(int)) * within
    row, column = np.nonzero(change)
    before, after = lead[row, column], lead[row, column + 1]
    gaps = np.diff(values)
    line = values[column] + gaps[column] * before / (before - after)
    # A cubic is closer than the line, unless its four nodes span a jump or the end of a run.
    around = np.clip(column + np.arange(-1, 3)[:, None], 0, values.size - 1)
    with np.errstate(all="ignore"):
        cubic = (lagrange(lead[row, around], 0.0) * values[around]).sum(axis=0)
    even = np.diff(values[around], axis=0).min(axis=0, initial=np.inf) > 1e-3 * np.median(gaps)
    place = np.where(even & (np.abs(cubic - line) < 0.1 * gaps[column]), cubic, line)
    return np.flatnonzero(np.append(True, ~within)), row, column, place, change[row, column]


def strips(design: Design, truths: Truths) -> Iterator[Strip]:
    columns = possible_columns(design, truths.treatment)
    if not (design.n_control and design.endpoint.two_arms):
        scenarios = np.arange(truths.effect.size)
        yield _strip(design, None, columns, scenarios, truths, np.ones((scenarios.size, 1)))
        return
    values, repeat = np.unique(truths.control, return_inverse=True)
    controls = possible_controls(design, values)
    for part in np.array_split(np.arange(len(controls)), -(-len(controls) // _STRIP)):
        chances = controls.take(part).probabilities(values)
        scenarios = np.flatnonzero((chances.max(axis=1) > NEGLIGIBLE)[repeat])
        if scenarios.size:
            likely = chances.max(axis=0) > NEGLIGIBLE
            yield _strip(
                design,
                controls.take(part[likely]),
                columns,
                scenarios,
                truths,
                chances[:, likely][repeat[scenarios]],
            )


def _strip(
    design: Design,
    rows: Outcomes | None,
    columns: Outcomes,
    scenarios: Array,
    truths: Truths,
    row_chances: Array,
) -> Strip:
    values, repeat = np.unique(truths.treatment[scenarios], return_inverse=True)
    chances = columns.probabilities(values)
    likely = np.flatnonzero(chances.max(axis=0) > NEGLIGIBLE)
    return Strip(
        design,
        rows,
        columns.take(likely),
        scenarios,
        values[repeat],
        row_chances,
        chances[:, likely][repeat],
    )


def total(
    parts: Iterator[Strip] | list[Strip], count: int, part: Callable[[Strip], Array]
) -> Array:
    """Add up each strip's part, for ``count`` scenarios."""
    sums = np.zeros(count)
    for strip in parts:
        sums[strip.scenarios] += part(strip)
    return sums
