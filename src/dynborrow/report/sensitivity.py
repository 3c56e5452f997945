"""The chapter on sensitivity: does the decision survive other choices?"""

from collections.abc import Sequence
from dataclasses import replace

from dynborrow.document.model import Block, Column, Figure, Paragraph, Row, Section, Table
from dynborrow.document.text import Text, capitalised, listed, prose, sentences
from dynborrow.report import pictures
from dynborrow.report.effect import verdict_cells, verdict_columns
from dynborrow.report.findings import Findings
from dynborrow.report.tipping import tipping_section
from dynborrow.report.units import NO_MOMENT, SUMMARY_COLUMNS, lacks_moments
from dynborrow.results.records import Record

_SOURCE = "tables/sensitivity.csv"


def sensitivity_chapter(findings: Findings) -> Section | None:
    sensitivity = findings.sensitivity
    if sensitivity is None:
        return None
    sections = [tipping_section(findings, sensitivity)]
    if sensitivity["left_out"]:
        sections.append(_left_out(findings, sensitivity["left_out"]))
    if sensitivity["other_priors"]:
        sections.append(_other_priors(findings, sensitivity["other_priors"]))
    decision = "met" if findings.primary.result["success"] else "did not meet"
    opening = Paragraph(
        f"The primary analysis {decision} the success rule. The analyses below ask how far that "
        "depends on what was borrowed."
    )
    return Section("Sensitivity analyses", [opening, *sections], "sensitivity")


def overturning(findings: Findings, variants: Sequence[Record]) -> list[str]:
    """The names of the variants that reach the opposite decision."""
    decision = findings.primary.result["success"]
    return [each["name"] for each in variants if each.get("success", decision) != decision]


def _range(findings: Findings, variants: Sequence[Record]) -> str:
    effects = [each["effect"] for each in variants if "effect" in each]
    if not effects:
        return ""
    centre = findings.centre if all(each["mean"] is not None for each in effects) else "median"
    effect, found = findings.effect, [each[centre] for each in effects]
    least, most = effect.number(min(found)), effect.amount(max(found))
    if least == effect.number(max(found)):
        return f"The posterior {centre} is {most} each time."
    return f"The posterior {centre} runs from {least} to {most}."


def _unless_missing(variants: Sequence[Record], reassurance: str) -> str:
    missing = sum("success" not in each for each in variants)
    if not missing:
        return reassurance
    rest = " In the others the decision stays the same." * (missing < len(variants))
    return (
        f"Not all of these could be computed, so they cannot show that the result is robust.{rest}"
    )


def _left_out(findings: Findings, variants: Sequence[Record]) -> Section:
    decisive = overturning(findings, variants)
    text = sentences(
        prose("[table:left-out] repeats the primary analysis without each historical trial."),
        _range(findings, variants),
        f"The decision changes without {listed(decisive, 'or')}."
        if decisive
        else _unless_missing(variants, "No single trial decides the outcome."),
    )
    named = [{**each, "name": f"Without {each['name']}"} for each in variants]
    about = "when one historical trial at a time is left out"
    blocks: list[Block] = [Paragraph(text), _table(findings, "left-out", about, named)]
    return Section("Leaving out one trial", [*blocks, *_forest(findings, about, named)])


def _other_priors(findings: Findings, variants: Sequence[Record]) -> Section:
    decisive = overturning(findings, variants)
    text = sentences(
        prose("[table:other-priors] changes the settings that govern how much is borrowed."),
        _range(findings, variants),
        f"The decision changes with {listed(decisive, 'or')}."
        if decisive
        else _unless_missing(variants, "The decision stays the same."),
    )
    named = [{**each, "name": capitalised(each["name"])} for each in variants]
    table = _table(findings, "other-priors", "under other settings of its prior", named)
    return Section("Other priors", [Paragraph(text), table])


def _table(findings: Findings, name: str, about: str, variants: Sequence[Record]) -> Table:
    def cells(verdict: Record) -> list[str]:
        return [*findings.effect.cells(verdict["effect"]), *verdict_cells(findings, verdict)]

    rows = [Row(["Primary analysis", *cells(findings.primary.result)], "strong")]
    rows += [Row([each["name"], *cells(each)]) for each in variants if "effect" in each]
    notes: list[Text] = [f"{each['name']}: {each['note']}" for each in variants if "note" in each]
    notes += [NO_MOMENT] * lacks_moments(each["effect"] for each in variants if "effect" in each)
    caption = f"The {findings.effect.in_units} by the method {findings.primary.label}, {about}."
    columns = [Column("Analysis", "left"), *SUMMARY_COLUMNS, *verdict_columns(findings)]
    return Table(name, caption, columns, rows, notes, _SOURCE)


def _forest(findings: Findings, about: str, variants: Sequence[Record]) -> list[Figure]:
    primary = findings.primary
    rows = [
        pictures.effect_estimate(
            findings, "Primary analysis", primary.result["effect"], primary.style, True
        )
    ]
    rows += [
        pictures.effect_estimate(
            findings, each["name"], each["effect"], replace(primary.style, hollow=True)
        )
        for each in variants
        if "effect" in each
    ]
    caption = f"The {findings.effect.noun} {about}: posterior {findings.centre} and 95% interval."
    return pictures.paged(
        Figure("left-out", caption, pictures.effect_forest(findings, rows), _SOURCE)
    )
