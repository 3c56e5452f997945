"""Lesson 1: borrowing trades variance for bias, so the choice of trials comes first."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from dynborrow.document.model import Block, Figure, Items, Paragraph
from dynborrow.document.numbers import counted, percent
from dynborrow.document.plots import Estimate
from dynborrow.document.text import Text, prose, sentences
from dynborrow.methods import Pooled, Power
from dynborrow.methods.references import POCOCK, VIELE
from dynborrow.study import engine
from dynborrow.teach import pictures
from dynborrow.teach.code import cell, data_cells
from dynborrow.teach.explorer import Explorer, Slider, readout
from dynborrow.teach.explorer_page import embedded
from dynborrow.teach.lesson import Lesson
from dynborrow.teach.sources import HATSWELL
from dynborrow.teach.updating import POSTERIOR, PRIOR, Updates, result_slider
from dynborrow.teach.wording import Wording, narrowing, width

_POCOCK = (
    "Did the controls get the same treatment?",
    "Is the trial recent, and did it admit patients by the same rules?",
    "Was the outcome assessed in the same way?",
    "Were the patients alike in the things that matter for the outcome?",
    "Was it run by the same organisation, with much the same investigators?",
    "Is it free of any other reason to expect a different result?",
)
_MOST_POSITIONS = 12
_NORMAL = NormalDist()
_SIGNIFICANT = _NORMAL.inv_cdf(0.975)


def lesson(words: Wording) -> Lesson:
    return Lesson(
        title="Why borrow, and from whom",
        minutes=20,
        goals=(
            "say what a trial gains by borrowing, and what it risks;",
            "put Pocock's six questions to an earlier trial;",
            "explain why similar results do not show that two trials are comparable.",
        ),
        idea="Borrowing buys precision and pays for it with a risk of bias. The data can hardly "
        "tell you whether the bargain is a good one, so choose the earlier trials with care.",
        explanation=_explanation(words),
        points=(
            "The two extremes: ignore the history, or pool it with the new data.",
            "Pooling lowers the variance, and lets in bias if the truth has drifted.",
            "Choose the earlier trials before the new results are known.",
        ),
        slide_titles=("Pocock's six questions", "Old and new"),
        example=_example(words),
        findings=_findings(words),
        explorer=embedded(_explorer(words)),
        tasks=(
            "Pool the whole history. Then move the new result away from it. Does the interval "
            "warn you that something is wrong?",
            "Find a result for which the posterior mean lies outside the bulk of the grey curve. "
            "Would you defend that estimate?",
        ),
        misunderstanding="The old and the new results do not differ significantly, so we may pool.",
        correction=words.say(
            "Such a test is too blunt. At the 5% level it reacts to an observed gap of about "
            "{detected} here, while pooling starts to do harm at a true drift of about {harm}. A "
            "drift of just that size escapes the test {missed} of the time. Comparability is "
            "argued from how the trials were run. Their results can count against it, but cannot "
            "prove it.",
            detected=words.gap(_SIGNIFICANT * words.case.gap_error),
            missed=percent(_NORMAL.cdf(_SIGNIFICANT - 1) - _NORMAL.cdf(-_SIGNIFICANT - 1), 0),
            harm=words.gap(words.case.gap_error),
        ),
        cells=(
            *data_cells(words.case, "Current", "Pooled", "analyse", "plot"),
            Paragraph("What did the earlier trials show?"),
            cell("plot(history)"),
            Paragraph("The two extremes: ignore the history, or pool it with the new data."),
            cell("""
                alone = analyse(Current().prior(history, initial), control)
                pooled = analyse(Pooled().prior(history, initial), control)
                print("alone ", alone.control)
                print("pooled", pooled.control)
            """),
        ),
        references=(POCOCK, VIELE, HATSWELL),
    )


def _explanation(words: Wording) -> list[Block]:
    subject = (
        "A control treatment is seldom new. It has often been given in earlier trials, and those "
        "say something about how the next control arm will fare. If we use what they say, the new "
        "trial needs fewer controls. That matters most where patients are few, as in rare diseases "
        "and in children."
    )
    if not words.case.endpoint.two_arms:
        subject += (
            " The example here borrows a whole treatment effect, but the reasoning is the same."
        )
    return [
        Paragraph(subject),
        words.paragraph(
            "There are two extremes. We can ignore the earlier trials, which we call the "
            "*history*. Or we can *pool* them with the new data, as if all were one trial. "
            "Pooling gives the estimate more data, and so a smaller variance. But if the true "
            "{parameter} has changed since, it also gives it a bias. We call such a change "
            "*drift*. Every method in this course looks for a place between the two extremes."
        ),
        Paragraph(
            "No method can make an unsuitable trial suitable. In 1976 Pocock set six conditions "
            "for a historical control group. As questions, they are:"
        ),
        Items(_POCOCK, numbered=True),
        Paragraph(
            "Few trials earn six times yes, and a study in children that borrows from adults never "
            "can. Today the list serves to find the differences and to write them down. Do that "
            "before the new results are known. Choosing afterwards lets you choose the answer."
        ),
    ]


def _example(words: Wording) -> list[Block]:
    case = words.case
    excluded = [arm for arm in case.study.arms if arm.role == "excluded" and arm.arm != "treatment"]
    rows = []
    if excluded:
        left = pictures.trial_rows(
            words, engine.to_arms(case.study, excluded), pictures.SET_ASIDE, 4
        )
        rows = [Estimate("Set aside"), *left, Estimate("Used")]
    rows += pictures.trial_rows(words, case.history, most=12 - len(rows))
    if len(case.history) > 1:
        rows.append(pictures.arm_row(words, "History, pooled", case.history.pooled(), PRIOR))
    rows.append(pictures.new_row(words, POSTERIOR))
    figure = Figure(
        "trials",
        words.say(
            "The observed {parameter} in each trial, with its 95% confidence interval. The dashed "
            "line is the pooled history."
        ),
        pictures.forest(words, rows, "Estimate (95% interval)"),
    )
    blocks: list[Block] = [words.introduction(), figure]
    if excluded:
        reasons = [
            prose("*{name}*: {reason}", name=arm.study, reason=arm.reason or "No reason is given.")
            for arm in excluded
        ]
        aside = f"The study sets aside {counted(len(excluded), 'trial')}."
        blocks.append(Paragraph(sentences(aside, *reasons)))
    return [*blocks, *map(Paragraph, _findings(words))]


def _findings(words: Wording) -> list[Text]:
    case = words.case
    alone, pooled = case.alone.control, case.analysed(case.prior(Pooled())).control
    gap = abs(case.observed - float(case.history.pooled().estimates[0]))
    if case.supposed:
        verdict = "We supposed that there is no drift. A real trial cannot know that."
    elif gap > _SIGNIFICANT * case.gap_error:
        verdict = (
            "The observed gap is {gap}, more than chance readily explains. Here pooling is very "
            "likely to do harm."
        )
    else:
        verdict = (
            "The observed gap is {gap}. That is within the play of chance, which could also be "
            "hiding a larger one. The data do not settle whether pooling helps."
        )
    return [
        words.say(
            "By themselves, {controls} give a posterior mean of {alone}. Pooled with the history, "
            "they give {pooled}. The pooled interval is {narrower} the first.",
            alone=words.estimate(alone),
            pooled=words.estimate(pooled),
            narrower=narrowing(width(pooled), width(alone)),
        ),
        prose(
            "Is the pooled estimate better? Its mean squared error is smaller only if the drift is "
            "less than one standard error of the gap between old and new, which is about {limit}. "
            + verdict,
            limit=words.gap(case.gap_error),
            gap=words.gap(gap),
        ),
    ]


def _explorer(words: Wording) -> Explorer:
    case = words.case
    history = case.history
    counts = np.unique(np.rint(np.linspace(0, len(history), _MOST_POSITIONS + 1))).astype(int)
    order = np.argsort(history.traits.get("year", np.zeros(len(history))), kind="stable")[::-1]
    weights = (np.argsort(order) < counts[:, None]).astype(float)
    priors = [
        case.prior(Power(weight=dict(zip(history.names, row.tolist(), strict=True))))
        for row in weights
    ]
    texts = [
        f"{count} ({words.patients(patients)})" if count else "none"
        for count, patients in zip(counts, weights @ history.patients, strict=True)
    ]
    last = len(counts) - 1
    first = "the latest first" if "year" in history.traits else "from the end of the list"
    updates = Updates(words, priors)
    slider = result_slider(words)
    alone = readout("alone", "Mean without borrowing", words.value, updates.unborrowed_means)
    return Explorer(
        "pooling",
        (Slider("trials", "Earlier trials pooled", counts, texts, last), slider),
        [replace(updates.chart("History"), title="What pooling does")],
        [*updates.posterior(), alone, updates.pulled()],
        f"Pooling the earlier trials{f', {first}' * (len(history) > 1)}. The dotted line is the "
        "new result.",
        {
            "No pooling": (0, case.start),
            "Pooling": (last, case.start),
            "A distant result": (last, case.furthest),
        },
        "The pull is the posterior mean less that without borrowing.",
    )
