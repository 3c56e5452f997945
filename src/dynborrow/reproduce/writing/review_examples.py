"""The review's chapters on its three smaller examples."""

from collections.abc import Sequence

import numpy as np

from dynborrow.document.model import Block, Column, Figure, Paragraph, Section, Table
from dynborrow.document.numbers import interval, number
from dynborrow.document.plots import DENSITY, INK, Axis, Curve, Panel, Panels, series
from dynborrow.document.text import prose
from dynborrow.numerics import Array
from dynborrow.reproduce.writing import exhibits
from dynborrow.reproduce.writing.evidence import Evidence, as_printed
from dynborrow.results.records import Record

_LOGIT = Axis("Log odds of treatment failure", (-3.5, 1))
_READINGS = {"transplant": "Last trial 53 of 213", "transplant_123": "Last trial 53 of 123"}


def power_chapter(evidence: Evidence) -> Section:
    fixed, belief = (number(power, 3) for power in evidence.extras["pooled_power"])
    words = prose(
        "HOVON 43 has 400 patients in each arm and a control rate of 0.83, and succeeds if the "
        "95% interval excludes zero. The effect is 0.05, or follows "
        r"$\operatorname{N}(0.05, 0.01^2)$. The paper simulated 1,000 trials, and we sum over all "
        "results. Even pooling HOVON 42A in full gives a power of only {fixed}, and {belief} "
        "under the design prior. That reaches the first printed value for the MPP, although it "
        "is not the analysis described. Nothing that we tried reaches the second.",
        fixed=fixed,
        belief=belief,
    )
    table = exhibits.paired(evidence, "Section 5.1", "The power of the fictitious HOVON 43.")
    return Section("Planning HOVON 43", [Paragraph(words), table], "power")


def _printed_components(evidence: Evidence) -> list[Record]:
    return [
        {c.lower(): evidence.at("Figure 2", row, c).printed.value for c in ("Weight", "Mean", "SD")}
        for row in ("Wide component", "Narrow component")
    ]


def printed_moments(evidence: Evidence) -> tuple[float, float]:
    parts = _printed_components(evidence)
    mean = sum(part["weight"] * part["mean"] for part in parts)
    variance = sum(
        part["weight"] * (part["sd"] ** 2 + (part["mean"] - mean) ** 2) for part in parts
    )
    return mean, variance**0.5


def _density(x: Sequence[float], parts: Sequence[Record], share: float = 1) -> Array:
    weight, mean, sd = (
        np.array([[part[name]] for part in parts]) for name in ("weight", "mean", "sd")
    )
    heights = weight * np.exp(-(((np.array(x) - mean) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))
    return np.asarray(share * heights.sum(axis=0))


def _mixture_panel(evidence: Evidence, key: str, robust: Sequence[Record]) -> Panel:
    prior, share = evidence.extras[key], 1 - sum(part["weight"] for part in robust)
    x, parts = prior["x"], prior["components"]
    vague = _density(x, robust) if robust else np.zeros(len(x))
    layers = [
        Curve(x, share * np.array(prior["density"]) + vague, "Our prior", INK, fill=True),
        Curve(x, _density(x, parts[:1], share), "Its wide component", series(2)),
        Curve(x, _density(x, parts[1:], share), "Its narrow component", series(3)),
        *([Curve(x, vague, "Vague component", series(4))] if robust else []),
        Curve(
            x,
            _density(x, _printed_components(evidence), share) + vague,
            "Printed mixture",
            series(1),
        ),
    ]
    return Panel(layers, _READINGS[key])


def transplant_chapter(evidence: Evidence) -> Section:
    priors = {name: evidence.extras[key] for key, name in _READINGS.items()}
    moments = {name: (prior["mean"], prior["sd"]) for name, prior in priors.items()}
    moments["Printed mixture"] = printed_moments(evidence)
    words = prose(
        "The paper lists the last trial as 53 of 123, which it calls 23%, and says that the "
        "sizes sum to 930. They do with 213, which gives 25%. We take 213, and compute 123 as "
        "well. The paper gives no prior for tau, so we take the half-normal of its section 6.1. "
        "With 123 the last trial is an outlier at 43%, and the prior is about as wide as the "
        "printed one ([table:moments]). Its split into two components is less certain than its "
        "width: quite different pairs give nearly the same curve, and the paper fitted its pair "
        "to MCMC draws. The printed mean is nearer to that with 213, so another prior for tau "
        "could be the cause instead."
    )
    plain, robust = (
        Panels([_mixture_panel(evidence, key, vague) for key in _READINGS], _LOGIT, DENSITY)
        for vague in ([], [evidence.extras["robust"]])
    )
    blocks: list[Block] = [
        Paragraph(words),
        Table(
            "moments",
            "The MAP prior on the logit scale.",
            [Column("Prior", "left"), Column("Mean"), Column("SD")],
            [[name, number(mean, 3), number(sd, 3)] for name, (mean, sd) in moments.items()],
        ),
        Figure(
            "figure-2",
            "The paper's Figure 2: the MAP prior, the two normal components nearest to it, and "
            "the printed mixture.",
            plain,
        ),
        exhibits.paired(evidence, "Figure 2", "The mixture of the paper's Figure 2.", "Component"),
        Figure(
            "figure-3",
            prose(
                r"The paper's Figure 3: the same, with weight 0.1 on $\operatorname{N}(0, 2^2)$."
            ),
            robust,
        ),
        exhibits.paired(
            evidence, "Figure 3", "The weights in the paper's Figure 3, in percent.", "Component"
        ),
        exhibits.paired(
            evidence,
            "Section 3.3.1",
            "The transplant trials' failure rates, in percent, and their total size.",
            "Trial",
        ),
    ]
    return Section("The transplant prior", blocks, "transplant")


def gaussian_chapter(evidence: Evidence) -> Section:
    cases = evidence.extras["gaussian"]
    panels: dict[str, list[Curve]] = {}
    for case in cases:
        curves = panels.setdefault(f"{case['setting']}, n = {case['n']}", [])
        curves.append(
            Curve(case["x"], case["density"], f"{case['prior']} prior", series(len(curves)))
        )
    drawn = [
        Panel(curves, title, y=Axis("Density", (0, 1.3 * max(np.array(curves[0].y))), ticks=()))
        for title, curves in panels.items()
    ]
    words = prose(
        "The paper drew one data set of normal outcomes (SD 2) for each setting, and did not "
        "publish it. So its numbers cannot be checked. We take data at the population means: 10 "
        "for the current controls, and 10 (congruent) or 9 (incongruent) for the historical "
        "ones. [table:efficiency] also shows how far the result moves from one data set to "
        "another."
    )
    blocks: list[Block] = [
        Paragraph(words),
        Figure(
            "figure-1",
            "The paper's Figure 1: the posterior of the MPP's weight, for data at the population "
            "means.",
            Panels(drawn, Axis("Weight", (0, 1)), columns=2),
        ),
        _efficiencies(evidence),
        exhibits.paired(
            evidence,
            "Section 3.2",
            "The weight when the controls agree, under two priors for it. The limit is for a "
            "very large current trial.",
            "Quantity",
        ),
        exhibits.claims(
            evidence,
            "What the text says of Figure 1, judged by the posterior medians, to within 0.05.",
            "Figure 1",
        ),
    ]
    return Section("The weight with normal data", blocks, "gaussian")


def _efficiencies(evidence: Evidence) -> Table:
    rows = []
    for case in evidence.extras["gaussian"]:
        row = f"{case['setting']}, n = {case['n']}"
        printed = as_printed(evidence.at("Section 3.1.2", row, case["prior"]))
        low, high = case["range"]
        rows.append(
            [row, case["prior"], printed, number(case["efficiency"], 1), interval(low, high, 1)]
        )
    columns = [
        Column("Setting", "left"),
        Column("Prior", "left"),
        Column("Printed"),
        Column("At the means"),
        Column("Over data sets", "right"),
    ]
    caption = (
        "The relative efficiency of section 3.1.2: the fall in the effect's posterior variance, "
        "in percent. The last column is its approximate range over the central 95% of data sets. "
        "The printed values also carry the error of MCMC."
    )
    return Table("efficiency", caption, columns, rows, source=exhibits.SOURCE)
