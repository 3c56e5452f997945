"""Page one of a trial that is only planned: what the prior says, and what it is worth."""

from dataclasses import replace

from dynborrow.document.model import Document, Figure, Headline
from dynborrow.document.numbers import number
from dynborrow.document.plots import DENSITY, Panel, Panels
from dynborrow.document.text import Text, capitalised, prose, sentences
from dynborrow.report import pictures
from dynborrow.report.design.evaluation import Evaluation
from dynborrow.report.design.influence import largest_ess
from dynborrow.report.design.overview import design_headlines, design_sentence
from dynborrow.report.findings import Findings


def with_outlook(document: Document, findings: Findings) -> Document:
    parameter, prior = findings.parameter, findings.primary.fit["prior"]
    worth = findings.primary.worth("elir") if findings.primary.borrows else 0
    worth = _most_in_design(findings) if worth is None else worth
    headlines = [
        Headline(
            f"Prior {parameter.in_units}",
            parameter.number(prior["median"]),
            f"95% interval {parameter.interval(prior)}",
        ),
        Headline(
            f"{capitalised(findings.endpoint.counts)} in the prior",
            number(worth, 0),
            f"from {findings.history_size}",
        ),
    ]
    answer = [_expectation(findings), sentences(findings.asked_for, _worth(findings))]
    if evaluation := Evaluation.of(findings):
        answer.append(design_sentence(evaluation, f"With {evaluation.size}"))
        headlines += design_headlines(evaluation)
    else:
        answer.append("The new trial has no results yet, so there is no effect and no decision.")
    return replace(document, answer=answer, headlines=headlines, opening=[_figure(findings)])


def _expectation(findings: Findings) -> Text:
    primary, parameter = findings.primary, findings.parameter
    outcome = findings.study.settings["outcome"]
    return prose(
        "{opening} primary method, {label} ({title}), expects a {noun} of **{median}** in the new "
        "trial, with a 95% interval from {interval}.",
        opening=f"For {outcome}, the" if outcome else "The",
        label=primary.label,
        title=primary.title,
        noun=parameter.noun,
        median=parameter.amount(primary.fit["prior"]["median"]),
        interval=parameter.interval(primary.fit["prior"]),
    )


def _worth(findings: Findings) -> Text:
    primary, worth = findings.primary, findings.primary.worth("elir")
    if not primary.borrows:
        template = "It **borrows nothing** from the historical data."
    elif worth is None and (most := _most_in_design(findings)) is not None:
        template, worth = "In this design it borrows at most about **{worth}**, of {history}.", most
    elif worth is None or worth < 0:
        template = (
            "The worth of this prior **cannot be stated** in {patients}; [table:ess] says why."
        )
    elif primary.fit["adaptive"]:
        template = (
            "At its fullest this prior is worth about **{worth}**, compared with {history}; {new} "
            "will decide how much of that is used."
        )
    else:
        template = "This prior is worth about **{worth}**, compared with {history}."
    return prose(
        template,
        worth=findings.patients_counted(worth or 0),
        patients=findings.patients,
        history=findings.history_size,
        new=findings.new_data,
    )


def _most_in_design(findings: Findings) -> float | None:
    """For a prior whose worth only the size of the trial settles."""
    evaluation = Evaluation.of(findings)
    return largest_ess(evaluation.primary)["ess"] if evaluation else None


def _figure(findings: Findings) -> Figure:
    primary, limits = findings.primary, pictures.window(findings)
    curve = pictures.density(
        primary.fit["prior_curve"], findings.parameter, limits, style=primary.style, fill=True
    )
    plot = Panels([Panel([curve])], pictures.parameter_axis(findings, limits), DENSITY, height=2.2)
    caption = f"The primary method's prior for the {findings.parameter.noun} in the new trial."
    return Figure("answer", caption, plot, "tables/prior.csv")
