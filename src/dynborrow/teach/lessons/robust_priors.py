"""Lesson 5: a vague component lets the prior give way, once the conflict is plain."""

import numpy as np

from dynborrow.analysis.conflict import conflict
from dynborrow.document.model import Block, Column, Figure, Formula, Paragraph, Table
from dynborrow.document.numbers import number, probability
from dynborrow.document.plots import GREY, Axis, Curve, Panel, Panels, Rule, series
from dynborrow.document.text import Text, prose, sentences
from dynborrow.methods import MAP, Power
from dynborrow.methods.references import EVANS, SCHMIDLI
from dynborrow.numerics import Array
from dynborrow.priors import Prior
from dynborrow.priors.blend import default_vague, robustify
from dynborrow.teach.code import arm_code, cell, data_cells
from dynborrow.teach.explorer import CURSOR, Chart, Explorer, Slider, Trace, limited, readout
from dynborrow.teach.explorer_page import embedded
from dynborrow.teach.lesson import Lesson
from dynborrow.teach.planning import Planning
from dynborrow.teach.updating import (
    POSTERIOR,
    PRIOR,
    Updates,
    error_note,
    result_axis,
    result_slider,
)
from dynborrow.teach.wording import Wording, chance

_VAGUE = np.array([0, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9])
_USUAL = 2
_LABELS = ("Fixed weight 0.5", "MAP", "Robust MAP")


def lesson(words: Wording) -> Lesson:
    case = words.case
    plain = case.prior(MAP())
    three = Updates(words, [case.prior(Power(weight=0.5)), plain, plain.robustify(_VAGUE[_USUAL])])
    findings = _findings(words, three)
    return Lesson(
        title="Conflict and robust priors",
        minutes=25,
        goals=(
            "check whether new data conflict with a prior;",
            "make a prior robust, and follow its weights from prior to posterior;",
            "say where a robust prior is still vulnerable.",
        ),
        idea="Admit in the prior that the history may be irrelevant. If the new data then "
        "contradict it, Bayes' theorem sets it aside for you.",
        explanation=_explanation(words),
        points=(
            "Conflict: the new data fall where the prior said that they would not.",
            prose("Give a weight $w$ to a vague component: the history may be irrelevant."),
            "The data update that weight. In sharp conflict, the vague component takes over.",
        ),
        slide_titles=("Is there a conflict?", "Which prior lets go?"),
        example=[
            words.introduction(),
            Paragraph(
                "We compare three priors: the power prior at weight one half, the MAP prior, and "
                f"the MAP prior with a weight of {number(_VAGUE[_USUAL], 1)} on the vague "
                f"component {default_vague(case.history)}."
            ),
            _table(words, three),
            Paragraph(findings[0]),
            _figure(words, three),
            *map(Paragraph, findings[1:]),
        ],
        findings=findings,
        explorer=embedded(_explorer(words, plain, three.pull[0])),
        tasks=(
            "Move the new result slowly away from the history. Where is the pull strongest?",
            "Compare vague weights of 0 and 0.2. How much protection had the MAP prior already?",
            "Go to a vague weight of 0.9. What do you lose when the data agree with the history?",
        ),
        misunderstanding="The prior is robust, so a conflict cannot bias the result.",
        correction=_correction(words, three.pull[2]),
        cells=(
            *data_cells(case, "MAP", "analyse", "conflict", "plot"),
            Paragraph("Did the prior expect the new data?"),
            cell("""
                prior = MAP().prior(history, initial)
                conflict(prior, control)
            """),
            Paragraph(
                "Make it robust. Then follow the history's weight, also for a distant result."
            ),
            cell(f"""
                robust = prior.robustify({_VAGUE[_USUAL]})
                for arm in (control, {arm_code(case.results, case.furthest)}):
                    result = analyse(robust, arm)
                    print(arm, result.borrowing["mixture_weight[informative]"].mean, result.control)
                plot(robust)
            """),
        ),
        references=(SCHMIDLI, EVANS),
    )


def _explanation(words: Wording) -> list[Block]:
    return [
        words.paragraph(
            "A prior makes a prediction about {controls}. When they fall where it said that they "
            "would not, we speak of *prior-data conflict*. To check, compute the probability that "
            "the prior gave to a result at least as extreme: the *prior-predictive p-value*."
        ),
        Paragraph(
            "What happens next depends on the prior's tails. A prior with thin tails insists, and "
            "the posterior settles between prior and data, where neither of them points. A prior "
            "with heavy tails gives way. The simplest way to get heavy tails is to mix in a vague "
            "distribution, which is worth about one observation:"
        ),
        Formula(r"p(\theta) = (1 - w) \, p_{\text{MAP}}(\theta) + w \, p_{\text{vague}}(\theta)"),
        Paragraph(
            prose(
                "Read $w$ as the probability that the history is irrelevant. The posterior is a "
                "mixture too, with new weights. Each old weight is multiplied by the probability "
                "$m$ that its component gave to the data:"
            )
        ),
        Formula(
            r"\frac{w'}{1 - w'} = \frac{w}{1 - w} \times \frac{m_{\text{vague}}}{m_{\text{MAP}}}"
        ),
        Paragraph(
            "No test is made, and nobody changes the plan after seeing the data. The retreat from "
            "the history is part of the prior, and goes into the protocol with it."
        ),
    ]


def _table(words: Wording, three: Updates) -> Table:
    case = words.case
    rows = [["No borrowing", "", words.cell(case.alone.control), ""]]
    for label, prior, pull in zip(_LABELS, three.priors, three.pull[:, case.start], strict=True):
        p_value = probability(conflict(prior, case.control).p_value)
        rows.append(
            [label, p_value, words.cell(case.analysed(prior).control), words.parameter.number(pull)]
        )
    return Table(
        "conflict",
        "How surprising each prior finds the new data, and how far it pulls the posterior mean.",
        [
            Column("Prior", "left"),
            Column("p-value"),
            Column(words.parameter.label, "right"),
            Column("Pull"),
        ],
        rows,
    )


def _figure(words: Wording, three: Updates) -> Figure:
    factor = words.parameter.factor
    x = words.case.results.estimates * factor
    styles = (PRIOR, series(2), POSTERIOR)
    curves = [
        Curve(x, pull * factor, label, style)
        for pull, label, style in zip(three.pull, _LABELS, styles, strict=True)
    ]
    rules = [
        Rule(y=0, style=GREY),
        Rule(x=words.case.observed * factor, label="This trial", style=CURSOR),
    ]
    return Figure(
        "pull",
        "The pull of the history for each result that the new trial might have had: the posterior "
        "mean less that without borrowing.",
        Panels(
            [Panel([*curves, *rules])], result_axis(words), Axis(three.pulled().label), height=4
        ),
    )


def _findings(words: Wording, three: Updates) -> list[Text]:
    case = words.case
    fixed, plain, _ = three.priors
    thin, heavy = (conflict(prior, case.control).p_value for prior in (fixed, plain))
    if case.supposed:
        verdict = "The supposed result was chosen to agree with the history."
    elif heavy < 0.05:
        verdict = "The new data conflict with the history, even allowing for heterogeneity."
    elif thin < 0.05:
        verdict = (
            "The new data conflict with the power prior, but not clearly with the wider MAP prior."
        )
    else:
        verdict = (
            "Neither the power prior nor the MAP prior is in clear conflict with the new data."
        )
    share = robustify(plain, _VAGUE[_USUAL], None).informative_share(case.results)
    far = np.abs(three.pull[:, case.furthest])
    return [
        sentences(
            verdict,
            "In the robust prior the history starts with a weight of "
            f"{number(1 - _VAGUE[_USUAL], 1)}, and ends with {probability(share[case.start], 2)}.",
            "It rises, because the MAP prior still predicted this result better than the vague "
            "component did." * bool(share[case.start] > 1.01 - _VAGUE[_USUAL] and thin < 0.05),
        ),
        sentences(
            f"Now suppose a result of {words.value(case.results.estimates[case.furthest])}. The "
            f"history's weight is then {probability(share[case.furthest], 2)}. The power prior "
            f"moves the estimate by {words.gap(far[0])}, the MAP prior by "
            f"{words.parameter.number(far[1])} and the robust prior by "
            f"{words.parameter.number(far[2])}.",
            "The MAP prior gives much of the protection by itself: not knowing τ makes its tails "
            "heavy." * bool(far[1] < far[0] / 2),
        ),
    ]


def _correction(words: Wording, pull: Array) -> Text:
    strongest = int(np.abs(pull).argmax())
    return (
        "A robust prior lets go when the conflict is too large to be chance. A moderate drift "
        "looks like chance, so the prior holds on, and the estimate is biased. Over the results "
        "shown here, the robust prior pulls hardest at "
        f"{words.value(words.case.results.estimates[strongest])}, by "
        f"{words.gap(abs(pull[strongest]))}. Robustness limits the harm, and does not remove it. "
        "Nor is a vague component neutral: a much wider one predicts every result badly, and so "
        "makes the prior hold on for longer."
    )


def _explorer(words: Wording, plain: Prior, fixed_pull: Array) -> Explorer:
    case, planning, factor = words.case, Planning(words.case), words.parameter.factor
    blends = [robustify(plain, weight, None) for weight in _VAGUE]
    updates, x = Updates(words, blends), case.results.estimates * factor
    pulls = [
        Trace("Robust MAP", POSTERIOR, x, updates.pull[:, None] * factor),
        Trace(_LABELS[0], PRIOR, x, fixed_pull[None, None] * factor),
    ]
    reach = 1.6 * np.abs(updates.pull).max() * factor
    shares = [blend.informative_share(case.results) for blend in blends]
    texts = [number(weight, 1) for weight in _VAGUE]
    midway = (case.agreeing + case.furthest) // 2
    return Explorer(
        "robust",
        (
            Slider("vague weight", "Prior weight of the vague component", _VAGUE, texts, _USUAL),
            result_slider(words),
        ),
        [
            updates.chart(),
            Chart(
                updates.pulled().label, result_axis(words), limited("", [-reach, reach]), pulls, 1
            ),
        ],
        [
            *updates.posterior(),
            updates.pulled(),
            readout("share", "Posterior weight of the history", chance, shares),
            updates.worth(),
            updates.error(planning),
        ],
        "The robust MAP prior. The dotted line is the new result.",
        {
            "Agreement": (_USUAL, case.agreeing),
            "Further away": (_USUAL, midway),
            "Far away": (_USUAL, case.furthest),
        },
        f"{error_note(words, planning)} Lesson 6 explains what is gained.",
    )
