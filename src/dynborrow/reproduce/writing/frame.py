"""What the reports on all papers share: the scoreboard, the differences and the rules."""

from collections import Counter
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

from dynborrow.document.model import (
    Block,
    Column,
    Document,
    Facts,
    Headline,
    Items,
    Paragraph,
    Row,
    Section,
    Table,
)
from dynborrow.document.numbers import MISSING, counted, number, significant
from dynborrow.document.text import Text, capitalised, listed, prose, sentences
from dynborrow.report.study import Report
from dynborrow.reproduce.comparison import Comparison, comparison_sheet
from dynborrow.reproduce.computing.tolerances import RULES
from dynborrow.reproduce.papers import PAPERS
from dynborrow.reproduce.writing.evidence import Evidence, Writing, as_computed, as_printed
from dynborrow.reproduce.writing.exhibits import SOURCE, VERDICTS


def compose(paper: str, comparisons: Sequence[Comparison], extras: Mapping[str, Any]) -> Report:
    module = import_module(f"{__package__}.{paper}")
    order = list(module.CONTENTS)
    evidence = Evidence(sorted(comparisons, key=lambda c: order.index(c.address.item)), extras)
    writing: Writing = module.text(evidence)
    counts = Counter(each.verdict for each in comparisons)
    document = Document(
        f"Reproduced: {PAPERS[paper].title}",
        [_differences(evidence, writing), *writing.chapters],
        subtitle=writing.citation,
        answer=[sentences(_totals(evidence), writing.answer)],
        headlines=[Headline(words, number(counts[v], 0)) for v, (words, _) in VERDICTS.items()],
        opening=[_scoreboard(evidence, module.CONTENTS)],
        appendices=[*writing.appendices, *_unexplained(evidence), _rules(evidence, writing)],
    )
    return Report(
        document, {"comparison": comparison_sheet(evidence.comparisons), **writing.sheets}
    )


def _totals(evidence: Evidence) -> str:
    agree, explained, unexplained, _ = (len(evidence.of(verdict=v)) for v in VERDICTS)
    return (
        f"Of the {agree + explained + unexplained:,} printed numbers and statements that can be "
        f"checked, {agree:,} agree with ours as they stand, and {explained:,} more do under "
        f"another reading that we computed. That leaves {unexplained or 'none'} unexplained."
    )


def _scoreboard(evidence: Evidence, contents: Mapping[str, str]) -> Table:
    def counts(*items: str) -> list[str]:
        found = (len(evidence.of(*items, verdict=verdict)) for verdict in VERDICTS)
        return [number(count, 0) if count else MISSING for count in found]

    columns = [
        Column("In the paper", "left"),
        Column("Subject", "left"),
        Column("Agrees", "right"),
        Column("Explained", "right", "Differs"),
        Column("Unexplained", "right", "Differs"),
        Column("Not checkable", "right"),
    ]
    rows = [Row([item.split(",")[0], subject, *counts(item)]) for item, subject in contents.items()]
    caption = prose("The verdicts, for each part of the paper. [section:rules] gives the rules.")
    return Table(
        "scoreboard",
        caption,
        columns,
        [*rows, Row(["All", "", *counts()], "strong")],
        source=SOURCE,
    )


def _differences(evidence: Evidence, writing: Writing) -> Section:
    rows: list[list[Text]] = []
    for reason, letter in evidence.letters.items():
        explained = evidence.explained_by(reason)
        places = list(dict.fromkeys(each.address.item.split(",")[0] for each in explained))
        rows.append([letter, capitalised(reason), listed(places), number(len(explained), 0)])
    columns = [
        *(Column(heading, "left") for heading in ("Mark", "Reading", "Where")),
        Column("Numbers"),
    ]
    caption = (
        "The readings that explain a difference. Each was computed, and lands on the printed value "
        "by the same rule of tolerance. That shows what could have happened, and not what did."
    )
    table = Table("explanations", caption, columns, rows, source=SOURCE)
    guide = Paragraph(
        "A table or section that is a link belongs to this report. Any other is the paper's."
    )
    blocks: list[Block] = [guide, Items(writing.findings, numbered=True), table]
    return Section("What we found", blocks, "findings")


def _unexplained(evidence: Evidence) -> list[Section]:
    def gap(each: Comparison) -> str:
        return significant(abs((each.computed or 0) - float(each.printed.text)), 3)

    left = evidence.of(verdict="differs-unexplained")
    rows: list[Row] = []
    for item in dict.fromkeys(each.address.item for each in left):
        rows += [Row([item], "heading")]
        rows += [
            Row(
                [
                    c.address.row,
                    c.address.column,
                    as_printed(c),
                    as_computed(c),
                    gap(c),
                    significant(c.tolerance, 3),
                ]
            )
            for c in left
            if c.address.item == item
        ]
    columns = [
        Column("Row", "left"),
        Column("Column", "left"),
        *map(Column, ("Printed", "Computed", "Difference", "Tolerance")),
    ]
    caption = f"The {counted(len(left), 'difference')} that no reading of ours explains."
    table = Table("unexplained", caption, columns, rows, source=SOURCE)
    return [Section("Differences left unexplained", [table], "unexplained")] if left else []


def _rules(evidence: Evidence, writing: Writing) -> Section:
    used = {each.ours.tolerance.rule for each in evidence.comparisons if each.ours}
    words = prose(
        "We computed each number from the paper's data and settings. The jobs that do so never see "
        "a printed value. A number **agrees** if ours is within the tolerance for its kind, below. "
        "A difference is **explained** only if we computed another reading and it lands there too. "
        "`{source}` has a row for every number.",
        source=SOURCE,
    )
    gaps = Items([*_not_checkable(evidence), *writing.not_covered])
    blocks: list[Block] = [
        Paragraph(words),
        Facts([rule for name, rule in RULES.items() if name in used]),
        Section("What could not be checked, or is not covered", [gaps]),
    ]
    return Section("How the verdicts were reached", blocks, "rules")


def _not_checkable(evidence: Evidence) -> list[str]:
    places: dict[str, list[str]] = {}
    for each in evidence.of(verdict="not-checkable"):
        places.setdefault(each.note, []).append(each.address.item)
    return [
        f"{listed(list(dict.fromkeys(items)))}, {counted(len(items), 'entry', 'entries')}. {why}"
        for why, items in places.items()
    ]
