"""The review's chapters on the HOVON analyses."""

from collections.abc import Sequence

import numpy as np

from dynborrow.document.model import Block, Column, Figure, Paragraph, Row, Section, Table
from dynborrow.document.numbers import number
from dynborrow.document.plots import Axis, Curve, Panel, Panels, Rule
from dynborrow.document.text import prose
from dynborrow.reproduce.computing.review_hovon import BORROWING, ESS, ROWS
from dynborrow.reproduce.writing import exhibits, posteriors
from dynborrow.reproduce.writing.evidence import Evidence, as_printed
from dynborrow.reproduce.writing.exhibits import COMPUTED
from dynborrow.results.records import Record

_AXIS = "Difference in complete remission (percentage points)"


def effects_chapter(evidence: Evidence) -> Section:
    one, two = evidence.extras["one"], evidence.extras["two"]
    caption = (
        "The paper's {item}: the treatment effect in HOVON 42A in percentage points, with its 95% "
        "limits, borrowing from {trials}."
    )
    readings = prose(
        "Two names have two meanings. The *robust MAP* of Table 2 repeats the values of Banbeta "
        "and colleagues, who inflate tau, so we compute that. The line “vague component” adds a "
        "unit-information prior instead, as section 3.4 describes. The dependent priors are "
        "computed as those authors' program ran them, and the line “stated prior” follows their "
        "text. The report on their paper explains the two."
    )
    blocks: list[Block] = [
        Paragraph(posteriors.SETTINGS),
        Paragraph(readings),
        exhibits.stacked(
            evidence,
            "Table 1",
            caption.format(item="Table 1", trials="HOVON 42"),
            besides=_vague(one),
        ),
        exhibits.stacked(
            evidence,
            "Table 2",
            caption.format(item="Table 2", trials="HOVON 29 and 42")
            + " The weights are their posterior medians.",
            besides=_vague(two) | posteriors.stated_lines(ROWS, two),
        ),
        exhibits.forest(
            evidence, "Table 2", "The means and 95% intervals of the paper's Table 2.", _AXIS, 0
        ),
        Section("The weights", _weights(evidence)),
    ]
    return Section("The HOVON analyses", blocks, "hovon")


def _vague(fits: Record) -> dict[tuple[str, str], dict[str, dict[str, str]]]:
    line = posteriors.cells(fits["robust-map-vague"]["effect"], 100, 2)
    return {("", "Robust MAP"): {"vague component": line}}


def _weights(evidence: Evidence) -> Sequence[Block]:
    profile, mpp = evidence.extras["profile"], posteriors.weights_of(evidence.extras["two"]["mpp"])
    weight, mean = (evidence.at("Table 2", "EBPP", column) for column in ("Weight 1", "Mean"))
    rules = [
        Rule(x=weight.computed, label="Our weight", style=COMPUTED),
        Rule(x=weight.printed.value, label="Printed"),
    ]
    panels = [
        Panel(
            [Curve(profile["weight"], profile["likelihood"]), *rules],
            "Marginal likelihood",
            y=Axis("Relative to its largest"),
        ),
        Panel(
            [Curve(profile["weight"], profile["mean"]), *rules, Rule(y=mean.printed.value)],
            "Posterior mean of the effect",
            y=Axis("Percentage points"),
        ),
    ]
    means = prose(
        "Table 2 calls its weights medians, but they are the posterior means of Banbeta's Table "
        "A1. For the MPP, our means are {means} and our medians {medians}. Both are within the "
        "tolerance. Equation 7 of the review leaves out the marginal likelihood of the new data, "
        "which would keep the weight at its prior median of 0.5. The printed {printed} for one "
        "trial ([table:section-6-1-2-borrowing]) suggests that the analysis did include it.",
        means=" and ".join(number(each["mean"], 3) for each in mpp),
        medians=" and ".join(number(each["median"], 3) for each in mpp),
        printed=as_printed(evidence.at(BORROWING, "One trial, MPP weight", "Median")),
    )
    empirical = prose(
        "The marginal likelihood is flat in the weight of HOVON 29, so an optimiser can easily "
        "stop short of its peak ([figure:profile]). But the printed weight of {weight} would "
        "give a mean effect of {implied}, and not the printed {mean}. We leave that weight "
        "unexplained.",
        weight=as_printed(weight),
        implied=number(np.interp(float(weight.printed.text), profile["weight"], profile["mean"])),
        mean=as_printed(mean),
    )
    return [
        Paragraph(means),
        exhibits.paired(
            evidence,
            BORROWING,
            "The weights and tau that section 6.1.2 quotes. It calls the EBPP's weight almost 1.",
            "Parameter",
        ),
        Paragraph(empirical),
        Figure(
            "profile",
            "The empirical Bayes power prior over the weight of HOVON 29, with that of HOVON 42 "
            "at 1. The level line is the printed mean.",
            Panels(panels, Axis("Weight of HOVON 29", (0, 1))),
        ),
    ]


def ess_chapter(evidence: Evidence) -> Section:
    opening = prose(
        "The naive PoESS is each trial's size times its weight, so it shows which size was used. "
        "With one trial the exchange is plain. With two, the weights are alike and it mostly hides "
        "within the tolerance. The robust prior's PESS is computed with a vague component, as "
        "RBesT makes it."
    )
    blocks: list[Block] = [
        Paragraph(opening),
        exhibits.paired(
            evidence,
            "Section 6.1.1",
            "The HOVON trials as section 6.1.1 gives them. Rates are in percent.",
            "Arm",
        ),
        exhibits.paired(
            evidence,
            ESS,
            "Effective sample sizes in patients, after the data (PoESS) and before (PESS).",
        ),
        _malec(evidence),
        _mixtures(evidence),
    ]
    return Section("Effective sample sizes", blocks, "ess")


def _malec(evidence: Evidence) -> Table:
    trials = {"One trial": evidence.extras["one_ess"], "Two trials": evidence.extras["two_ess"]}
    measures = {"Effect": "malec-effect", "Control rate": "malec-control"}
    rows = [
        [
            row,
            *(
                number(ess[label][m]["value"] if label in ess else None, 1)
                for ess in trials.values()
                for m in measures.values()
            ),
        ]
        for row, label in list(ROWS.items())[1:]
    ]
    columns = [Column(heading, group=group) for group in trials for heading in measures]
    caption = (
        "Malec's PoESS for the variance of the effect, as the paper has it, and for that of the "
        "control rate. Borrowing cannot narrow the treatment arm, so the first is the smaller."
    )
    return Table("measures", caption, [Column("Method", "left"), *columns], rows)


def _mixtures(evidence: Evidence) -> Table:
    priors = {
        "map": "MAP",
        "robust-map-vague": "Robust, vague component",
        "robust-map": "Robust, inflated tau",
    }
    rows: list[Row] = []
    notes: list[str] = []
    for measure, heading in (("morita", "Morita"), ("elir", "ELIR")):
        rows.append(Row([heading], "heading"))
        for label, name in priors.items():
            fitted = evidence.extras["mixture_ess"][label][measure].values()
            whole = evidence.extras["two_ess"][label][measure]
            rows.append(Row([name, *(number(ess, 1) for ess in (*fitted, whole["value"]))]))
            notes += [f"{name}, {heading} of the prior itself: {whole['note']}"] * bool(
                whole["note"]
            )
    columns = [
        Column("Prior", "left"),
        *(Column(n, group="Beta components") for n in "234"),
        Column("The prior itself"),
    ]
    caption = (
        "The PESS of the priors from two HOVON trials, and of the mixtures nearest to them. "
        "Morita's measure reads the curvature at the prior's sharp peak, which a mixture blunts. "
        "The paper does not give its mixture."
    )
    return Table("mixtures", caption, columns, rows, notes)
