"""The thresholds that hold the type I error at a level, and the power that is left."""

from dynborrow.document.model import Block, Column, Paragraph, Section, Table
from dynborrow.document.numbers import MISSING, probability, significant
from dynborrow.document.text import Text, prose, sentences
from dynborrow.report.design.evaluation import Evaluation, error_rate


def calibration_section(evaluation: Evaluation) -> Section | None:
    asked, trial = evaluation.settings["calibrate"], evaluation.trial
    if not asked:
        return None
    target = f"{significant(asked['alpha'], 6)} or less"
    if evaluation.findings.endpoint.two_arms:
        values = asked["control"] or [trial["centre"]]
        target += f" for a true {evaluation.findings.parameter.noun} {evaluation.span(values)}"
    text = sentences(
        prose(
            "[table:calibration] gives, for each method, the lowest threshold of the success rule "
            "that keeps the type I error at {target}.",
            target=target,
        ),
        _finding(evaluation),
        "The rest of this report keeps the study file's threshold, "
        f"{significant(evaluation.findings.rule[0].probability, 8)}.",
    )
    blocks: list[Block] = [Paragraph(text), _table(evaluation, target)]
    return Section("A calibrated threshold", blocks)


def _finding(evaluation: Evaluation) -> str:
    found, alone = (m.record["calibration"] for m in (evaluation.primary, evaluation.baseline))
    if found["threshold"] is None:
        return "For the primary method there is none."
    sentence = f"For the primary method it is {significant(found['threshold'], 9)}"
    if found["power"] is None:
        return f"{sentence}."
    sentence += f", which leaves a power of {probability(found['power'])}"
    if alone.get("power") is None or not evaluation.primary.borrows:
        return f"{sentence}."
    return f"{sentence}, against {probability(alone['power'])} without borrowing."


def _table(evaluation: Evaluation, target: str) -> Table:
    trial = evaluation.trial
    powered = trial["alternative"] is not None
    found = [method.record["calibration"] for method in evaluation.methods]
    rows = []
    for method, each in zip(evaluation.methods, found, strict=True):
        cells: list[Text] = [MISSING] * 3
        if each["threshold"] is not None:
            threshold = significant(each["threshold"], 9)
            cells = [threshold, error_rate(each["type_one_error"]), probability(each["power"])]
        rows.append(method.row(*cells[: 2 + powered]))
    caption = f"Thresholds calibrated to a type I error of {target}."
    if powered:
        effect = evaluation.effect_of(trial["alternative"])
        caption += f" The power is for {effect}{evaluation.at(trial['reference'])}."
    notes = sorted({f"{MISSING} {each['note']}" for each in found if each["note"]})
    if evaluation.findings.endpoint.discrete:
        notes.append("With counts the error moves in steps. Do not round a threshold down.")
    headings = ("Threshold", "Largest type I error", "Power")[: 2 + powered]
    columns = [Column("Method", "left"), *map(Column, headings)]
    return Table("calibration", caption, columns, rows, notes, "tables/calibration.csv")
