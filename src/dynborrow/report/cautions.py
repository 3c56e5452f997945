"""The warnings on page one."""

from dynborrow.document.numbers import probability
from dynborrow.document.text import Text, capitalised, listed, prose
from dynborrow.report.findings import CONFLICT, Findings, Fitted
from dynborrow.report.slips import slips, wrong_way

#: A numerical error above this share of the 95% interval's width could show in a table.
_COARSE = 0.01
_LARGEST_RHAT = 1.05


def cautions(findings: Findings) -> list[Text]:
    found = data_cautions(findings)
    if not findings.study.planned:
        found += [_conflict(findings), _close(findings), _coarse(findings)]
    found += [_foregone(findings), _unconverged(findings)]
    return [caution for caution in found if caution]


def data_cautions(findings: Findings) -> list[Text]:
    """Those that hold for summary and patient-level data alike."""
    found: list[Text] = []
    if findings.study.settings["synthetic"]:
        found.append("The data are synthetic. Nothing here is evidence about a real treatment.")
    if not findings.study.planned:
        found.append(_no_controls(findings))
        if not findings.primary.result["success"]:
            found.append(wrong_way(findings, findings.primary.result["effect"]))
    found += slips(findings)
    return [caution for caution in found if caution]


def _no_controls(findings: Findings) -> Text:
    if findings.control is not None:
        return ""
    return (
        "Without concurrent controls, nothing in this trial can show whether the historical "
        "controls are comparable. Any difference from them counts as an effect of the treatment."
    )


def _conflict(findings: Findings) -> Text:
    check, parameter = findings.primary.result["conflict"], findings.parameter
    if not (findings.primary.borrows and findings.control and check["p_value"] < CONFLICT):
        return ""
    return prose(
        "{new} conflict with the primary prior (prior-predictive p-value {p}): the {noun} is {now} "
        "in this trial and {before} in the historical data. See [section:conflict].",
        new=capitalised(findings.new_data),
        p=probability(check["p_value"]),
        noun=parameter.noun,
        now=parameter.amount(findings.control.estimates[0]),
        before=parameter.amount(findings.history.pooled().estimates[0]),
    )


def _close(findings: Findings) -> Text:
    result = findings.primary.result
    judged = zip(findings.rule, result["probabilities"], result["probability_errors"], strict=True)
    if all(abs(found - criterion.probability) > error for criterion, found, error in judged):
        return ""
    return (
        "The probability lies within its numerical error of the threshold, so the calculation "
        "cannot settle the decision."
    )


def _coarse(findings: Findings) -> Text:
    def coarse(method: Fitted) -> bool:
        effect, error = method.result["effect"], method.result["error"]
        return error is None or bool(error > _COARSE * (effect["upper"] - effect["lower"]))

    labels = [method.label for method in findings.methods if coarse(method)]
    if not labels:
        return ""
    return prose(
        "For {labels}, the numerical error exceeds 1% of the width of the 95% interval. See "
        "[table:error].",
        labels=listed(labels),
    )


def _foregone(findings: Findings) -> Text:
    design = findings.primary.design
    if design is None or design["claim"] <= findings.rule[0].probability:
        return ""
    return prose(
        "The primary prior gives the claim a probability of {claim} before any new data, which is "
        "already above the success rule's threshold. See [table:assurance].",
        claim=probability(design["claim"]),
    )


def _unconverged(findings: Findings) -> Text:
    rhats = {m.label: m.fit.get("diagnostics", {}).get("rhat") or 1 for m in findings.methods}
    labels = [label for label, rhat in rhats.items() if rhat > _LARGEST_RHAT]
    if not labels:
        return ""
    return prose(
        "The sampler's chains disagree for {labels}. See [section:computation].",
        labels=listed(labels),
    )
