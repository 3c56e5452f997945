"""The chapter on the review's second application, a negative binomial regression."""

from dataclasses import replace

from dynborrow.document.model import Block, Note, Paragraph, Row, Section, Table
from dynborrow.document.numbers import MISSING, number
from dynborrow.document.text import Text, listed, prose, sentences
from dynborrow.reproduce.writing import exhibits, posteriors
from dynborrow.reproduce.writing.evidence import Evidence
from dynborrow.results.records import Record

_STAND_IN = prose(
    "The patients of these trials are not public. We simulated patients who match the paper's "
    "Table 3 and the new trial's rate ratio, and nothing else. So the computed values show that "
    "the analysis runs, and say nothing about the real trials or the printed values. With the real "
    "data, run `dynborrow init DIR --example incontinence` and change the path under `data`."
)


def incontinence_chapter(evidence: Evidence) -> Section:
    extras = evidence.extras["incontinence"]
    data = "our synthetic stand-in" if extras["synthetic"] else "the patient data"
    blocks: list[Block] = [
        *[Note(_STAND_IN, "Synthetic data", "caution")] * extras["synthetic"],
        Paragraph(_model(extras)),
        exhibits.paired(evidence, "Table 3", f"The paper's Table 3, beside {data}.", ""),
        _effects(evidence, data),
        Paragraph(_empirical(extras, data)),
    ]
    return Section("The incontinence trials", blocks, "incontinence")


def _model(extras: Record) -> Text:
    normaliser = extras["normaliser"]
    path = normaliser["path"]
    return sentences(
        "The model is a negative binomial regression of the episodes at week 12 on arm, sex, age "
        "group and the episodes at baseline. The paper does not state its priors for this model, "
        "so we keep those of its first application where they apply, and our defaults elsewhere.",
        "" if extras["converged"] else "Some of our fits did not converge.",
        "The paper finds the MPP's normalising constant by path sampling. We use a corrected "
        "Laplace approximation, whose error in the logarithm is "
        f"{number(normaliser['error'], 3)}; over the range of the weights it is within "
        f"{number(abs(path['used'] - path['sampled']), 3)} of path sampling.",
    )


def _effects(evidence: Evidence, data: str) -> Table:
    caption = f"The paper's Table 4: the rate ratio by method, as printed and computed from {data}."
    table = exhibits.stacked(evidence, "Table 4", caption)
    cells = posteriors.cells(evidence.extras["incontinence"]["ebpp"]["effect"]).values()
    added = [
        Row(["EBPP", "printed", *[MISSING] * len(cells)]),
        Row(["", "computed", *cells], "strong"),
    ]
    return replace(table, rows=[*table.rows, *added])


def _empirical(extras: Record, data: str) -> Text:
    weights = [
        f"{number(summary['mean'])} for {name.removeprefix('weight[').removesuffix(']')}"
        for name, summary in extras["ebpp"]["borrowing"].items()
    ]
    return (
        "The paper has no EBPP row, as its marginal likelihood was hard to obtain. It is a ratio "
        f"of two normalising constants, so the same approximation gives it. On {data} the weights "
        f"are {listed(weights)}."
    )
