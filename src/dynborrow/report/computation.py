"""The appendix on the model, on how it was computed, and on how accurately."""

import re

from dynborrow.document.model import Block, Column, Paragraph, Section, Table
from dynborrow.document.numbers import MISSING, number, scientific
from dynborrow.document.text import Text, prose, sentences
from dynborrow.methods import references
from dynborrow.report.findings import Findings, Fitted

_LIKELIHOODS = {
    "binary": r"The events in an arm of $n$ patients are binomial, $y \sim \operatorname{Bin}(n, "
    r"\theta)$. Confidence intervals for single arms are Clopper and Pearson's.",
    "normal": r"The mean of an arm of $n$ patients is normal, $\bar{y} \sim \operatorname{N}"
    r"(\theta, \sigma^2 / n)$.",
    "count": r"The events in an arm with exposure $t$ are Poisson, $y \sim \operatorname{Poisson}"
    r"(\theta t)$, with no overdispersion. Confidence intervals for single arms are Garwood's.",
    "survival": r"The hazard is constant, so $y$ events in a time at risk $t$ have the likelihood "
    r"$\theta^y \exp(-\theta t)$. Confidence intervals for single arms are Garwood's.",
    "estimate": r"A trial's estimate is normal with its standard error $s$ taken as known, "
    r"$\hat{\theta} \sim \operatorname{N}(\theta, s^2)$.",
}
_SD = {
    "known": r"Each arm's $\sigma$ is taken as known.",
    "estimated": r"In the new trial each arm's $\sigma$ has the prior $1 / \sigma$ and is "
    "integrated out. Historical standard errors are taken as known.",
}


def computation_appendix(findings: Findings) -> Section:
    blocks: list[Block] = [Paragraph(_model(findings)), Paragraph(_integration(findings))]
    if not findings.study.planned:
        blocks.append(_errors(findings))
    return Section("Model and computation", blocks, "computation")


def cited(findings: Findings) -> list[str]:
    """The sources of the methods and measures that the report uses."""
    sources = {source for m in findings.methods for source in m.fit["description"]["references"]}
    sources |= {references.MORITA, references.NEUENSCHWANDER_2020}
    if findings.control:
        sources |= {references.MALEC, references.WIESENFARTH}
    if findings.control and findings.borrowers:
        sources.add(references.EVANS)
    if findings.baseline:
        sources |= {references.LU, references.MALEC, references.VIELE}
    return sorted(re.sub(r"(\d)-(\d)", r"\1–\2", source) for source in sources)


def _model(findings: Findings) -> Text:
    endpoint = findings.endpoint
    return sentences(
        prose(_LIKELIHOODS[endpoint.name]),
        prose(_SD.get(getattr(endpoint, "sd", ""), "")),
        "The two arms have independent priors." if endpoint.two_arms else "",
        "Credible intervals have equal tails.",
    )


def _integration(findings: Findings) -> Text:
    error = prose(
        "The error in [table:error] is an estimate: how far the results move when the prior is "
        "rebuilt from fewer or other nodes, plus the tolerance of the last integral."
    )
    return sentences(
        "Priors and posteriors come from closed forms and numerical integration.",
        *(_sampling(method) for method in findings.methods if method.fit["diagnostics"]),
        "" if findings.study.planned else error,
    )


def _sampling(method: Fitted) -> str:
    run = method.fit["diagnostics"]
    draws, rhat = number(run["draws"], 0), number(run["rhat"], 3)
    return (
        f"The prior of {method.label} also rests on {draws} draws in {run['chains']} chains from "
        f"seed {run['seed']}, with an R-hat of {rhat}."
    )


def _errors(findings: Findings) -> Table:
    def printed(error: float | None) -> str:
        return MISSING if error is None else scientific(error)

    rows = [
        method.row(
            printed(*findings.effect.scaled([method.result["error"]])),
            printed(max(method.result["probability_errors"])),
        )
        for method in findings.methods
    ]
    columns = [
        Column("Method", "left"),
        Column(findings.effect.label, "right"),
        Column("Posterior probability", "right"),
    ]
    caption = (
        "The estimated numerical error, by method: the largest in the effect's mean, SD, median "
        "and limits, and that in the probability which the success rule judges."
    )
    return Table("error", caption, columns, rows, source="tables/effect.csv")
