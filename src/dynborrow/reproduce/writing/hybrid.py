"""The report on the hybrid design of Lu and colleagues."""

from dynborrow.document.numbers import number
from dynborrow.document.text import Text, prose
from dynborrow.methods.references import LU
from dynborrow.reproduce.computing.hybrid_example import NO_RESPONDER
from dynborrow.reproduce.computing.hybrid_simulation import ETA, FITTED, FLOATING
from dynborrow.reproduce.writing import hybrid_example, hybrid_simulation
from dynborrow.reproduce.writing.evidence import (
    REDRAWN,
    Evidence,
    Writing,
    as_computed,
    as_printed,
    readings,
)

CONTENTS = {
    "Figure 1": "The three parts of the weight",
    "Table 1": "Empirical Bayes weights",
    "Figure 2": "Four measures of similarity",
    "Table 2": "Error rates and influence of 14 designs",
    "Table S1": "Other gates",
    "Table 3": "Smallest designs for a lung cancer trial",
    "Section 3": "Numbers in the text",
    "Figure 3": "Empirical Bayes, by sample size",
    "Figure S1": "Bayesian P, by sample size",
    "Figure S2": "No borrowing, by sample size",
}


def text(evidence: Evidence) -> Writing:
    return Writing(
        LU,
        "The paper simulated 100,000 trials for each figure. We sum over all possible results, so "
        "ours are exact.",
        _findings(evidence),
        [
            hybrid_simulation.weights_chapter(evidence),
            hybrid_simulation.simulation_chapter(evidence),
            hybrid_example.example_chapter(evidence),
        ],
        [
            REDRAWN,
            "The text also mentions a cap of 135 patients, for which the tables have no column.",
        ],
        appendices=[hybrid_simulation.tables_appendix(evidence)],
        sheets={
            "table-s1": hybrid_simulation.gates_sheet(evidence),
            "sample-sizes": hybrid_example.sizes_sheet(evidence),
        },
    )


def _findings(evidence: Evidence) -> list[Text]:
    power = evidence.at("Table 2", "Power: 0.30", "Gate 0.1, 45")
    plausible = evidence.extras["designs"]["Gate 0.1, 45"]["plausible"]
    reach, far = (
        [each["Power"][each["control"].index(rate)] for each in plausible] for rate in (0.3, 0.4)
    )
    eess = evidence.at("Table 3", "Empirical Bayes, 2:1:1: 0.17", "EESS")
    sizes = [each for each in evidence.of("Table 3") if each.address.column == "Controls"]
    left = [each.address.column for each in evidence.of("Table 2", verdict="differs-unexplained")]
    mixtures = sum(column in ("SAM", "rMAP") for column in left)
    return [
        prose(
            "**A threshold found by simulation can move the power by several points.** The "
            "posterior probability takes few values, and neighbouring ones give almost the same "
            "type I error. For the first design of Table 2 the exact power is {ours}. Plausible "
            "thresholds give {low} to {high}, and {printed} is printed. At a control rate of 0.4 "
            "they give {far_low} to {far_high} ([figure:thresholds]).",
            ours=as_computed(power),
            low=number(min(reach), 3),
            high=number(max(reach), 3),
            far_low=number(min(far), 3),
            far_high=number(max(far), 3),
            printed=as_printed(power),
        ),
        prose(
            "**The gate appears to let 9 responders of 45 through.** That rate is exactly 0.1 "
            "from the historical 0.3, so equation 2 shuts the gate, but in floating point the "
            "difference is a hair less. This explains {count} numbers ([section:simulation]).",
            count=str(len(evidence.explained_by(FLOATING))),
        ),
        prose(
            "**Table 3 fits 500 historical patients, where the text has 637.** Its first expected "
            "sample size is {printed}. We get {ours} with 637 and {other} with 500, which is the "
            "number in the authors' published script ([section:example]).",
            **readings(eess),
        ),
        prose(
            "**Our search finds the printed size for {same} of the {designs} designs.** Where it "
            "does not, the exact power at the smaller size is within simulation error of 80%. At "
            "a control rate of 0.17, {count} error rates agree only if a trial in which no "
            "control responds is counted as a failure.",
            same=str(sum(each.verdict == "agrees" for each in sizes)),
            designs=str(len(sizes)),
            count=str(len(evidence.explained_by(NO_RESPONDER))),
        ),
        prose(
            "**The Jensen-Shannon column fits η = 1, where the paper states 2.** The published "
            "script has 1 too. It explains {count} numbers.",
            count=str(len(evidence.explained_by(ETA))),
        ),
        prose(
            "**SAM and rMAP account for {mixtures} unexplained numbers in Table 2.** "
            "The authors start these from a mixture fitted to MCMC draws of the MAP prior, which "
            "we cannot repeat draw for draw. We use the prior itself. Our own mixtures of two to "
            "four components explain {fitted} more.",
            fitted=str(len(evidence.explained_by(FITTED))),
            mixtures=f"all {mixtures}" if mixtures == len(left) else f"{mixtures} of {len(left)}",
        ),
    ]
