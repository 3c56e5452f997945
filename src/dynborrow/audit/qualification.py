"""Solves problems whose answers are known from elsewhere, to show that an installation is sound."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from dynborrow.analysis import analyse
from dynborrow.audit.chapters.traceability import software_section
from dynborrow.document.model import Column, Document, Paragraph, Row, Section, Table
from dynborrow.document.numbers import number, significant
from dynborrow.document.sheets import Sheet, write_csv
from dynborrow.document.text import badge
from dynborrow.endpoints import ENDPOINTS
from dynborrow.methods import build_method
from dynborrow.priors.ess import prior_ess
from dynborrow.resources import resource

REFERENCE = resource("config", "qualification.yaml")


@dataclass(frozen=True)
class Check:
    case: str
    quantity: str
    reference: float
    computed: float | None
    allowance: float
    source: str

    @property
    def passed(self) -> bool:
        return self.computed is not None and abs(self.computed - self.reference) <= self.allowance

    @property
    def verdict(self) -> str:
        return "pass" if self.passed else "fail"


def qualify(reference: Path = REFERENCE) -> list[Check]:
    return [
        Check(case["name"], name, known, computed, group["allowance"][name], group["source"])
        for group in yaml.safe_load(reference.read_bytes())["groups"]
        for case in group["cases"]
        for name, known, computed in _solve(case)
    ]


def _solve(case: Mapping[str, Any]) -> Iterator[tuple[str, float, float | None]]:
    trials = {f"trial {position}": arm for position, arm in enumerate(case["history"], 1)}
    options = dict(case["method"])
    method = build_method(options.pop("name"), options)
    prior = method.prior(ENDPOINTS[case.get("endpoint", "binary")].arms(trials))
    if "effect" in case:
        summary = analyse(prior, case["control"], case["treatment"]).effect.summary()
        for name, known in case["effect"].items():
            yield name, known, getattr(summary, name)
    for measure, known in case.get("ess", {}).items():
        yield measure, known, prior_ess(prior, measure).value


def checks_sheet(checks: Sequence[Check]) -> Sheet:
    columns = ["case", "quantity", "reference", "computed", "allowance", "verdict", "source"]
    return Sheet(columns, [[getattr(check, column) for column in columns] for check in checks])


def evidence() -> dict[str, bytes]:
    """The table of checks, as a member of a bundle."""
    with tempfile.TemporaryDirectory() as scratch:
        write_csv(checks_sheet(qualify()), table := Path(scratch, "qualification.csv"))
        return {f"evidence/{table.name}": table.read_bytes()}


def qualification_document(checks: Sequence[Check], software: Mapping[str, Any]) -> Document:
    failed = sum(not check.passed for check in checks)
    outcome = (
        f"This installation FAILS: {failed} of {len(checks)} values are beyond their allowance."
        if failed
        else f"This installation passes: all {len(checks)} values are within their allowance."
    )
    scope = (
        "Each problem was solved here, and compared with an answer known from elsewhere. That "
        "shows that the program and its libraries work on this computer. It does not cover every "
        "method, and says nothing of whether a method suits a trial."
    )
    sources = dict.fromkeys(check.source for check in checks)
    tables = [
        _table(f"checks-{position}", [check for check in checks if check.source == source])
        for position, source in enumerate(sources, 1)
    ]
    sections = [Section("Checks", [Paragraph(scope), *tables]), software_section(software, [])]
    return Document("Installation qualification", sections, answer=[outcome], contents=False)


def _table(name: str, checks: Sequence[Check]) -> Table:
    def row(check: Check) -> Row:
        values = (
            number(check.reference, 5),
            number(check.computed, 5),
            significant(check.allowance),
        )
        verdict = badge(check.verdict, "good" if check.passed else "bad")
        return Row([check.case, check.quantity, *values, verdict])

    columns = [
        *(Column(heading, "left") for heading in ("Problem", "Quantity")),
        *map(Column, ("Known", "Computed", "Allowance")),
        Column("Verdict", "left"),
    ]
    return Table(
        name, checks[0].source, columns, list(map(row, checks)), source="tables/qualification.csv"
    )
