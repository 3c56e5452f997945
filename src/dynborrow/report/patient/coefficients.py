"""The chapter on the fitted regression: conditional and marginal effects, and the coefficients."""

from dynborrow.document.model import Block, Column, Paragraph, Row, Section, Table
from dynborrow.document.numbers import decimals_for, number
from dynborrow.document.text import Text, capitalised, prose, sentences
from dynborrow.report.patient.findings import PatientFindings
from dynborrow.report.units import SUMMARY_COLUMNS, Summary, effect_quantity


def coefficients_chapter(findings: PatientFindings) -> Section | None:
    if findings.study.planned:
        return None
    blocks: list[Block] = [*_estimands(findings), Paragraph(_text(findings)), _table(findings)]
    return Section("The fitted regression", blocks, "regression")


def _estimands(findings: PatientFindings) -> list[Block]:
    if findings.model.timed or not findings.covariates:
        return []
    same = "In this model the two are equal on the coefficient's own scale."
    if findings.endpoint.name == "binary":
        same = "A marginal odds ratio lies nearer to 1 than a conditional one, even without bias."
    text = prose(
        "The conditional effect compares a treated and a control patient who have the same "
        "covariates. The marginal effect is standardised: the model predicts the outcome of every "
        "patient in the new trial under each arm, and the two averages are compared. {same} Page "
        "one states the {kind} effect, and [table:estimands] gives both.",
        same=same,
        kind=findings.described["estimand"],
    )
    return [Paragraph(text), _estimand_table(findings)]


def _estimand_table(findings: PatientFindings) -> Table:
    estimands = findings.primary.result["estimands"]
    order = sorted(range(len(estimands)), key=lambda i: estimands[i]["kind"])
    columns, cells = [Column("Method", "left")], []
    for i in order:
        summaries = [method.result["estimands"][i]["summary"] for method in findings.methods]
        measure = findings.endpoint.effect(estimands[i]["effect"])
        quantity = effect_quantity(findings.endpoint, measure).fitted_to(summaries)
        columns.append(Column(quantity.label, "right", capitalised(estimands[i]["kind"])))
        cells.append([quantity.with_interval(each["median"], each) for each in summaries])
    rows = [m.row(*own) for m, own in zip(findings.methods, zip(*cells, strict=True), strict=True)]
    caption = (
        "The conditional and the standardised marginal effect by method: posterior median and 95% "
        "credible interval."
    )
    return Table("estimands", caption, columns, rows, source="tables/estimands.csv")


def _text(findings: PatientFindings) -> Text:
    words, exponential = findings.link_effect
    return sentences(
        prose(
            "[table:coefficients] gives the new trial's coefficients in the primary analysis, on "
            "the scale of the {link}.",
            link=findings.endpoint.link_words,
        ),
        f"That of treatment, or of a covariate, is a log {words}." if exponential else "",
    )


def _cells(summary: Summary) -> list[str]:
    decimals = decimals_for([summary["sd"]])
    return [number(summary[name], decimals) for name in ("mean", "sd", "median", "lower", "upper")]


def _table(findings: PatientFindings) -> Table:
    result = findings.primary.result
    units = {
        feature["label"]: f", against {feature['reference']}" if feature["level"] else ", per unit"
        for feature in findings.described["features"]
    }
    rows = [
        Row([label + units.get(label, ""), *_cells(summary)])
        for label, summary in result["coefficients"].items()
    ]
    if result["dispersion"]:
        rows.append(Row([str(findings.model.dispersion), *_cells(result["dispersion"])]))
    caption = f"The posterior of the regression's parameters under {findings.primary.label}."
    columns = [Column("Parameter", "left"), *SUMMARY_COLUMNS]
    return Table("coefficients", caption, columns, rows, source="tables/coefficients.csv")
