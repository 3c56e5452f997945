"""The chapter on the priors: each in numbers, in a picture, in words and as a formula."""

import re

from dynborrow.document.model import Block, Column, Figure, Formula, Paragraph, Section, Table
from dynborrow.document.plots import DENSITY, Panel, Panels
from dynborrow.document.text import Text, listed, prose, sentences
from dynborrow.report import pictures
from dynborrow.report.findings import Findings, Fitted
from dynborrow.report.units import NO_MOMENT, SUMMARY_COLUMNS, lacks_moments
from dynborrow.study import engine


def priors_chapter(findings: Findings) -> Section:
    blocks: list[Block] = [Paragraph(_introduction(findings)), _table(findings), _figure(findings)]
    blocks.append(Paragraph(_notation(findings)))
    blocks += [_in_full(method) for method in findings.methods]
    return Section("The priors", blocks, "priors")


def _introduction(findings: Findings) -> Text:
    treated = ""
    if findings.study.historical("treatment"):
        treated = "The treatment arm borrows from the historical treated arms by the same method."
    elif findings.endpoint.two_arms:
        initial = engine.initial_prior(findings.study)
        treated = f"The treatment arm borrows nothing, and has the initial prior, {initial}."
    return sentences(
        prose(
            "A method turns the historical data into a prior for the {noun} in the new trial "
            "([table:prior], [figure:priors]). A tall, narrow peak borrows much. Long tails let go "
            "of the history in a conflict, and can make the SD large.",
            noun=findings.parameter.noun,
        ),
        treated,
    )


def _notation(findings: Findings) -> Text:
    return prose(
        r"In the formulas below, $\theta$ is the {noun} in the new trial and $L$ its likelihood; "
        r"$\theta_k$ and $L_k$ belong to historical trial $k$; and $\pi_0$ is the initial prior. "
        "Every setting is shown, defaults included.",
        noun=findings.parameter.noun,
    )


def _adaptive_note(findings: Findings) -> str:
    if findings.study.planned:
        return f"† Looks at {findings.new_data} first. Shown at its fullest borrowing."
    return f"† Looks at {findings.new_data} first. Shown as they determined it."


def _table(findings: Findings) -> Table:
    methods, parameter = findings.methods, findings.parameter
    rows = [
        m.row(m.fit["title"] + "\u00a0†" * m.fit["adaptive"], *parameter.cells(m.fit["prior"]))
        for m in methods
    ]
    notes = [_adaptive_note(findings)] * any(method.fit["adaptive"] for method in methods)
    notes += [NO_MOMENT] * lacks_moments(method.fit["prior"] for method in methods)
    return Table(
        "prior",
        f"Each method's prior for the {parameter.in_units} in the new trial. The primary method "
        "is shaded.",
        [Column("Method", "left"), Column("In full", "left"), *SUMMARY_COLUMNS],
        rows,
        notes,
        "tables/prior.csv",
    )


def _figure(findings: Findings) -> Figure:
    limits, parameter = pictures.window(findings), findings.parameter
    panels = [
        Panel(
            [pictures.density(m.fit["prior_curve"], parameter, limits, style=m.style, fill=True)],
            m.label,
        )
        for m in findings.methods
    ]
    axis = pictures.parameter_axis(findings, limits)
    plot = Panels(panels, axis, DENSITY, share_y=True, height=1.7 if len(panels) > 4 else 3)
    caption = (
        f"The prior density of the {parameter.noun} by method, on common axes that span the data. "
        "A prior may reach beyond them."
    )
    return Figure("priors", caption, plot, "tables/prior.csv")


def _in_full(method: Fitted) -> Section:
    description = method.fit["description"]
    cited = listed([citation(reference) for reference in description["references"]])
    blocks: list[Block] = [
        Paragraph(sentences(description["words"], cited and f"See {cited.removesuffix('.')}.")),
        Formula(description["formula"]),
    ]
    primary = "" if method.position else " (primary)"
    return Section(f"{method.label}: {method.title}{primary}", blocks)


def citation(reference: str) -> str:
    """The first author and the year, from a reference that starts "Surname I, Surname I (year)"."""
    authors = re.split(r"\. | \(", reference)[0].split(", ")
    surnames = [author.rsplit(" ", 1)[0] for author in authors]
    named = " and ".join(surnames) if len(surnames) < 3 else f"{surnames[0]} et al."
    year = re.search(r" \(\d{4}\)", reference)
    return named + (year.group() if year else "")
