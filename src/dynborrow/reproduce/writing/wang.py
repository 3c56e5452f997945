"""The report on Wang's discussion."""

from dynborrow.document.model import Block, Column, Figure, Formula, Paragraph, Section, Table
from dynborrow.document.numbers import interval, number, probability
from dynborrow.document.plots import Axis, Curve, Panel, Panels, series
from dynborrow.document.sheets import Sheet
from dynborrow.document.text import Text, prose
from dynborrow.methods.references import WANG
from dynborrow.reproduce.writing import exhibits
from dynborrow.reproduce.writing.evidence import Evidence, Writing

CONTENTS = {
    "Section 1": "Borrowing stated in patients",
    "Section 2": "The success rule",
    "Figure 1": "Power prior against mixture prior",
    "Section 3": "The temporal power prior",
}
_CURVES = "tables/figure-1.csv"


def text(evidence: Evidence) -> Writing:
    return Writing(
        WANG,
        "The discussion prints no results as numbers, so we test what it says in words, on "
        "synthetic data and under assumptions that we state.",
        _findings(evidence),
        [_patients(evidence), _curves(evidence), _temporal(evidence)],
        ["The article under discussion, by Chen, Guan, Lin and Sun, is not reproduced."],
        sheets={"figure-1": _sheet(evidence)},
    )


def _findings(evidence: Evidence) -> list[Text]:
    steps = [panel["steps"] for panel in evidence.extras["panels"] if panel["scenario"] > 1]
    rules, forty = evidence.extras["rules"], evidence.extras["patients"]["rows"][2]
    return [
        prose(
            "**Under conflict, the power prior's curve is the smoother in {smoother} of {settings} "
            "settings.** A step of 0.1 in the weight moves its probability of success by at most "
            "{power}, and the mixture prior's by up to {mixture} ([section:curves]).",
            smoother=str(sum(power < mixture for power, mixture in steps)),
            settings=str(len(steps)),
            power=number(max(power for power, _ in steps)),
            mixture=number(max(mixture for _, mixture in steps)),
        ),
        prose(
            "**The success rule appears to have its sign reversed.** With a true hazard ratio of "
            "0.7, the printed $P(p > 0)$ succeeds with probability {higher}, and $P(p < 0)$ with "
            "{lower} (30 and 50 patients in each arm, weight 0.5). We use the second.",
            higher=probability(rules["higher"]),
            lower=probability(rules["lower"]),
        ),
        prose(
            "**The posterior of section 1 should count non-responders in its second parameter.** "
            "As printed it counts everyone, which in our example gives a mean of {stated} in place "
            "of {mean}. The point that it makes is unharmed ([section:patients]).",
            stated=number(forty["stated_mean"], 3),
            mean=number(forty["mean"], 3),
        ),
    ]


def _patients(evidence: Evidence) -> Section:
    example = evidence.extras["patients"]
    rows = [
        [
            number(row["patients"], 0),
            number(row["weight"]),
            number(row["added"], 1),
            number(row["mean"], 3),
            interval(row["interval"][0], row["interval"][1], 3),
            number(row["stated_mean"], 3),
        ]
        for row in example["rows"]
    ]
    headings = ("Patients to borrow", "Weight", "Patients added", "Mean")
    columns = [
        *map(Column, headings),
        Column("95% interval", "right"),
        Column("Mean by the printed formula"),
    ]
    words = prose(
        "Wang asks that the amount of borrowing be agreed in patients, and not as a weight. With "
        "$y$ responders of $m$ now, $y_0$ of $m_0$ before, weight $a$ and a uniform initial prior, "
        "the power prior adds $a m_0$ patients:"
    )
    caption = (
        "A synthetic example: {} of {} responded before, and {} of {} now. The patients added are "
        "read from the posterior's mean and variance."
    ).format(*example["history"], *example["current"])
    blocks: list[Block] = [
        Paragraph(words),
        Formula(r"p \sim \operatorname{Beta}(y + a y_0 + 1, \; (m - y) + a (m_0 - y_0) + 1)"),
        Paragraph(
            prose("A study file says this as `{example}`.", example="{name: power, patients: 40}")
        ),
        Table("patients", caption, columns, rows),
        exhibits.claims(evidence, "Section 1, tested on each row of the example.", "Section 1"),
    ]
    return Section("Borrowing in patients", blocks, "patients")


def _curves(evidence: Evidence) -> Section:
    extras = evidence.extras
    panels = [
        Panel(
            [
                Curve(
                    extras["weights"],
                    panel[prior],
                    f"{prior.capitalize()} prior",
                    series(k),
                    markers=True,
                )
                for k, prior in enumerate(("power", "mixture"))
            ],
            "Scenario {scenario}: {n}, {historical_n}".format(**panel),
        )
        for panel in sorted(extras["panels"], key=lambda p: (p["n"], p["historical_n"]))
    ]
    words = prose(
        "The hazard ratios of the current and the historical trial are 0.7 and 0.7 in scenario "
        "1, 0.7 and 0.1 in scenario 2, and 1 and 0.1 in scenario 3. The paper gives neither the "
        "event rate nor the vague variance $B$. **We assume** Poisson events with a mean of "
        "{rate} for each control patient, $B$ = {variance}, and a normal estimate of the log "
        "hazard ratio whose standard error follows from the expected events. We integrate over "
        "the estimates of both trials, where the paper drew 1,000 replications.",
        rate=f"{extras['assumed']['rate']:g}",
        variance=f"{extras['assumed']['variance']:g}",
    )
    reading = prose(
        "Under conflict the mixture prior sets the history aside until its weight is nearly 1, "
        "and then must take it whole. The power prior takes it in by degrees. That is easier to "
        "read, but it is not safer: in scenario 3 the treatment does nothing, so each success is "
        "a type I error. In scenario 1 the two curves lie up to {gap} apart under our "
        "assumptions.",
        gap=number(max(panel["gap"] for panel in extras["panels"] if panel["scenario"] == 1)),
    )
    figure = Panels(
        panels,
        Axis("Weight a", (0, 1)),
        Axis("Probability of success", (0, 1.03)),
        3,
        share_y=True,
        height=3.4,
    )
    blocks: list[Block] = [
        Paragraph(words),
        Figure(
            "figure-1",
            "The paper's Figure 1, under our assumptions. The titles give the patients in each "
            "arm of the current and of the historical trial.",
            figure,
            _CURVES,
        ),
        Paragraph(reading),
        exhibits.claims(
            evidence,
            "Section 2 and Figure 1. A curve is the smoother if its largest step between "
            "neighbouring weights is the smaller, at all four pairs of sizes.",
            "Section 2",
            "Figure 1",
        ),
    ]
    return Section("Power prior against mixture prior", blocks, "curves")


def _sheet(evidence: Evidence) -> Sheet:
    rows = [
        [panel["scenario"], panel["n"], panel["historical_n"], *point]
        for panel in evidence.extras["panels"]
        for point in zip(evidence.extras["weights"], panel["power"], panel["mixture"], strict=True)
    ]
    return Sheet(("scenario", "n", "historical_n", "weight", "power", "mixture"), rows)


def _temporal(evidence: Evidence) -> Section:
    temporal = evidence.extras["temporal"]
    spans, ages = temporal["weights"], range(len(temporal["weights"][-1]))
    rows = [
        [
            f"{len(span)} periods",
            *(number(span[age], 3) if age < len(span) else "" for age in ages),
            number(temporal["patients"] * sum(span), 0),
        ]
        for span in spans
    ]
    columns = [
        Column("History", "left"),
        *(Column(str(age + 1), group="Periods back") for age in ages),
        Column("Patients borrowed"),
    ]
    words = prose(
        "The temporal prior goes through the history in order of time. At each period it raises "
        "all that is known so far to a power $a$, so a period $k$ steps back keeps the weight "
        "$a^k$. That does not depend on how far back the history goes, which is the memoryless "
        "property. However long the history, the prior is worth less than $a / (1 - a)$ periods."
    )
    caption = (
        f"The overall weight of each period, for synthetic histories of {temporal['patients']} "
        f"patients a period and a power of {temporal['step']}."
    )
    blocks: list[Block] = [
        Paragraph(words),
        Table("temporal", caption, columns, rows),
        exhibits.claims(evidence, "Section 3, tested on those three histories.", "Section 3"),
    ]
    return Section("The temporal power prior", blocks, "temporal")
