"""Two pages that tell a clinical team what borrowing means for their trial."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynborrow.analysis import Analysis
from dynborrow.analysis.ess import posterior_ess
from dynborrow.document.model import Block, Document, Figure, Items, Paragraph, Section
from dynborrow.document.numbers import counted, number, significant
from dynborrow.document.plots import Axis, Estimate, Forest, Rule
from dynborrow.document.text import Text, link, sentences
from dynborrow.methods import Method, Pooled, RobustMAP
from dynborrow.priors import Prior
from dynborrow.priors.ess import prior_ess
from dynborrow.results.trial import analysed, treatment_prior
from dynborrow.study import engine
from dynborrow.teach import pictures
from dynborrow.teach.planning import Planning
from dynborrow.teach.updating import POSTERIOR, Updates
from dynborrow.teach.wording import Wording, narrowing

_MOST_TRIALS = 6
_LONGEST_NAME = 70
_QUESTIONS = (
    "Were the earlier patients like ours, and was the outcome judged in the same way?",
    "Has care changed since then? If so, in which direction would that move the results?",
    "Has any relevant trial been left out, perhaps because its result was unwelcome?",
)


@dataclass(frozen=True, eq=False)
class _Story:
    """The study under the first of its methods that borrows."""

    words: Wording

    @cached_property
    def listed(self) -> list[Method]:
        study = self.words.case.study
        return [engine.method(study, spec) for spec in study.methods]

    @cached_property
    def method(self) -> Method:
        return next((method for method in self.listed if method.borrows), RobustMAP())

    @cached_property
    def prior(self) -> Prior:
        return self.words.case.prior(self.method)

    @cached_property
    def result(self) -> Analysis | None:
        case = self.words.case
        return analysed(case.study, self.method) if case.has_effect or case.treatment else None

    @property
    def single_arm(self) -> bool:
        case = self.words.case
        design = case.study.settings.get("design") or {}
        return design.get("n_control") == 0 if case.study.planned else case.supposed


def explainer(words: Wording) -> Document:
    story, study = _Story(words), words.case.study
    sections = [
        Section("Why use earlier trials?", [_purpose(story)]),
        Section("What did they show?", _history(words)),
        Section("What difference do they make?", _difference(story)),
        Section("What could go wrong?", _risk(story)),
        Section("What only you can judge", [Items(_QUESTIONS)]),
    ]
    return Document(
        _shortened(study.title),
        subtitle="How earlier trials are used: a guide for the clinical team",
        answer=[sentences(_worth(story), _verdict(story))],
        warnings=["The data are synthetic."] * study.settings["synthetic"],
        opening=sections,
        navigation=[link("The course", "index.html")],
        paper=study.settings["paper"],
        contents=False,
    )


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _worth(story: _Story) -> str:
    case = story.words.case
    if case.supposed:
        worth = prior_ess(story.prior, "elir").value
    else:
        worth = posterior_ess(case.analysed(story.prior), "malec-control").value
    start = f"We draw on {counted(len(case.history), 'earlier trial')}"
    if case.endpoint.two_arms:
        start += f" with {counted(case.history.patients.sum(), 'control patient')}"
    if worth is None:
        return f"{start}."
    if worth < 0.5:
        return f"{start}. In this analysis, that adds no precision."
    about = "at most about" if case.supposed and story.method.adaptive else "about"
    if case.endpoint.two_arms:
        return (
            f"{start}. That counts as {about} {counted(worth, 'extra control')} in our own trial."
        )
    times = significant(worth / case.control.patients[0], 2)
    return f"{start}. That adds {about} {times} times the information of our own trial."


def _verdict(story: _Story) -> str:
    if story.result is None:
        return "There is no result yet."
    rule = story.words.case.rule
    met = story.result.succeeds(rule)
    found = f"the trial {'meets' if met else 'does not meet'} its rule for success"
    if story.single_arm:
        return f"Compared with those controls, {found}."
    if met == story.result.unborrowed().succeeds(rule):
        return f"With or without the earlier data, {found}."
    without = "would not" if met else "would"
    return f"With the earlier data, {found}. Without them it {without}, so the conclusion rests on them."


def _purpose(story: _Story) -> Paragraph:
    if not story.words.case.endpoint.two_arms:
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
            "A control group shows how patients fare without the new treatment. Earlier trials had "
            "such groups too. If we let them stand in for some of ours, we get a sharper answer, or "
            "need fewer patients."
        )
    return Paragraph(
        f"{reason} This is called borrowing. It is sound only as far as the earlier patients "
        "resemble ours."
    )


def _history(words: Wording) -> list[Block]:
    case, outcome = words.case, words.case.study.settings["outcome"]
    rows = pictures.trial_rows(words, case.history, most=_MOST_TRIALS)
    rows += [pictures.new_row(words, POSTERIOR)] * (not case.supposed)
    excluded = {arm.study for arm in case.study.arms if arm.role == "excluded"}
    text = sentences(
        f"The outcome is {_shortened(outcome)}." if outcome else "",
        words.say(
            "The earlier {parameter} was {value}{overall}.",
            value=words.value(case.history.pooled().estimates[0]),
            overall=" overall" * (len(case.history) > 1),
        ),
        f"In our trial it is {words.value(case.observed)}." * (not case.supposed),
        f"We left out {counted(len(excluded), 'other trial')}." * bool(excluded),
    )
    caption = (
        "Each dot is a trial's result. Its bar shows the true values that could well lie behind it. "
        "The dashed line marks the earlier data as a whole."
    )
    return [
        Paragraph(text),
        Figure("earlier", caption, pictures.forest(words, rows, "Result (95% range)")),
    ]


def _difference(story: _Story) -> list[Block]:
    words, result = story.words, story.result
    status = (
        "The study's main analysis does not borrow. Shown here is"
        if not story.listed[0].borrows
        else "The method is"
    )
    method = f"{status} the one that statisticians call “{story.method.title}”."
    if result is None:
        expected = words.say(
            "Before we see any new patient, it expects a true {parameter} between {low} and {high}, "
            "with 95% probability. The trial's own results will then revise that.",
            low=words.value(story.prior.distribution.interval()[0]),
            high=words.value(story.prior.distribution.interval()[1]),
        )
        return [Paragraph(sentences(method, expected))]
    fits = {"With the earlier data": result}
    if not story.single_arm:
        fits["Our trial alone"] = result.unborrowed()
    return [
        Paragraph(sentences(method, *_effects(words, list(fits.values())))),
        _effect_figure(words, fits),
    ]


def _effects(words: Wording, fits: list[Analysis]) -> list[Text]:
    measure, quantity = words.case.measure, words.effect
    first, *alone = (quantity.amount(words.effect_centre(fit.effect)) for fit in fits)
    widths = [
        float(np.ptp([measure.to_working(end) for end in fit.effect.interval()])) for fit in fits
    ]
    how = "divided by" if measure.ratio else "minus"
    meaning = f" (treated {how} control)" * words.case.endpoint.two_arms
    found: list[Text] = [
        f"It puts the {quantity.noun}{meaning} at {first}, where {number(measure.null, 0)} would mean no effect."
    ]
    if alone:
        found.append(f"Our trial alone gives {alone[0]}.")
    if alone and np.isfinite(widths).all():
        found.append(f"The range of doubt is {narrowing(*widths)} without the earlier data.")
    return found


def _effect_figure(words: Wording, fits: dict[str, Analysis]) -> Figure:
    measure, factor = words.case.measure, words.effect.factor
    rows = [
        Estimate(
            label,
            *(
                factor * value
                for value in (words.effect_centre(fit.effect), *fit.effect.interval())
            ),
            style=style,
            text=words.effect_cell(fit.effect),
        )
        for (label, fit), style in zip(fits.items(), (POSTERIOR, pictures.SET_ASIDE), strict=False)
    ]
    return Figure(
        "effect",
        "The treatment effect. Given the analysis, it lies within the bar with 95% probability. The "
        "dashed line means no effect.",
        Forest(
            rows,
            Axis(words.effect.label, log=measure.ratio),
            [Rule(x=measure.null * factor)],
            "Estimate (95% range)",
        ),
    )


def _risk(story: _Story) -> list[Block]:
    words, case = story.words, story.words.case
    danger = (
        "The earlier trials may no longer describe today's patients. Then they bias the answer."
    )
    if story.single_arm:
        check = "With no controls of our own, nothing in the data can warn us of that."
    else:
        own, merged = np.abs(
            Updates(words, [story.prior, case.prior(Pooled())]).pull[:, case.furthest]
        )
        check = words.label("With a {parameter} of ") + (
            f"{words.value(case.results.estimates[case.furthest])} in our trial, far from the earlier "
            f"data, this method would move that figure by {words.gap(own)}. Simply merging all the "
            f"trials would move it by {words.gap(merged)}."
        )
    return [Paragraph(f"{danger} {check}"), Paragraph(_false_alarms(story))]


def _false_alarms(story: _Story) -> str:
    words, planning = story.words, Planning(story.words.case)
    design = replace(
        planning.with_prior(story.prior),
        n_control=0 if story.single_arm else planning.design.n_control,
        treatment_prior=treatment_prior(words.case.study, story.method),
    )
    errors = planning.errors(design, planning.truths)

    def trials(error: float) -> str:
        return "fewer than 1" if error < 0.0005 else f"about {number(1000 * error, 0)}"

    start = (
        "Any trial can seem to show a benefit that is not there. Of 1,000 trials of a treatment that "
        f"lacks the benefit, we accept that in {trials(planning.alpha)}. For {planning.trial(words, design)}, "
        f"borrowing makes it {trials(errors[planning.start])}"
    )
    if not design.endpoint.two_arms:
        return f"{start}."
    return (
        f"{start} if the earlier data are exactly right. If the true {words.parameter.noun} may now be "
        f"anywhere from {words.span(*planning.truths[[0, -1]])}, it is at worst {trials(errors.max())}."
    )
