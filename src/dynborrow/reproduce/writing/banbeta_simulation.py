"""The chapter on Banbeta's simulation study."""

from dataclasses import replace

from dynborrow.document.model import Block, Figure, Paragraph, Section
from dynborrow.document.numbers import number
from dynborrow.document.plots import Axis, Curve, Panel, Panels, Points, series
from dynborrow.document.sheets import Sheet
from dynborrow.document.text import Text, prose
from dynborrow.reproduce.computing.banbeta_simulation import FORMULA, LEVELS, NOMINAL, SPREAD
from dynborrow.reproduce.computing.values import Address
from dynborrow.reproduce.writing import exhibits
from dynborrow.reproduce.writing.evidence import (
    Evidence,
    as_computed,
    readings,
)
from dynborrow.reproduce.writing.exhibits import PRINTED, SOURCE

_RATES = {"Table 5": "Type I error", "Table 6": "Power", "Table 7": "Calibrated power"}
_SHOWN = "H = 3, N = 150"


def findings(evidence: Evidence) -> list[Text]:
    def high(item: str, method: str) -> str:
        return as_computed(evidence.at(item, f"{_SHOWN}: {method}", "High"))

    rmsd = evidence.at("Table A3", "H = 3, N = 100: Current data", "No")
    conflict = evidence.at("Table 8", "MPP Ind", "Current control")
    return [
        prose(
            "**The price of the power priors' gain is a larger type I error when trials "
            "differ.** With three trials of 150 and high heterogeneity, we get {map} for the MAP "
            "prior and {dmpp} for the DMPP. Their calibrated powers are {map_power} and "
            "{dmpp_power} ([figure:heterogeneity]). The paper finds the same.",
            map=high("Table 5", "MAP"),
            dmpp=high("Table 5", "DMPP"),
            map_power=high("Table 7", "MAP"),
            dmpp_power=high("Table 7", "DMPP"),
        ),
        prose(
            "**Table A3's RMSD appears to include the posterior variance.** The text calls it the "
            "RMSD of the posterior mean, for which we get {ours} in the first cell. The mean over "
            r"data sets of $\sqrt{\text{variance} + \text{error}^2}$ is {other}, and {printed} is "
            "printed. That explains {spread} numbers. Another {nominal} agree once the error is "
            "measured from 0.13, and not from each data set's own true difference.",
            **readings(rmsd),
            spread=str(len(evidence.explained_by(SPREAD))),
            nominal=str(len(evidence.explained_by(NOMINAL))),
        ),
        prose(
            "**Table 8's second scenario fits the formula, and not the text.** The text lowers "
            "the current control rate, and the formula lowers the historical ones. The MPP's "
            "calibrated power is {ours} by the text and {other} by the formula, and {printed} is "
            "printed. The formula explains {count} of that column's numbers ([table:table-8]).",
            **readings(conflict),
            count=str(len(evidence.explained_by(FORMULA))),
        ),
    ]


def chapter(evidence: Evidence) -> Section:
    setting = prose(
        "Each scenario has $H$ historical control arms and a two-arm trial, with $N$ patients in "
        "every arm. The control rate is 0.72 and the effect 0 or 0.13. Trials differ by an SD of "
        "0, 0.1, 0.2 or 0.4 on the logit scale: no, low, moderate and high heterogeneity. A "
        "trial succeeds if its 95% interval excludes zero. We drew {datasets} data sets for each "
        "scenario and analysed each by all eight methods. The paper drew 1,000 of its own. "
        "[section:tables] has the tables in full.",
        datasets=number(evidence.extras["datasets"], 0),
    )
    chance = prose(
        "Both sides are random, so about 3 in 1,000 numbers will differ by chance alone. Such "
        "misses come in clusters, since the methods share their data sets. "
        "`dynborrow reproduce banbeta --datasets 10000` makes our side more precise. "
        "`tables/simulation.csv` gives each of our figures with its standard error."
    )
    tables = {**_RATES, "Table A4": "Posterior SD"}
    panels = [
        exhibits.agreement(
            [c for c in evidence.of(item) if c.address.column in LEVELS], f"{title} ({item})"
        )
        for item, title in tables.items()
    ]
    levels = Axis("Heterogeneity", ticks=range(4), names=("No", "Low", "Mod.", "High"))
    blocks: list[Block] = [
        Paragraph(setting),
        Figure(
            "heterogeneity",
            "Four of the methods, with three historical trials and 150 patients in each arm. "
            "Lines are ours, and squares are printed.",
            Panels(
                [_trend(evidence, item, title) for item, title in _RATES.items()],
                levels,
                columns=3,
                height=5,
            ),
            SOURCE,
        ),
        Figure(
            "agreement",
            "Every method in all 16 scenarios: ours against the printed values.",
            Panels(panels, Axis("Printed"), Axis("Computed"), 2, share_x=False, height=5),
            SOURCE,
        ),
        Paragraph(chance),
        exhibits.paired(
            evidence,
            "Table 8",
            "The paper's Table 8: the calibrated power when one historical control arm, or the "
            "current one, has log odds lower by 1.2.",
        ),
        exhibits.paired(
            evidence,
            "Section 7",
            "Numbers in the text of section 7. Where it says “about”, we average over the "
            "scenarios that it names.",
            "Quantity",
        ),
    ]
    return Section("The simulation study", blocks, "simulation")


def _trend(evidence: Evidence, item: str, title: str) -> Panel:
    layers: list[Curve | Points] = []
    for position, method in enumerate(("Current data", "Pooled data", "MAP", "DMPP")):
        cells = [evidence.at(item, f"{_SHOWN}: {method}", level) for level in LEVELS]
        style = series(position)
        layers += [
            Curve(range(4), [cell.computed for cell in cells], method, style),
            Points(
                range(4),
                [cell.printed.value for cell in cells],
                style=replace(PRINTED, colour=style.colour),
            ),
        ]
    return Panel(layers, title)


def tables_appendix(evidence: Evidence) -> Section:
    def averages(address: Address) -> tuple[str, str, str] | None:
        return exhibits.as_in_paper(address) if address.column in LEVELS else None

    subjects = {
        "Table 5": "the type I error",
        "Table 6": "the power",
        "Table 7": "the power at the threshold that gives a type I error of 5%",
        "Table A3": "the root mean square deviation",
        "Table A4": "the average posterior SD",
    }
    words = prose(
        "The column groups are the levels of heterogeneity. The paper's Tables A3 and A4 also give "
        "a confidence interval for each average. Their limits are compared in `{source}`.",
        source=SOURCE,
    )
    tables = (
        exhibits.paired(evidence, item, f"The paper's {item}: {subject}.", layout=averages)
        for item, subject in subjects.items()
    )
    return Section("The simulation's tables in full", [Paragraph(words), *tables], "tables")


def sheet(evidence: Evidence) -> Sheet:
    rows = [
        {"setting": setting, "scenario": scenario, "method": method, **figures}
        for setting, scenarios in evidence.extras["simulated"].items()
        for scenario, methods in scenarios.items()
        for method, figures in methods.items()
    ]
    return Sheet(list(rows[0]), [list(row.values()) for row in rows])
