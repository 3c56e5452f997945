"""The chapter on propensity scores: what each adjustment keeps, the overlap, and the balance."""

import numpy as np

from dynborrow.document.model import Block, Column, Figure, Items, Paragraph, Section, Table
from dynborrow.document.numbers import number, significant
from dynborrow.document.plots import (
    GREY,
    INK,
    Axis,
    Curve,
    Layer,
    Panel,
    Panels,
    Points,
    Rule,
    Shade,
    Style,
    series,
)
from dynborrow.document.text import Text, capitalised, listed, prose, sentences, strong
from dynborrow.report.patient.findings import PatientFindings
from dynborrow.report.pictures import NEUTRAL
from dynborrow.results.records import Record

#: A standardised difference beyond this is commonly called an imbalance.
IMBALANCE = 0.1
_MOST_PANELS = 12
_ADJUSTMENTS = {
    "weighting": "Each historical patient is weighted by the odds of being in the new trial.",
    "stratification": "The scores are cut into {strata} strata at the new trial's quantiles, and "
    "each stratum gets the share that it has there. Patients outside its range get no weight.",
    "matching": "Each new patient is matched, with replacement, to the nearest historical patient "
    "within {caliper} SDs of the score's logit. Unmatched historical patients get no weight.",
}


def balances(findings: PatientFindings) -> dict[str, list[Record]]:
    """For each adjustment in use, its result in each trial."""
    return {m.fit["propensity"]: m.fit["balances"] for m in findings.methods if m.fit["propensity"]}


def propensity_chapter(findings: PatientFindings) -> Section | None:
    used = balances(findings)
    if not used:
        return None
    settings = findings.study.settings["propensity"]
    words = {name: significant(settings[name], 6) for name in ("strata", "caliper")}
    text = (
        "A patient's propensity score is the probability of being in the new trial, given "
        f"{listed(settings['covariates'] or findings.covariates, most=12)}. It comes from a "
        "logistic regression of the new trial against each historical one, without the outcome. "
        "Each adjustment turns the scores into weights on the historical patients' likelihoods."
    )
    items: list[Text] = [
        (strong(f"{capitalised(name)}."), " ", _ADJUSTMENTS[name].format(**words)) for name in used
    ]
    scaling = (
        "A trial's weights are scaled to sum to their effective number of patients, so that uneven "
        "weights claim no false precision. They are then taken as known."
    )
    blocks: list[Block] = [Paragraph(text), Items(items), Paragraph(scaling)]
    if not findings.study.planned:
        blocks += [Paragraph(_verdict(used)), _table(used), _overlap(findings, used)]
        blocks.append(_balance(findings, used))
    return Section("Propensity scores", blocks, "propensity")


def largest(differences: dict[str, float]) -> float | None:
    return max(map(abs, differences.values()), default=None)


def _verdict(used: dict[str, list[Record]]) -> Text:
    def worst(trials: list[Record], when: str) -> str:
        return number(max(largest(trial[when]) or 0 for trial in trials))

    after = [f"{worst(trials, 'after')} after {name}" for name, trials in used.items()]
    return sentences(
        "The largest standardised difference between a historical trial and the new one is "
        f"{worst(next(iter(used.values())), 'before')} without adjustment, and {listed(after)}.",
        f"Up to {IMBALANCE:g} is commonly taken as balanced.",
        prose("See [table:propensity], [figure:overlap] and [figure:balance]."),
    )


def _table(used: dict[str, list[Record]]) -> Table:
    rows = [
        [
            "" if position else capitalised(name),
            trial["study"],
            *(number(trial[key], 0) for key in ("patients", "kept", "worth")),
            *(number(largest(trial[when])) for when in ("before", "after")),
        ]
        for name, trials in used.items()
        for position, trial in enumerate(trials)
    ]
    columns = [Column("Adjustment", "left"), Column("Trial", "left")]
    columns += [Column(name, group="Patients") for name in ("All", "Used", "Effective")]
    columns += [Column(name, group="Largest difference") for name in ("Before", "After")]
    caption = (
        "What each propensity adjustment leaves to borrow, and the largest absolute standardised "
        "difference from the new trial in any covariate."
    )
    return Table("propensity", caption, columns, rows, source="tables/balance.csv")


def _style(name: str) -> Style:
    return series(list(_ADJUSTMENTS).index(name))


def _by_trial(used: dict[str, list[Record]]) -> list[dict[str, Record]]:
    trials = [dict(zip(used, own, strict=True)) for own in zip(*used.values(), strict=True)]
    return trials[:_MOST_PANELS]


def _shown(findings: PatientFindings) -> str:
    return f" The first {_MOST_PANELS} trials are shown." * (len(findings.history) > _MOST_PANELS)


def _overlap(findings: PatientFindings, used: dict[str, list[Record]]) -> Figure:
    panels = []
    name = next(iter(used))
    for trial in (own[name] for own in _by_trial(used)):
        x = np.repeat(trial["edges"], 2)

        def outline(key: str, trial: Record = trial) -> list[float]:
            return [0, *np.repeat(100 * np.array(trial[key]), 2).tolist(), 0]

        layers = [
            Curve(x, outline("current"), "New trial", Style("#767676", width=0.6), fill=True),
            Curve(x, outline("historical"), "Historical trial", Style(INK.colour, "dotted")),
            Curve(x, outline("adjusted"), f"After {name}", _style(name)),
        ]
        panels.append(Panel(layers, trial["study"]))
    axes = Axis("Probability of being in the new trial"), Axis("Patients (%)", (0, None))
    caption = (
        f"Overlap: the propensity scores of the {findings.synthetic}patients in each historical "
        f"trial and in the new one, before and after {name}.{_shown(findings)}"
    )
    return Figure(
        "overlap", caption, Panels(panels, *axes, share_x=False, share_y=True, height=3.2)
    )


def _balance(findings: PatientFindings, used: dict[str, list[Record]]) -> Figure:
    trials = _by_trial(used)
    labels = list(
        dict.fromkeys(k for own in trials for each in own.values() for k in each["before"])
    )

    def points(differences: dict[str, float], label: str, style: Style, offset: float) -> Points:
        rows = [-labels.index(name) - offset for name in differences]
        return Points(list(differences.values()), rows, label, style)

    panels = []
    for own in trials:
        first = next(iter(own.values()))
        layers: list[Layer] = [Shade(-IMBALANCE, IMBALANCE), Rule(x=0, style=GREY)]
        layers.append(points(first["before"], "Unadjusted", NEUTRAL, 0))
        layers += [
            points(each["after"], capitalised(name), _style(name), 0.2 * (i - (len(own) - 1) / 2))
            for i, (name, each) in enumerate(own.items())
        ]
        panels.append(Panel(layers, first["study"]))
    y = Axis("", (0.4 - len(labels), 0.6), ticks=[-i for i in range(len(labels))], names=labels)
    every = [each for own in trials for each in own.values()]
    found = [largest(each[when]) or 0 for each in every for when in ("before", "after")]
    reach = 1.15 * max(*found, 2 * IMBALANCE)
    plot = Panels(
        panels,
        Axis("Standardised difference", (-reach, reach)),
        y,
        share_y=True,
        height=1 + 0.6 * len(labels),
    )
    caption = (
        "Balance: each covariate's mean in the new trial minus its mean in a historical trial, in "
        f"pooled SDs. The band spans ±{IMBALANCE:g}.{_shown(findings)}"
    )
    return Figure("balance", caption, plot, "tables/balance.csv")
