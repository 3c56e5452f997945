"""The hybrid design's chapters on its weights and on its simulation study."""

import numpy as np

from dynborrow.document.model import Block, Figure, Formula, Paragraph, Section
from dynborrow.document.plots import (
    Axis,
    Band,
    Box,
    Curve,
    Diagram,
    Panel,
    Panels,
    Points,
    Style,
    series,
)
from dynborrow.document.sheets import Sheet
from dynborrow.document.text import prose
from dynborrow.reproduce.computing.values import Address
from dynborrow.reproduce.writing import exhibits
from dynborrow.reproduce.writing.evidence import Evidence
from dynborrow.reproduce.writing.exhibits import COMPUTED, PRINTED, SOURCE
from dynborrow.results.records import Record

MEASURES = ("Type I error", "Power", "Mean PMD", "SD of PMD")
_SIMILARITIES = {
    "empirical-bayes": "Empirical Bayes",
    "bayesian-p": "Bayesian P",
    "bhattacharyya": "Generalised Bhattacharyya",
    "jensen-shannon": "Jensen-Shannon",
}
_SYMBOLS = {"eta": "η", "theta": "θ"}
_USUAL = {"eta": 1, "theta": 0.5}
_RATE = Axis("True control rate")
_DIAGRAM = Diagram(
    [
        Box("history", "Historical controls", 0, 0),
        Box("controls", "Concurrent controls", 2, 0),
        Box("cap", "Cap: the most\nto borrow", 0, 1, series(0)),
        Box("similarity", "Similarity:\nfrom 0 to 1", 1, 1, series(0)),
        Box("gate", "Gate: open if the\nrates are close", 2, 1, series(0)),
        Box("hybrid", "Hybrid control, with the\nproduct as weight", 1, 2),
        Box("treated", "Treated patients", 2, 2),
        Box("decision", "Success if the treated\nprobably do better", 1.5, 3),
    ],
    [
        *(("history", part) for part in ("cap", "similarity", "gate")),
        *(("controls", part) for part in ("similarity", "gate")),
        *((part, "hybrid") for part in ("cap", "similarity", "gate")),
        *((arm, "decision") for arm in ("hybrid", "treated")),
    ],
)


def weights_chapter(evidence: Evidence) -> Section:
    panels = _similarity_panels(evidence.extras["similarity"])
    blocks: list[Block] = [
        Paragraph(
            prose(
                "The dynamic power prior gives the historical controls a weight with three "
                "parts: a cap $a$, a similarity $w_d$ and a gate ([figure:figure-1])."
            )
        ),
        Formula(r"w = a \, w_d \, I(|\hat{p}_c - \hat{p}_{ch}| < \Delta_{\mathrm{max}})"),
        Figure("figure-1", "Our own diagram of the design, for the paper's Figure 1.", _DIAGRAM),
        exhibits.paired(
            evidence,
            "Table 1",
            "The paper's Table 1: the empirical Bayes weight for 40 controls, against 60 "
            "responders of 200, under three initial priors.",
            "Observed control rate",
        ),
        Figure(
            "figure-2",
            "The paper's Figure 2: the similarity for 40 controls, against 60 responders of 200 "
            "with a cap of 40 patients. The legend shows what differs from η = 1 and θ = 0.5.",
            Panels(
                panels,
                Axis("Observed control rate", (0, 0.8)),
                Axis("Similarity", (0, 1.03)),
                2,
                share_y=True,
                height=3.0,
            ),
        ),
        exhibits.claims(
            evidence,
            "What the paper says of these figures. Near means within 0.05.",
            "Figure 1",
            "Figure 2",
        ),
    ]
    return Section("The weight", blocks, "weights")


def _similarity_panels(similarity: Record) -> list[Panel]:
    """A tuning keeps its style from one panel to the next."""
    styles: dict[str, Style] = {}

    def curve(tuning: dict[str, float], weights: list[float]) -> Curve:
        changed = [
            f"{_SYMBOLS[k]} = {value:g}" for k, value in tuning.items() if value != _USUAL[k]
        ]
        label = ", ".join(changed) or "η = 1, θ = 0.5"
        return Curve(
            similarity["rate"], weights, label, styles.setdefault(label, series(len(styles)))
        )

    return [
        Panel([curve(each["tuning"], each["weight"]) for each in similarity["curves"][name]], title)
        for name, title in _SIMILARITIES.items()
    ]


def simulation_chapter(evidence: Evidence) -> Section:
    setting = prose(
        "The trial has 45 patients in each arm, and the history 54 responders of 180. Each "
        "design's threshold holds the type I error at 0.1 when the control rate is 0.3. Power is "
        "for a gain of 0.2. PMD is the posterior mean difference: how far borrowing moves the "
        "estimate of the control rate. Of Table 2's numbers, {tally} agree as they stand "
        "([figure:agreement]). [section:tables] has them all.",
        tally=evidence.tally("Table 2"),
    )
    thresholds = prose(
        "The paper takes each threshold as the 90th percentile of 100,000 simulated posterior "
        "probabilities. Its true level can then be 0.1 ± 0.003, which is three standard errors. "
        "Several thresholds lie in that range. They differ little at the rate used for "
        "calibration, but can differ more elsewhere. We compute every one of them, with the gate "
        "in floating point, and call a number explained if one lands on it. The PMD does not "
        "depend on the threshold, so it shows the gate's effect alone."
    )
    panels = [
        exhibits.agreement(
            [c for c in evidence.of("Table 2") if c.address.row.startswith(measure)], measure
        )
        for measure in MEASURES
    ]
    blocks: list[Block] = [
        Paragraph(setting),
        Figure(
            "agreement",
            "Each number of the paper's Table 2, against our exact value for the design as it is "
            "stated.",
            Panels(panels, Axis("Printed"), Axis("Computed"), 2, share_x=False, height=5),
            SOURCE,
        ),
        Paragraph(thresholds),
        Figure(
            "thresholds",
            "The first design of Table 2: empirical Bayes, with a gate of 0.1 and a cap of 45 "
            "patients.",
            Panels(
                [_thresholds(evidence, "Gate 0.1, 45", measure) for measure in MEASURES[:2]],
                _RATE,
                Axis("Probability"),
            ),
        ),
        Figure(
            "designs",
            "What the three parts do, with a cap of 180 patients. Lines are exact, and squares "
            "are printed.",
            Panels(
                [_parts(evidence, measure) for measure in MEASURES[:3]],
                _RATE,
                columns=3,
                height=4.5,
            ),
            SOURCE,
        ),
    ]
    return Section("The simulation study", blocks, "simulation")


def _column(
    evidence: Evidence, label: str, measure: str
) -> tuple[list[float], Points, list[float | None]]:
    rates = evidence.extras["designs"][label]["exact"]["control"]
    cells = [evidence.at("Table 2", f"{measure}: {rate:.2f}", label) for rate in rates]
    printed = Points(rates, [cell.printed.value for cell in cells], "Printed", PRINTED)
    return rates, printed, [cell.computed for cell in cells]


def _thresholds(evidence: Evidence, label: str, measure: str) -> Panel:
    rates, printed, exact = _column(evidence, label, measure)
    curves = np.array([each[measure] for each in evidence.extras["designs"][label]["plausible"]])
    band = Band(rates, curves.min(axis=0), curves.max(axis=0), "Plausible thresholds", series(4))
    return Panel([band, Curve(rates, exact, "Exact calibration", COMPUTED), printed], measure)


def _parts(evidence: Evidence, measure: str) -> Panel:
    designs = {
        "Gate 0.1, 180": "With gate and similarity",
        "No gate, 180": "Similarity alone",
        "Fixed, 180": "Fixed weight",
    }
    layers: list[Curve | Points] = []
    for position, (label, name) in enumerate(designs.items()):
        rates, printed, exact = _column(evidence, label, measure)
        layers += [Curve(rates, exact, name, series(position)), printed]
    return Panel(layers, measure)


def tables_appendix(evidence: Evidence) -> Section:
    def part(item: str, measure: str, caption: str) -> Block:
        def layout(address: Address) -> tuple[str, str, str] | None:
            heading, rate = address.row.split(": ")
            legible = evidence.at(*address).printed.value is not None
            if not legible or measure not in ("", heading):
                return None
            return "" if measure else heading, address.column, rate

        name = exhibits.name_of(f"{item} {measure}".strip())
        return exhibits.stacked(evidence, item, caption, "Design", layout, name=name)

    words = prose(
        "The columns are true control rates. A design's name gives its gate and its cap in "
        "patients, with the empirical Bayes weight unless it is fixed. Bp (Bayesian P), GBC "
        "(generalised Bhattacharyya) and JSD (Jensen-Shannon) have a gate of 0.1 and a cap of 45. "
        "In our copy of Table 2 the labels of the blocks have slipped, and we read it as four "
        "blocks of seven rows. Of Table S1 we could read only the first three columns. Our values "
        "for all nine are in `tables/table-s1.csv`."
    )
    blocks = [
        Paragraph(words),
        *(part("Table 2", measure, f"{measure} in the paper's Table 2.") for measure in MEASURES),
        part("Table S1", "", "The paper's Table S1, for a gate of 0.05."),
    ]
    return Section("Tables 2 and S1 in full", blocks, "tables")


def gates_sheet(evidence: Evidence) -> Sheet:
    rows = [
        [each.address.column, *each.address.row.split(": "), each.computed]
        for each in evidence.of("Table S1")
    ]
    return Sheet(("design", "measure", "control", "value"), rows)
