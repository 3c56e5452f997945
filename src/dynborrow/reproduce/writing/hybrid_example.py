"""The hybrid design's chapter on its example."""

from collections.abc import Sequence

import numpy as np

from dynborrow.document.model import Block, Figure, Paragraph, Section
from dynborrow.document.plots import Axis, Curve, Panel, Panels, Rule, series
from dynborrow.document.sheets import Sheet
from dynborrow.document.text import prose
from dynborrow.numerics import Array
from dynborrow.reproduce.computing.hybrid_example import BASELINE
from dynborrow.reproduce.computing.values import Address
from dynborrow.reproduce.writing import exhibits
from dynborrow.reproduce.writing.evidence import Evidence

_RATES = (0.17, 0.27, 0.37)
_SIZES = ("Treated", "Controls", "Cap")
_LEVELS = {"Type I error": 0.1, "Power": 0.8, "Mean PMD": 0.0}
_SHEET = "tables/sample-sizes.csv"


def example_chapter(evidence: Evidence) -> Section:
    setting = prose(
        "The history is KEYNOTE-042, with a response rate of 0.27 in 637 patients. The new trial "
        "has two treated patients for each control, and may borrow 1, 1.5 or 2 patients for each "
        "control. We try every size, calibrate each to a type I error of 0.1, and take the "
        "smallest with 80% power for a gain of 0.2. The printed sizes play no part in this."
    )
    readings = prose(
        "The alternatives build on each other. First the history has 500 patients. Then the "
        "search stops only where the power exceeds 80% by three of the paper's standard errors. "
        "Last, no trial succeeds without a responding control: its posterior is then a spike at "
        "zero, which a general-purpose integration routine can miss. Apart from these, we try an "
        "empirical Bayes weight that stops just short of 1, as a bounded optimiser does. The "
        "authors' script uses one seed throughout, so the simulation errors of its rows tend to "
        "go the same way."
    )

    def sizes(address: Address) -> tuple[str, str, str] | None:
        return (
            ("", address.row.split(": ")[0], address.column) if address.column in _SIZES else None
        )

    def others(address: Address) -> tuple[str, str, str] | None:
        return None if address.column in _SIZES else exhibits.as_in_paper(address)

    blocks: list[Block] = [
        Paragraph(setting),
        exhibits.paired(
            evidence,
            "Table 3",
            "The smallest designs of the paper's Table 3. Each is named by its ratio of treated "
            "patients, controls and cap.",
            "Design",
            sizes,
            "sizes",
        ),
        Paragraph(readings),
        exhibits.paired(
            evidence,
            "Table 3",
            "The rest of the paper's Table 3. EESS is the expected number of patients borrowed, "
            "and the PMD is in percentage points.",
            "Control rate",
            others,
        ),
        exhibits.paired(evidence, "Section 3", "Numbers in the text of section 3.", "Quantity"),
        _over_sizes(evidence, "Figure 3", "Empirical Bayes", "with the empirical Bayes weight"),
        _over_sizes(evidence, "Figure S1", "Bayesian P", "with the Bayesian P weight"),
        _over_sizes(evidence, "Figure S2", BASELINE, "without borrowing, where the PMD is zero"),
        exhibits.claims(
            evidence,
            "What the text says of these figures, judged for each cap on the average over the "
            "sizes drawn.",
            "Figure 3",
            "Figure S1",
            "Figure S2",
        ),
    ]
    return Section("The lung cancer example", blocks, "example")


def _over_sizes(evidence: Evidence, item: str, family: str, words: str) -> Figure:
    designs = {
        label: each
        for label, each in evidence.extras["over_sizes"].items()
        if label.startswith(family)
    }
    measures = list(_LEVELS)[: 2 if family == BASELINE else 3]
    panels = []
    for measure in measures:
        scale = 100 if measure == "Mean PMD" else 1
        everything = scale * np.array([each[measure] for each in designs.values()])
        margin = 0.05 * np.ptp(everything)
        name = "Mean PMD (points)" if scale > 1 else measure
        axis = Axis(name, (everything.min() - margin, everything.max() + margin))
        for label, values in zip(designs, everything, strict=True):
            title = f"Cap of {label.rpartition(':')[2]} n" if len(designs) > 1 else ""
            panels.append(_panel(evidence.extras["sizes"], values, measure, title, axis))
    plot = Panels(panels, Axis("Concurrent controls, n"), columns=max(len(designs), 2), height=3.6)
    caption = f"The paper's {item}: the calibrated design at each size, {words}."
    return Figure(exhibits.name_of(item), caption, plot, _SHEET)


def _panel(sizes: Sequence[int], values: Array, measure: str, title: str, axis: Axis) -> Panel:
    curves = [
        Curve(sizes, values[:, k], f"Control rate {rate}", series(k))
        for k, rate in enumerate(_RATES)
    ]
    return Panel([Rule(y=_LEVELS[measure]), *curves], title, y=axis)


def sizes_sheet(evidence: Evidence) -> Sheet:
    rows = [
        [label, size, rate, *(curves[measure][row][column] for measure in _LEVELS)]
        for label, curves in evidence.extras["over_sizes"].items()
        for row, size in enumerate(evidence.extras["sizes"])
        for column, rate in enumerate(_RATES)
    ]
    return Sheet(("design", "n_control", "control", "type_one_error", "power", "pmd_mean"), rows)
