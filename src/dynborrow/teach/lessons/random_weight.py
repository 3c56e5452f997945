"""Lesson 3: data can show that the weight should be small, but never that it should be one."""

import numpy as np

from dynborrow.distributions import Distribution
from dynborrow.document.model import Block, Column, Figure, Formula, Paragraph, Table
from dynborrow.document.numbers import interval, number
from dynborrow.document.plots import GREY, Axis, Curve, Panel, Panels, Rule, series
from dynborrow.document.text import Text, prose, sentences
from dynborrow.endpoints import Arms
from dynborrow.methods import EBPP, MPP, Method
from dynborrow.methods.references import BANBETA, DUAN, GRAVESTOCK
from dynborrow.numerics import Array
from dynborrow.teach.case import Case
from dynborrow.teach.code import arm_code, cell, data_cells
from dynborrow.teach.explorer import Chart, Explorer, Slider, Trace, readout
from dynborrow.teach.explorer_page import embedded
from dynborrow.teach.lesson import Lesson
from dynborrow.teach.sources import PAWEL
from dynborrow.teach.updating import POSTERIOR, PRIOR, THIRD, result_axis, result_slider
from dynborrow.teach.wording import Wording, compared

_TIMES = (1, 10, 100)
_WEIGHTS = np.linspace(0, 1, 161) ** 2
_DENSITY = Axis("Density", (0, 3), ticks=())


def lesson(words: Wording) -> Lesson:
    case = words.case
    return Lesson(
        title="Letting the data choose the weight",
        minutes=25,
        goals=(
            "describe how the modified power prior learns its weight;",
            "read the posterior of a weight;",
            "explain why that weight never reaches one.",
        ),
        idea="Give the weight a prior, and the new data will update it. Conflict drives it towards "
        "zero. Agreement lifts it only a little, because agreement never proves that two trials "
        "are the same.",
        explanation=_explanation(),
        points=(
            prose(r"Give $\delta$ a prior, and normalise the power prior for each value of it."),
            "A weight gains credit if it predicted the new data well.",
            "A sharp prediction that misses loses much. One that hits wins little.",
        ),
        slide_titles=("The weight after five results", "What the data say about the weight"),
        example=[
            words.introduction(),
            Paragraph(
                "We give the history one weight, with a uniform prior. Then we ask what other "
                "results would have done to it: one far from the history, and ever larger trials "
                "that match it as closely as they can."
            ),
            _table(words),
            _figure(words),
            *map(Paragraph, _findings(words)),
        ],
        findings=_findings(words),
        explorer=embedded(_explorer(words)),
        tasks=(
            "Look for the result that gives the highest mean weight. How high can you get it?",
            "Make the new trial larger. What changes more: the height of the peak, or its width?",
        ),
        misunderstanding="The weight came out near one half, so the trials only half agree.",
        correction=prose(
            "One half is where a uniform prior starts. A posterior mean near it may only say that "
            "the data had little to add: the closest possible agreement gives {best} here. The "
            "weight is not the probability that the trials are the same. Report its interval with "
            "its mean, and choose its prior with care, for that prior does not wash out.",
            best=number(weight_after(case, matching(case, 1)).mean),
        ),
        cells=(
            *data_cells(case, "EBPP", "MPP", "analyse", "plot"),
            Paragraph("With the history pooled into one trial, there is one weight to learn."),
            cell("""
                prior = MPP().prior(history.pooled(), initial)
                weight = analyse(prior, control).borrowing["weight[pooled]"]
                print(weight)
                plot(weight)
            """),
            Paragraph("A trial a hundred times as large, which agrees with the history."),
            cell(f"""
                agreeing = {arm_code(matching(case, 100))}
                for method in (MPP(), EBPP()):
                    result = analyse(method.prior(history.pooled(), initial), agreeing)
                    print(method.name, result.borrowing["weight[pooled]"])
            """),
            Paragraph("Without the pooling, each earlier trial has a weight of its own."),
            cell("analyse(MPP().prior(history, initial), control).borrowing"),
        ),
        references=(DUAN, BANBETA, GRAVESTOCK, PAWEL),
    )


def _explanation() -> list[Block]:
    return [
        Paragraph(
            prose(
                r"We would like a large weight if the history proves right, and a small one if it "
                r"does not. So treat the weight $\delta$ as unknown, and give it a prior "
                r"$\pi(\delta)$. This is the *modified power prior* (MPP):"
            )
        ),
        Formula(
            r"p(\theta, \delta) = \frac{\pi_0(\theta) \, L_0(\theta)^{\delta}}{C(\delta)} \, "
            r"\pi(\delta), \quad C(\delta) = \int \pi_0(\theta) \, L_0(\theta)^{\delta} \, d\theta"
        ),
        Paragraph(
            prose(
                r"Dividing by $C(\delta)$ makes each weight's prior for $\theta$ a proper "
                r"prediction. Without it, the answer would depend on a constant in the likelihood "
                r"that ought not to matter."
            )
        ),
        Paragraph(
            "Think of the weights as rival forecasters. A large weight forecasts a narrow range of "
            "results, and a small weight a wide one. Each gains credit in proportion to the "
            "probability that it gave to what happened. If the result is far from the history, the "
            "narrow forecasts have failed badly, and only small weights survive."
        ),
        Paragraph(
            "If the result is close to the history, all the forecasts were right. The narrow ones "
            "did better, but not by much: halving the weight makes a forecast at most about 1.4 "
            "times as wide. That is too slight an edge to rule anything out, and a larger trial "
            "does not increase it. With normal data, a flat initial prior and a uniform prior on "
            "the weight, perfect agreement lifts the mean weight from 0.5 to at most 0.6."
        ),
    ]


def matching(case: Case, times: int) -> Arms:
    return case.arms_at(case.history.pooled().estimates, times)


def weight_after(case: Case, control: Arms, method: Method | None = None) -> Distribution:
    prior = (method or MPP()).prior(case.history.pooled(), case.initial)
    return case.analysed(prior, control).borrowing["weight[pooled]"]


def _densities(case: Case, results: Arms) -> Array:
    """Of the weight, after each result: under a uniform prior, the normalised evidence."""
    (total, size), pooled = case.initial.canonical(), case.history.pooled()
    fine = np.unique(np.append(_WEIGHTS, np.geomspace(1e-9, 1e-2, 120)))
    logs = results.log_evidence(total + fine * pooled.total, size + fine * pooled.size)
    heights = np.exp(logs - logs.max(axis=1, keepdims=True))
    areas = np.asarray(np.trapezoid(heights, fine))
    return np.asarray(heights[:, np.isin(fine, _WEIGHTS)] / areas[:, None])


def _scenarios(words: Wording) -> dict[str, Arms]:
    case = words.case
    far = case.results.take(np.array([case.furthest]))
    return {
        "As supposed" if case.supposed else "As observed": case.control,
        "Far from the history": far,
        **{
            "Matching" + f", {times} times as large" * (times > 1): matching(case, times)
            for times in _TIMES
        },
    }


def _table(words: Wording) -> Table:
    rows = []
    for label, control in _scenarios(words).items():
        weight, best = (weight_after(words.case, control, method) for method in (MPP(), EBPP()))
        summary = [number(weight.mean), interval(*weight.interval()), number(best.mean)]
        rows.append([label, words.parameter.number(control.estimates[0]), *summary])
    return Table(
        "random-weights",
        "The weight after five results. The last column is the single weight that fits best.",
        [
            Column("New result", "left"),
            Column(words.parameter.label),
            Column("Mean", group="Posterior of the weight"),
            Column("95% interval", "right", group="Posterior of the weight"),
            Column("Best fit"),
        ],
        rows,
    )


def _figure(words: Wording) -> Figure:
    scenarios = list(_scenarios(words).items())
    curves = [
        Curve(
            _WEIGHTS,
            _densities(words.case, control)[0],
            label.replace(" times as large", " ×"),
            series(position),
        )
        for position, (label, control) in enumerate([*scenarios[:2], scenarios[-1]])
    ]
    panel = Panel([*curves, Rule(y=1, label="Prior", style=GREY)])
    return Figure(
        "weight-posteriors",
        "The posterior of the weight after three of those results. A tall peak is cut off.",
        Panels([panel], Axis("Weight", (0, 1)), _DENSITY, height=4),
    )


def _findings(words: Wording) -> list[Text]:
    case = words.case
    found, largest = (
        weight_after(case, case.control),
        weight_after(case, matching(case, _TIMES[-1])),
    )
    best = weight_after(case, matching(case, _TIMES[-1]), EBPP()).mean
    moves = (
        "lower the mean weight from 0.5 to",
        "leave the mean weight at",
        "raise the mean weight from 0.5 to",
    )
    return [
        sentences(
            words.say(
                "{Controls} {move} {mean}, with a 95% interval of {interval}.",
                move=compared(found.mean, 0.5, moves, 0.005),
                mean=number(found.mean),
                interval=interval(*found.interval()),
            ),
            "That is most of the range: they say little about the weight."
            * bool(np.ptp(found.interval()) > 0.7),
            "That is strong evidence against the history." * (found.interval()[1] < 0.3),
        ),
        f"A matching trial {_TIMES[-1]} times as large would give a mean of "
        f"{number(largest.mean)}, and an interval of {interval(*largest.interval())}. The weight "
        "does not settle at one.",
        f"The empirical Bayes power prior takes the weight that fits best, {number(best)} for that "
        "trial. It can reach one, but it treats a very uncertain number as known.",
    ]


def _explorer(words: Wording) -> Explorer:
    case = words.case
    batches = [case.arms_at(case.results.estimates, times) for times in _TIMES]
    rows = [np.array([row]) for row in range(len(case.results))]
    mean, lower, upper, best = np.array(
        [[_summary(case, batch.take(row)) for row in rows] for batch in batches]
    ).transpose(2, 0, 1)
    densities = np.array([_densities(case, batch) for batch in batches])
    x, flat = case.results.estimates * words.parameter.factor, np.ones((1, 1, _WEIGHTS.size))
    beliefs = [
        Trace("Posterior", POSTERIOR, _WEIGHTS, densities, True),
        Trace("Prior", PRIOR, _WEIGHTS, flat),
    ]
    weights = [
        Trace("Posterior mean", POSTERIOR, x, mean[:, None]),
        Trace("Best fit", THIRD, x, best[:, None]),
    ]
    texts = [f"× {times} ({words.patients(times * case.control.patients[0])})" for times in _TIMES]
    slider = result_slider(words, with_basis=False)
    return Explorer(
        "random",
        (Slider("size", "Size of the new trial", np.array(_TIMES), texts, 0), slider),
        [
            Chart("Posterior of the weight", Axis("Weight", (0, 1)), _DENSITY, beliefs),
            Chart("Weight for each result", result_axis(words), Axis("", (0, 1.03)), weights, 1),
        ],
        [
            readout("weight", "Mean weight", number, mean),
            readout("interval", "95% interval", interval, lower, upper),
            readout("best", "Best-fitting weight", number, best),
            readout(
                "borrowed",
                words.label("{Patients} borrowed, on average"),
                lambda weight: words.count(weight * case.history.patients.sum()),
                mean,
            ),
        ],
        "The modified power prior, with one weight for the whole history.",
        {
            "Conflict": (0, case.furthest),
            "Agreement": (0, case.agreeing),
            "A far larger trial": (len(_TIMES) - 1, case.agreeing),
        },
    )


def _summary(case: Case, control: Arms) -> tuple[float, ...]:
    weight = weight_after(case, control)
    return weight.mean, *weight.interval(), weight_after(case, control, EBPP()).mean
