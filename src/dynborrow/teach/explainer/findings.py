"""The explainer's first page: why we borrow, from what, and with what result."""

from dataclasses import replace

import numpy as np

from dynborrow.analysis import Analysis
from dynborrow.analysis.ess import posterior_ess
from dynborrow.document.model import Block, Figure, Paragraph
from dynborrow.document.numbers import counted, number, significant
from dynborrow.document.plots import Axis, Estimate, Forest
from dynborrow.document.text import listed, sentences
from dynborrow.priors.ess import prior_ess
from dynborrow.report.pictures import effect_rules
from dynborrow.report.units import claim
from dynborrow.teach import pictures
from dynborrow.teach.explainer.story import Story, shortened
from dynborrow.teach.updating import POSTERIOR
from dynborrow.teach.wording import Wording, chance, narrowing

_MOST_TRIALS = 6
#: A ratio without events runs over more powers of ten than a reader can take in.
_RATIOS = (1e-3, 1e3)


def worth(story: Story) -> str:
    case = story.case
    if case.supposed:
        gain = prior_ess(story.prior, "elir").value
    else:
        gain = posterior_ess(case.analysed(story.prior), "malec-control").value
    start = f"We draw on {counted(len(case.history), 'earlier trial')}"
    if case.endpoint.two_arms:
        start += f" with {counted(case.history.patients.sum(), 'control patient')}"
    slight = 0.5 if case.endpoint.two_arms else 0.005 * case.control.patients[0]
    if gain is None or (case.supposed and gain < slight):
        return f"{start}."
    if gain < slight:
        return f"{start}. Given our own results, that adds no precision."
    about = "at most about" if case.supposed and story.method.adaptive else "about"
    if case.endpoint.two_arms:
        return f"{start}. That is worth {about} {counted(gain, 'extra control')} in our own trial."
    times = significant(gain / case.control.patients[0], 2)
    return f"{start}. That adds {about} {times} times the information of our own trial."


def verdict(story: Story) -> str:
    if story.result is None:
        return "There is no result on the treatment yet."
    met = story.result.succeeds(story.case.rule)
    found = f"the trial {'meets' if met else 'does not meet'} its rule for success"
    if story.single_arm:
        return f"Compared with those controls, {found}."
    if met == story.result.unborrowed().succeeds(story.case.rule):
        return f"With or without the earlier data, {found}."
    return (
        f"With the earlier data, {found}. Without them it {'would not' if met else 'would'}, so "
        "the conclusion rests on them."
    )


def purpose(story: Story) -> Paragraph:
    if not story.case.endpoint.two_arms:
        reason = (
            "This treatment has been tested before. What it did then tells us something about what "
            "it does in our patients, so our own trial need not carry the whole burden of proof."
        )
    elif story.single_arm:
        reason = (
            "All our patients get the new treatment. To judge it, we must know how they would have "
            "fared without it. The control patients of earlier trials are our only guide to that."
        )
    else:
        reason = (
            "A control group shows how patients fare without the new treatment. Earlier trials "
            "had such groups too. If we let them stand in for some of ours, we can get a sharper "
            "answer, or manage with fewer patients."
        )
    treated = " We borrow from their treated patients too." * bool(
        story.case.study.historical("treatment")
    )
    return Paragraph(
        f"{reason} This is called borrowing.{treated} It is sound only as far as the earlier "
        "patients resemble ours."
    )


def history(words: Wording) -> list[Block]:
    case, outcome = words.case, words.case.study.settings["outcome"]
    rows = pictures.trial_rows(words, case.history, most=_MOST_TRIALS)
    rows += [pictures.new_row(words, POSTERIOR)] * (not case.supposed)
    excluded = {arm.study for arm in case.study.arms if arm.role == "excluded"}
    text = sentences(
        f"The outcome is {shortened(outcome)}." if outcome else "",
        words.say(
            "The earlier {parameter} was {value}{overall}.",
            value=words.value(case.history.pooled().estimates[0]),
            overall=" overall" * (len(case.history) > 1),
        ),
        f"In our trial it is {words.value(case.observed)}." * (not case.supposed),
        "(On this scale, 0 means no effect.)" * (not case.endpoint.two_arms),
        f"The earlier figure stands for a ratio of {significant(np.exp(min(case.centre, 700)), 2)}."
        * (case.measure.ratio and not case.endpoint.two_arms),
        f"We left out {counted(len(excluded), 'other trial')}." * bool(excluded),
    )
    caption = (
        "Each dot is a trial's result. Its bar shows the true values that could well lie behind "
        "it. The dashed line marks the earlier data as a whole."
    )
    if source := case.study.settings["source"]:
        caption += f" Source: {shortened(source, 200)}"
    return [
        Paragraph(text),
        Figure("earlier", caption, pictures.forest(words, rows, "Result (95% range)")),
    ]


def difference(story: Story) -> list[Block]:
    words, result = story.words, story.result
    lead = (
        "We use" if story.listed[0].borrows else "The main analysis borrows nothing. Here we show"
    )
    method = f"{lead} the method that statisticians call “{story.method.title}”."
    if result is None:
        expected = words.say(
            "From the earlier data alone, it expects a true {parameter} of {span}, with 95% "
            "probability.",
            span=words.interval(story.prior.distribution),
        )
        revised = "Our own results will then revise that." * (not story.single_arm)
        return [Paragraph(sentences(method, expected, revised)), Paragraph(_rule(story))]
    fits = {"With the earlier data": result}
    if not story.single_arm:
        fits["Our trial alone"] = result.unborrowed()
    return [
        Paragraph(sentences(method, *_effects(words, list(fits.values())))),
        _effect_figure(words, fits),
        Paragraph(_rule(story)),
    ]


def _rule(story: Story) -> str:
    case, result = story.case, story.result
    demands = [
        f"more than {significant(100 * each.probability, 6)}% sure that "
        + claim(each, case.measure, story.words.effect)
        for each in case.rule
    ]
    rule = f"The trial counts as a success if we are {listed(demands)}."
    if result is None:
        return rule
    return f"{rule} We are {listed([chance(result.probability(each)) for each in case.rule])} sure."


def _effects(words: Wording, fits: list[Analysis]) -> list[str]:
    measure, quantity = words.case.measure, words.effect
    first, *alone = (quantity.amount(words.effect_centre(fit.effect)) for fit in fits)
    ends = [[measure.to_working(end) for end in fit.effect.interval()] for fit in fits]
    how = "divided by" if measure.ratio else "minus"
    plain = words.case.endpoint.two_arms and not measure.name.startswith("log")
    meaning = f" (treated {how} control)" * plain
    found = [
        f"It puts the {quantity.noun}{meaning} at {first}, where {number(measure.null, 0)} would "
        "mean no effect."
    ]
    if alone:
        found.append(f"Our trial alone gives {alone[0]}.")
    if alone and np.isfinite(ends).all():
        found.append(
            f"With the earlier data, the range of doubt is {narrowing(*np.ptp(ends, axis=1))} "
            "without."
        )
    return found


def _effect_figure(words: Wording, fits: dict[str, Analysis]) -> Figure:
    measure, rules = words.case.measure, effect_rules(words.case)
    rows = []
    ends = [end for fit in fits.values() for end in fit.effect.interval()]
    for (label, fit), style in zip(fits.items(), (POSTERIOR, pictures.SET_ASIDE), strict=False):
        centre, lower, upper = words.effect.scaled(
            [words.effect_centre(fit.effect), *fit.effect.interval()]
        )
        rows.append(Estimate(label, centre, lower, upper, style, words.effect_cell(fit.effect)))
    axis = Axis(words.effect.label)
    if measure.ratio:
        least, most = _RATIOS
        limits = least if min(ends) < least else None, most if max(ends) > most else None
        axis = Axis(axis.label, limits, log=True)
    return Figure(
        "effect",
        "The treatment effect. By this analysis, it lies within the bar with 95% probability. The "
        f"dashed line means no effect{', and a dotted one is a margin' * (len(rules) > 1)}.",
        Forest(rows, axis, [replace(rule, label="") for rule in rules], "Estimate (95% range)"),
    )
