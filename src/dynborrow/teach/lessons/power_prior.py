"""Lesson 2: a fixed weight counts each earlier patient as a fraction of a new one."""

import numpy as np

from dynborrow.document.model import Column, Figure, Formula, Paragraph, Table
from dynborrow.document.numbers import number, percent, significant
from dynborrow.document.plots import Axis, Band, Curve, Panel, Panels, Rule
from dynborrow.document.text import Text, prose, sentences
from dynborrow.methods import Power
from dynborrow.methods.references import IBRAHIM
from dynborrow.teach.case import Case
from dynborrow.teach.code import cell, data_cells
from dynborrow.teach.explorer import Explorer, Slider, readout
from dynborrow.teach.explorer_page import embedded
from dynborrow.teach.lesson import Lesson
from dynborrow.teach.planning import Planning
from dynborrow.teach.updating import POSTERIOR, PRIOR, Updates, error_note, result_slider
from dynborrow.teach.wording import Wording, narrowing, width

_WEIGHTS = np.arange(21) / 20
_HALF = 10


def lesson(words: Wording) -> Lesson:
    return Lesson(
        title="The power prior with a fixed weight",
        minutes=20,
        goals=(
            "build a power prior from earlier data and a weight;",
            "turn a weight into a number of borrowed patients, and back;",
            "say what a fixed weight cannot do.",
        ),
        idea="Count each earlier patient as a fraction of a new one. That fraction, the weight, "
        "is a dial that runs from ignoring the history to pooling it.",
        explanation=[
            words.paragraph(
                r"Write $\theta$ for the {parameter} in the new trial, and $L_0(\theta)$ for the "
                r"likelihood of the history. Start from an *initial prior* $\pi_0$, the one you "
                r"would use if there were no history. The power prior multiplies it by the "
                r"historical likelihood, raised to a weight $\delta$ between 0 and 1:"
            ),
            Formula(r"p(\theta) \propto \pi_0(\theta) \, L_0(\theta)^{\delta}"),
            Paragraph(
                "A likelihood is a product with one factor for each patient. So raising it to the "
                "power one half gives the likelihood of a trial half as large, with the same "
                "result. The prior stays about where the history is, and becomes wider. The new "
                "data then update it in the usual way."
            ),
            Paragraph(
                prose(
                    r"This makes the weight easy to explain: with $n_0$ earlier patients, you "
                    r"borrow $\delta \, n_0$ of them. It is also its weakness. You choose the "
                    r"weight before the trial, and it stays the same whatever the trial shows."
                )
            ),
        ],
        points=(
            prose(r"Raise the historical likelihood $L_0$ to a weight $\delta$ between 0 and 1."),
            prose(r"That borrows $\delta \, n_0$ of the $n_0$ earlier patients."),
            "The weight stays the same whatever the new trial shows.",
        ),
        slide_titles=("Five weights", "From ignoring to pooling"),
        example=[
            words.introduction(),
            Paragraph(
                f"The initial prior is {words.case.initial}. We analyse the new data under each "
                "weight in turn."
            ),
            _table(words),
            _figure(words),
            *map(Paragraph, _findings(words)),
        ],
        findings=_findings(words),
        explorer=embedded(_explorer(words)),
        tasks=(
            "Raise the weight from 0 in small steps. Where does the interval change fastest?",
            "Leave the weight at one half, and move the new result to either end. What happens to "
            "the number borrowed? What happens to the pull?",
        ),
        misunderstanding="A weight of one half gives the history half the say.",
        correction=_correction(words),
        cells=(
            *data_cells(words.case, "Power", "analyse", "plot"),
            Paragraph("One analysis for each weight."),
            cell("""
                for weight in (0, 0.1, 0.25, 0.5, 1):
                    prior = Power(weight=weight).prior(history, initial)
                    print(weight, round(prior.ess("naive")), analyse(prior, control).control)
            """),
            Paragraph("The prior at half weight. Change the weight, and run the cell again."),
            cell("plot(Power(weight=0.5).prior(history, initial))"),
        ),
        references=(IBRAHIM,),
    )


def share(case: Case, weight: float) -> float:
    """The history's part of the information in the data."""
    borrowed = weight * case.history.size.sum()
    return float(borrowed / (borrowed + case.control.size[0]))


def _table(words: Wording) -> Table:
    case, rows = words.case, []
    for weight in (0, 0.1, 0.25, 0.5, 1):
        fit = case.analysed(case.prior(Power(weight=weight)))
        rows.append(
            [
                number(weight),
                words.count(weight * case.history.patients.sum()),
                percent(share(case, weight), 0),
                words.cell(fit.control),
                *([words.effect_cell(fit.effect)] if case.has_effect else []),
            ]
        )
    columns = [Column("Weight"), Column(words.label("{Patients} borrowed"))]
    columns += [Column("History's share"), Column(words.parameter.label, "right")]
    columns += [Column(words.effect.label, "right")] * case.has_effect
    caption = (
        "Posterior estimates and 95% intervals by weight. The share is that of the information."
    )
    return Table("weights", caption, columns, rows)


def _figure(words: Wording) -> Figure:
    case, factor = words.case, words.parameter.factor
    weights = np.linspace(0, 1, 26) ** 2
    fits = [case.analysed(case.prior(Power(weight=w))).control.summary() for w in weights.tolist()]
    mean, lower, upper = factor * np.array([(fit.mean, fit.lower, fit.upper) for fit in fits]).T
    layers = (
        Curve(weights, mean, "Posterior mean", POSTERIOR),
        Band(weights, lower, upper, "95% interval", POSTERIOR),
        Rule(y=factor * float(case.history.pooled().estimates[0]), label="History", style=PRIOR),
    )
    return Figure(
        "weight-sweep",
        words.say("The posterior of the {parameter} as the weight runs from ignoring to pooling."),
        Panels([Panel(layers)], Axis("Weight", (0, 1)), Axis(words.parameter.label), height=4),
    )


def _findings(words: Wording) -> list[Text]:
    case = words.case
    alone = case.alone.control
    half, full = (case.analysed(case.prior(Power(weight=w))).control for w in (0.5, 1))
    first, second = width(alone) - width(half), width(half) - width(full)
    diminishing = (
        "The first half of the weight does more than the second: each further patient adds less."
    )
    return [
        words.say(
            "At weight one half we borrow {borrowed}. The estimate is then {half}, against {alone} "
            "without borrowing.",
            borrowed=words.patients(case.history.patients.sum() / 2),
            half=words.value(half.mean),
            alone=words.value(alone.mean),
        ),
        sentences(
            f"At that weight the interval is {narrowing(width(half), width(alone))} the one "
            f"without borrowing. At full weight it is {narrowing(width(full), width(alone))} that "
            "one.",
            diminishing * (first > second > 0),
        ),
    ]


def _correction(words: Wording) -> Text:
    case = words.case
    equal = float(case.control.size[0] / case.history.size.sum())
    return words.say(
        "The weight is a fraction of the history, and not a share of the answer. The share depends "
        "on how large the history is. Here a weight of one half gives it {share} of the "
        "information. {equal} So do not carry a weight over from another trial. Decide how many "
        "{patients} you are willing to borrow, and work the weight out from that.",
        share=percent(min(share(case, 0.5), 0.99), 0),
        equal=f"It has an equal say at a weight of {significant(equal, 2)}."
        if equal <= 1
        else "Even at full weight it has less say than the new data.",
    )


def _explorer(words: Wording) -> Explorer:
    case, planning = words.case, Planning(words.case)
    updates = Updates(words, [case.prior(Power(weight=w)) for w in _WEIGHTS.tolist()])
    borrowed = (_WEIGHTS * case.history.patients.sum())[:, None]
    texts = [number(weight) for weight in _WEIGHTS]
    return Explorer(
        "power",
        (Slider("weight", "Weight of the history", _WEIGHTS, texts, _HALF), result_slider(words)),
        [updates.chart()],
        [
            *updates.posterior(),
            updates.pulled(),
            readout("borrowed", words.label("{Patients} borrowed"), words.count, borrowed),
            updates.error(planning),
        ],
        "A power prior with a fixed weight. The dotted line is the new result.",
        {
            "Weight 0.1": (2, case.start),
            "Weight 0.5": (_HALF, case.start),
            "A distant result": (_HALF, case.furthest),
        },
        error_note(words, planning),
    )
