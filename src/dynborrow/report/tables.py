"""The files in tables/. Values are in natural units; one that does not exist is an empty cell."""

from dynborrow.document.sheets import Sheet
from dynborrow.report.borrowing import borrowing_of
from dynborrow.report.data import data_sheet
from dynborrow.report.design.evaluation import Evaluation
from dynborrow.report.design.tables import design_sheets
from dynborrow.report.findings import Findings
from dynborrow.report.tipping import tipping_sheet
from dynborrow.report.units import Summary
from dynborrow.results.records import Record

SUMMARY = ("mean", "median", "sd", "lower", "upper")


def summary_values(summary: Summary) -> list[object]:
    return [summary[name] for name in SUMMARY]


def sheets(findings: Findings) -> dict[str, Sheet]:
    priors = [[method.label, *summary_values(method.fit["prior"])] for method in findings.methods]
    tables = {
        "data": data_sheet(findings.study),
        "prior": Sheet(["method", *SUMMARY], priors),
        "mixture": _mixtures(findings),
    }
    if findings.control:
        tables["conflict"] = _conflicts(findings)
    if evaluation := Evaluation.of(findings):
        tables |= design_sheets(evaluation)
    return tables | common_sheets(findings)


def common_sheets(findings: Findings) -> dict[str, Sheet]:
    """Those that summary and patient-level data both have."""
    methods = findings.methods
    borrowing = [
        [method.label, name, *summary_values(summary)]
        for method in methods
        for name, summary in borrowing_of(method).items()
    ]
    ess = [
        [method.label, measure, entry["value"], entry["note"]]
        for method in methods
        for measure, entry in method.ess["measures"].items()
    ]
    tables = {
        "borrowing": Sheet(["method", "parameter", *SUMMARY], borrowing),
        "ess": Sheet(["method", "measure", "value", "note"], ess),
    }
    if not findings.study.planned:
        tables |= {"effect": _effects(findings), "arms": _arms(findings)}
    if sensitivity := findings.sensitivity:
        tables |= {"tipping": tipping_sheet(sensitivity), "sensitivity": _variants(sensitivity)}
    return tables


def _effects(findings: Findings) -> Sheet:
    """`prob_success` is the first criterion's probability; any others follow at the end."""
    further = [f"prob_success_{position}" for position in range(2, len(findings.rule) + 1)]
    rows = []
    for method in findings.methods:
        result = method.result
        first, *others = result["probabilities"]
        judged = [first, result["error"], result["success"], max(result["probability_errors"])]
        rows.append([method.label, *summary_values(result["effect"]), *judged, *others])
    columns = ["method", *SUMMARY, "prob_success", "error", "success", "prob_error", *further]
    return Sheet(columns, rows)


def _arms(findings: Findings) -> Sheet:
    names = {"control": "control" if findings.endpoint.two_arms else "contrast"}
    rows = [
        [method.label, names.get(arm, arm), *summary_values(method.result[arm])]
        for method in findings.methods
        for arm in ("control", "treatment")
        if method.result[arm]
    ]
    return Sheet(["method", "arm", *SUMMARY], rows)


def _conflicts(findings: Findings) -> Sheet:
    names = ("p_value", "at_most", "at_least")
    rows = [[m.label, *(m.result["conflict"][name] for name in names)] for m in findings.borrowers]
    return Sheet(["method", *names], rows)


def _mixtures(findings: Findings) -> Sheet:
    rows = [
        [method.label, part["weight"], family, *part[family], method.ess["divergence"]]
        for method in findings.methods
        for part in method.ess["mixture"]
        for family in part.keys() - {"weight"}
    ]
    return Sheet(["method", "weight", "family", "first", "second", "divergence"], rows)


def _variants(sensitivity: Record) -> Sheet:
    rows = []
    for kind in ("left_out", "other_priors"):
        for variant in sensitivity[kind]:
            effect = [variant.get("effect", {}).get(name) for name in SUMMARY]
            judged = [variant.get("probabilities", [None])[0], variant.get("success")]
            about = [sensitivity["label"], kind, variant["name"]]
            rows.append([*about, *effect, *judged, variant.get("note", "")])
    return Sheet(["method", "kind", "variant", *SUMMARY, "prob_success", "success", "note"], rows)
