"""Operating characteristics in the scenarios that the study file lists."""

from collections.abc import Callable, Sequence

from dynborrow.document.model import Block, Column, Paragraph, Row, Section, Table
from dynborrow.document.numbers import probability
from dynborrow.document.text import Text, capitalised, prose, sentences
from dynborrow.report.design.evaluation import Evaluated, Evaluation, error_rate
from dynborrow.results.records import Record

_MOST_ROWS = 130


def scenarios_section(evaluation: Evaluation) -> Section:
    errors = evaluation.errors

    def heading(entry: Record) -> str:
        words = evaluation.effect_of(entry["effect"]) + evaluation.at(entry["control"])
        at_margin = entry["effect"] == evaluation.trial["null"]
        margin = " (success is a type I error)" if at_margin else ""
        return capitalised(words.removeprefix("a true ").replace(" true ", " ")) + margin

    def cells(entry: Record) -> list[Text]:
        bias, rmse, width = (errors.number(entry[name], 1) for name in ("bias", "rmse", "width"))
        return [error_rate(entry["success"]), bias, rmse, probability(entry["coverage"]), width]

    rows, notes = grouped_rows(evaluation, evaluation.methods, heading, cells)
    columns = [
        Column("Method", "left"),
        Column("Success"),
        *(Column(name, group="Posterior mean") for name in ("Bias", "RMSE")),
        *(Column(name, group="95% interval") for name in ("Coverage", "Width")),
    ]
    caption = (
        "The probability of success, and the accuracy of the estimated "
        f"{errors.in_units}, by true scenario and method."
    )
    text = sentences(
        prose("[table:oc] gives the operating characteristics for each true scenario."),
        "The probability of success is the type I error at the margin, and the power beyond it.",
    )
    blocks: list[Block] = [
        Paragraph(text),
        Table("oc", caption, columns, rows, notes, "tables/oc.csv"),
    ]
    return Section("Scenario by scenario", blocks)


def grouped_rows(
    evaluation: Evaluation,
    methods: Sequence[Evaluated],
    heading: Callable[[Record], str],
    cells: Callable[[Record], list[Text]],
    key: Sequence[str] = ("control", "effect"),
) -> tuple[list[Row], list[str]]:
    """A heading and a row per method for each value of `key`; and a note of what is left out."""
    entries = {method.label: method.entries("table") for method in methods}
    firsts: dict[object, int] = {}
    for position, entry in enumerate(entries[methods[0].label]):
        firsts.setdefault(tuple(entry[name] for name in key), position)
    positions, notes = list(firsts.values()), []
    if len(positions) * (len(methods) + 1) > _MOST_ROWS:
        methods = [m for m in methods if m is methods[0] or m is evaluation.baseline]
        positions = positions[: _MOST_ROWS // (len(methods) + 1)]
        notes = ["This is an extract. The file has every scenario and every method."]
    rows = []
    for position in positions:
        rows.append(Row([heading(entries[methods[0].label][position])], "heading"))
        rows += [method.row(*cells(entries[method.label][position])) for method in methods]
    return rows, notes
