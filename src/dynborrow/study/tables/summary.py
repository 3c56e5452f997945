"""Turns a table with a row for each arm into checked arms."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dynborrow.study import limits
from dynborrow.study.names import FORBIDDEN
from dynborrow.study.problems import quoted
from dynborrow.study.resolved import ArmRecord
from dynborrow.study.sections.data import DataFile
from dynborrow.study.tables.numbers import (
    Notation,
    demand,
    find_notation,
    is_number,
    parse_number,
    read_numbers,
)
from dynborrow.study.tables.table import Floats, Mask, Table
from dynborrow.study.tables.timing import read_timing
from dynborrow.study.tables.vocabulary import SUMMARY_COLUMNS, Layout

_COUNT_CELL = re.compile(
    r"(?P<events>[\d.,'’ ]+?)"
    r"(?: ?(?:/|of) ?(?P<n>[\d.,'’ ]+?))?"
    r"(?: ?\( ?(?P<percent>\d{1,3}(?:[.,]\d{1,9})?) ?%? ?\))?"
)


@dataclass(frozen=True)
class SummaryRules:
    endpoint: str
    covariates: Sequence[str] = ()
    fractional_events: bool = False

    @property
    def layout(self) -> Layout:
        columns = SUMMARY_COLUMNS[self.endpoint]
        spare = ("n",) if self.endpoint == "estimate" else ("arm",)
        optional = ("study", *spare, "year", "date")
        return Layout(columns, optional, tuple(c for c in self.covariates if c not in optional))


def read_arms(table: Table, entry: DataFile, rules: SummaryRules) -> list[tuple[str, ArmRecord]]:
    """Each row's place and arm. A cell with a problem is listed, and is NaN here."""
    table, inside = _split_counts(table)
    numeric = [
        n for n in ("n", "events", "mean", "sd", "exposure", "estimate", "se") if n in table.columns
    ]
    whole = ("n",) if rules.fractional_events else ("n", "events")
    evidence = [*numeric, *rules.layout.covariates]
    notation = find_notation(table, evidence, whole, entry.decimal, entry.missing_codes)
    values: dict[str, Floats] = {
        name: read_numbers(table, name, notation, required=name in rules.layout.required)
        for name in numeric
    }
    values = _checked(table, values, rules)
    _check_inside(table, inside, values, notation)
    traits = [n for n in rules.layout.covariates if n in table.columns]
    timing = read_timing(table, notation)
    return [
        (
            table.place(row),
            ArmRecord(
                study=table.columns["study"][row],
                arm=table.columns["arm"][row],
                values={n: _plain(n, v[row]) for n, v in values.items() if not np.isnan(v[row])},
                traits=timing[row] | _traits(table, row, traits, notation),
            ),
        )
        for row in range(len(table))
    ]


def _split_counts(table: Table) -> tuple[Table, list[dict[str, str]]]:
    """Takes '23/107' and '23 (21.5%)' apart. The parts beside the count are returned."""
    if "events" not in table.columns:
        return table, []
    typed = table.columns["events"]

    def parts(text: str) -> dict[str, str]:
        match = _COUNT_CELL.fullmatch(text) if len(text) < 60 else None
        return match.groupdict("") if match else {"events": text, "n": "", "percent": ""}

    inside = [parts(typed[row]) for row in range(len(table))]
    if any(cell["n"] for cell in inside):
        table.notes.append(f"Counts such as 3/12 in {table.name} were read as events out of n.")
    if "n" not in table.columns:
        table = table.with_column("n", typed.renamed(lambda text: parts(text)["n"]))
    return table.with_column("events", typed.renamed(lambda text: parts(text)["events"])), inside


def _checked(table: Table, values: dict[str, Floats], rules: SummaryRules) -> dict[str, Floats]:
    values = dict(values)

    def require(name: str, holds: Mask, why: str) -> None:
        values[name] = demand(table, name, values[name], holds, why)

    if (n := values.get("n")) is not None:
        require(
            "n", (n >= 1) & (n == np.round(n)), "must be a whole number of patients, 1 or more."
        )
        require("n", n <= limits.ARM_SIZE, f"is above the limit of {limits.ARM_SIZE:,} patients.")
    for name in (name for name in ("sd", "se", "exposure") if name in values):
        require(name, values[name] >= 1 / limits.MAGNITUDE, "must be above zero.")
    if (events := values.get("events")) is None:
        return values
    require("events", events >= 0, "is negative, which a count cannot be.")
    if not rules.fractional_events:
        require(
            "events",
            events == np.round(events),
            "is not a whole number. Give the count, not a percentage or a proportion. "
            "(For weighted historical counts, set 'fractional_events: true'.)",
        )
    if rules.endpoint != "count":  # only there can a patient have several events
        events, n = values["events"], values["n"]
        table.flag(
            events > n,
            "events",
            lambda row: (
                f"{events[row]:.15g} events are more than the {n[row]:.15g} patients (n). "
                "Check whether the two are swapped, or the events are a percentage."
            ),
        )
    return values


def _check_inside(
    table: Table, inside: list[dict[str, str]], values: dict[str, Floats], notation: Notation
) -> None:
    """A total or a percentage typed beside a count has to agree with the row."""
    for row, cell in enumerate(inside):
        events, n = values["events"][row], values["n"][row]
        if np.isnan(events + n):
            continue
        if cell["n"] and notation.value(cell["n"]) != n:
            message = f"the count is out of {cell['n']}, but n is {n:.15g}. Correct one of them."
            table.problems.add(table.place(row, "events"), message)
        elif percent := cell["percent"].replace(",", "."):
            last_digit = 10.0 ** -len(percent.partition(".")[2])
            if abs(parse_number(percent, "point") - 100 * events / n) > last_digit:
                table.problems.add(
                    table.place(row, "events"),
                    f"{events:.15g} of {n:.15g} is {100 * events / n:.1f}%, but the brackets say "
                    f"{cell['percent']}. Correct the cell, or give the count alone.",
                )


def _traits(table: Table, row: int, names: list[str], notation: Notation) -> dict[str, float | str]:
    traits: dict[str, float | str] = {}
    for name in names:
        text = table.columns[name][row]
        if notation.is_missing(text):
            continue
        if not is_number(text):
            traits[name] = text
            if FORBIDDEN.search(text):
                table.problems.add(
                    table.place(row, name), f"{quoted(text)} holds a control character."
                )
        elif abs(value := notation.value(text)) <= limits.MAGNITUDE:
            traits[name] = value
        else:
            why = notation.fault(text) if np.isnan(value) else f"{quoted(text)} is too large."
            table.problems.add(table.place(row, name), why)
    return traits


def _plain(name: str, value: float) -> float:
    """Counts are written as 693, not 693.0."""
    return int(value) if name in ("n", "events") and value == int(value) else float(value)
