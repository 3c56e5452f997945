"""The report on the paper by Banbeta and colleagues."""

from dynborrow.document.model import Block, Column, Figure, Paragraph, Section, Table
from dynborrow.document.numbers import number
from dynborrow.document.plots import Axis, Curve, Panel, Panels, series
from dynborrow.document.text import Text, prose
from dynborrow.methods.references import BANBETA
from dynborrow.reproduce.computing.banbeta_trials import ROWS
from dynborrow.reproduce.writing import banbeta_simulation, exhibits, posteriors
from dynborrow.reproduce.writing.evidence import Evidence, Writing, as_computed, as_printed

CONTENTS = {
    "Table 1": "The HOVON trials",
    "Table 2": "The colitis trials",
    "Table 3": "Effect in HOVON 42A",
    "Table 4": "Effect in Rutgeerts-2",
    "Table A1": "Weights and tau, HOVON",
    "Table A2": "Weights and tau, colitis",
    "Section 6.2": "Tau in the text",
    "Figure A1": "Spike and slab",
    "Table 5": "Type I error",
    "Table 6": "Power",
    "Table 7": "Calibrated power",
    "Table 8": "Calibrated power under conflict",
    "Table A3": "Root mean square deviation",
    "Table A4": "Posterior SD",
    "Section 7": "Simulation results in the text",
}


def text(evidence: Evidence) -> Writing:
    return Writing(
        BANBETA,
        f"Of the effects in the two real trials {evidence.tally('Table 3', 'Table 4')} agree, and "
        f"of the simulated error rates {evidence.tally('Table 5', 'Table 6', 'Table 7')}.",
        [
            _hyperprior(evidence),
            *banbeta_simulation.findings(evidence),
            _robust(evidence),
            _tau(evidence),
        ],
        [
            _trial(evidence, "The HOVON trials", "hovon", ("Table 1", "Table 3", "Table A1")),
            _trial(evidence, "The colitis trials", "colitis", ("Table 2", "Table 4", "Table A2")),
            _spike(evidence),
            banbeta_simulation.chapter(evidence),
        ],
        [
            "The counts in Tables 1 and 2 are our input, so only their percentages are compared.",
            "The simulation runs the dependent priors as the authors' program did, and not also as "
            "the text states them.",
            "The proofs in appendices A.1, A.2 and A.4 have no numbers to compare.",
        ],
        appendices=[banbeta_simulation.tables_appendix(evidence)],
        sheets={"simulation": banbeta_simulation.sheet(evidence)},
    )


def _hyperprior(evidence: Evidence) -> Text:
    sd = evidence.at("Table A1", "DMPP: weight 1", "SD")
    stated = posteriors.weights_of(evidence.extras["hovon"]["dmpp-stated"])[0]
    return prose(
        "**The dependent prior has two readings, and the printed values fit the program's.** The "
        "text gives the weights' mean $m$ a uniform prior and their variance $v$ an inverse "
        "gamma. The authors' published program moves on the beta parameters $a$ and $b$ without "
        "a Jacobian, which multiplies that density by $(a + b) m (1 - m) / v^2$. For HOVON 29 "
        "the weight's printed SD is {printed}. We get {ours} as run, and {stated} as stated. We "
        "compare with the first, and show the second beside it ([table:table-a1]).",
        printed=as_printed(sd),
        ours=as_computed(sd),
        stated=number(stated["sd"], 3),
    )


def _robust(evidence: Evidence) -> Text:
    left = evidence.of(verdict="differs-unexplained")
    weight = evidence.at("Table A2", "Robust DMPP 2: weight 1", "Mean")
    return prose(
        "**The robust dependent priors account for {robust} of the {left} unexplained numbers.** "
        "They discard the history somewhat more readily in our results than in the printed ones: "
        "for colitis, a mean weight of {ours} against {printed}. A single Markov chain that seldom "
        "crosses between spike and slab could do this, but we cannot show that it did.",
        robust=str(sum("Robust DMPP" in each.address.row for each in left)),
        left=str(len(left)),
        ours=as_computed(weight),
        printed=as_printed(weight),
    )


def _tau(evidence: Evidence) -> Text:
    sd, mean = (evidence.at("Table A2", "Robust MAP: tau", column) for column in ("SD", "Mean"))
    return prose(
        "**One SD in Table A2 may be a slip of the pen.** For the robust MAP prior, tau has a "
        "printed SD of {sd} and a printed mean of {mean}. We get an SD of {ours}. No calculation "
        "can confirm a slip, so it counts as unexplained.",
        sd=as_printed(sd),
        mean=as_printed(mean),
        ours=as_computed(sd),
    )


def _trial(evidence: Evidence, title: str, key: str, items: tuple[str, str, str]) -> Section:
    data, effects, borrowing = items
    stated = posteriors.stated_lines(ROWS, evidence.extras[key])
    names = [name[7:-1] for name in evidence.extras[key]["mpp"]["borrowing"]]
    numbering = ", ".join(f"{k} is {name}" for k, name in enumerate(names, 1))
    summary = (
        f"Of the effects {evidence.tally(effects)} agree, and of the weights and tau "
        f"{evidence.tally(borrowing)}. The line “{posteriors.STATED}” is the dependent prior as "
        "the text states it. It moves the effect a little, and widens the weights a good deal."
    )
    blocks: list[Block] = [
        Paragraph(
            posteriors.SETTINGS
            if key == "hovon"
            else "The settings are those of the HOVON analysis."
        ),
        _data(evidence, data),
        Paragraph(summary),
        exhibits.stacked(
            evidence,
            effects,
            f"The paper's {effects}: the treatment effect in percentage points, with its 95% "
            "limits.",
            besides=stated,
        ),
        exhibits.forest(
            evidence,
            effects,
            f"The means and 95% intervals of the paper's {effects}.",
            "Difference in remission (percentage points)",
            0 if key == "hovon" else None,
        ),
        exhibits.stacked(
            evidence,
            borrowing,
            f"The paper's {borrowing}: the posteriors of tau and the weights. Weight {numbering}.",
            "Parameter",
            besides=stated,
        ),
    ]
    if key == "colitis":
        blocks.append(
            exhibits.paired(
                evidence,
                "Section 6.2",
                "Tau in both trials, as the text of section 6.2 quotes it.",
                "Parameter",
            )
        )
    return Section(title, blocks, key)


def _data(evidence: Evidence, item: str) -> Table:
    rows = []
    for arm in evidence.extras["arms"][item]:
        rate = evidence.at(item, f"{arm['study']}, {arm['arm']}", "Rate")
        counts = (number(arm[name], 0) for name in ("events", "n"))
        rows.append([arm["study"], arm["arm"], *counts, as_printed(rate), as_computed(rate)])
    columns = [
        *(Column(heading, "left") for heading in ("Trial", "Arm")),
        *map(Column, ("Remissions", "Patients")),
        *(Column(heading, group="Percent") for heading in ("Paper", "Ours")),
    ]
    caption = f"The paper's {item}. The last trial is the current one."
    caption += " HOVON 4 and 4A are too old to borrow from." * (item == "Table 1")
    return Table(exhibits.name_of(item), caption, columns, rows, source=exhibits.SOURCE)


def _spike(evidence: Evidence) -> Section:
    figure = evidence.extras["spike"]
    curves = {
        "slab": "Slab, Beta(10, 10)",
        "narrow": "Beta with 1/25 of its variance",
        "half_normal": "Half-normal spike",
    }
    layers = [
        Curve(figure["x"], figure[key], label, series(k))
        for k, (key, label) in enumerate(curves.items())
    ]
    words = prose(
        "The robust dependent priors give weight 0.1 to a spike near zero, so that a trial can "
        "be discarded. The spike is a half-normal whose variance parameter is the slab's "
        "variance over 6.25. It is not the point mass that the later review describes."
    )
    blocks: list[Block] = [
        Paragraph(words),
        Figure(
            "figure-a1",
            "The paper's Figure A1: a slab, and two spikes of the same height.",
            Panels([Panel(layers)], Axis("Weight", (0, 1)), Axis("Density", (0, None)), height=4.5),
        ),
        exhibits.paired(
            evidence,
            "Figure A1",
            "The numbers that appendix A.3 gives for that figure.",
            "Quantity",
            exhibits.without_claims,
        ),
        exhibits.claims(
            evidence, "What the appendix says of it, judged to within 1%.", "Figure A1"
        ),
    ]
    return Section("The spike and the slab", blocks, "spike")
