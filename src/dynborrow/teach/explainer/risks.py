"""The explainer's second page: what happens if the earlier trials mislead."""

from dataclasses import replace

import numpy as np

from dynborrow.design.trial import LARGEST_ARM, Design
from dynborrow.document.model import Block, Figure, Paragraph
from dynborrow.document.numbers import number, significant
from dynborrow.document.plots import Axis, Curve, Panel, Panels, Rule
from dynborrow.methods import Pooled
from dynborrow.numerics import Array
from dynborrow.report.units import claim
from dynborrow.results.trial import treatment_prior
from dynborrow.teach.error_rates import UNBORROWED, truth_axis
from dynborrow.teach.explainer.story import Story
from dynborrow.teach.explorer import CURSOR
from dynborrow.teach.planning import Planning
from dynborrow.teach.updating import POSTERIOR, PRIOR, Updates, result_axis
from dynborrow.teach.wording import Wording

_HEIGHT = 3.3


def conflict(story: Story) -> list[Block]:
    words, case = story.words, story.case
    danger = (
        "The earlier trials may no longer describe today's patients. Then they bias the answer."
    )
    if story.single_arm:
        blind = (
            "With no controls of our own, nothing in the data can warn us of that. If care has "
            "improved since then, the new treatment will get the credit for it."
        )
        return [Paragraph(f"{danger} {blind}")]
    updates = Updates(words, [story.prior, case.prior(Pooled())])
    own, merged = np.abs(updates.pull[:, case.furthest])
    text = words.paragraph(
        "{danger} Suppose that our trial gave a {parameter} of {far}, far from the earlier data. "
        "Our method would move that figure by {own}. Simply merging all the trials would move it "
        "by {merged}.",
        danger=danger,
        far=words.value(case.results.estimates[case.furthest]),
        own=words.gap(own),
        merged=words.gap(merged),
    )
    return [text, _estimates(words, updates)]


def _estimates(words: Wording, updates: Updates) -> Figure:
    factor = words.parameter.factor
    x, alone = words.case.results.estimates * factor, updates.unborrowed_means * factor
    own, merged = alone + updates.pull * factor
    curves = [
        Curve(x, own, "Our method", POSTERIOR),
        Curve(x, merged, "Simply merging", PRIOR),
        Curve(x, alone, "Our trial alone", UNBORROWED),
    ]
    return Figure(
        "estimates",
        words.say(
            "What we would conclude about the {parameter}, for each result that our trial might "
            "give. Where our method follows the grey line, it sets the earlier data aside."
        ),
        Panels([Panel(curves)], result_axis(words), Axis("Our conclusion"), height=_HEIGHT),
    )


def _in_a_thousand(chance: float) -> str:
    return "fewer than 1" if chance < 0.0005 else f"about {number(1000 * chance, 0)}"


def _precision(story: Story, design: Design) -> str:
    error = design.standard_error(story.case.centre)
    if story.case.supposed or story.case.planned_size:
        return f"a trial with a standard error of {significant(error)}"
    return "a trial as precise as ours"


def false_alarms(story: Story) -> list[Block]:
    words, planning = story.words, Planning(story.case, largest=LARGEST_ARM)
    design = replace(
        planning.with_prior(story.prior),
        n_control=0 if story.single_arm else planning.design.n_control,
        treatment_prior=treatment_prior(story.case.study, story.method),
    )
    errors = planning.errors(design, planning.truths)
    trial = planning.trial(words, design) if design.endpoint.two_arms else _precision(story, design)
    # With a margin, a treatment without effect may be just what the trial hopes to pass.
    failing = (
        "has no effect"
        if design.null == design.measure.null
        else f"just falls short, with {words.true_effect(design.null)}"
    )
    start = (
        "Any trial can succeed by chance. Imagine 1,000 trials of a treatment that "
        f"{failing}. We accept such a false alarm in "
        f"{_in_a_thousand(planning.alpha)} of them. For {trial}, "
        f"borrowing makes it {_in_a_thousand(errors[planning.start])}"
    )
    if story.case.rule != design.criteria:
        claimed = claim(planning.criterion, design.measure, words.effect)
        start = f"Take just the claim that {claimed}. {start}"
    if not design.endpoint.two_arms:
        return [
            Paragraph(
                f"{start}. Whether that is acceptable depends on how far the earlier results "
                "carry over."
            )
        ]
    text = (
        f"{start}, if the earlier {words.parameter.noun} still holds. If it may now be anywhere "
        f"from {words.span(*planning.truths[[0, -1]])}, the number is at worst "
        f"{_in_a_thousand(errors.max())}."
    )
    return [Paragraph(text), _alarms(words, planning, errors)]


def _alarms(words: Wording, planning: Planning, errors: Array) -> Figure:
    factor = words.parameter.factor
    layers = (
        Curve(planning.truths * factor, 1000 * errors, "With borrowing", POSTERIOR),
        Rule(y=1000 * planning.alpha, label="Accepted level", style=UNBORROWED),
        Rule(x=planning.anchor * factor, label="Earlier trials", style=CURSOR),
    )
    return Figure(
        "alarms",
        words.say("False alarms in 1,000 trials, by what the {parameter} really is today."),
        Panels(
            [Panel(layers)],
            truth_axis(words, planning),
            Axis("False alarms", (0, None)),
            height=_HEIGHT,
        ),
    )
