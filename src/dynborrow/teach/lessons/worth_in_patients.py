"""Lesson 6: a prior's effective sample size, before the data and after them."""

import numpy as np

from dynborrow.document.model import Block, Column, Figure, Formula, Paragraph, Table
from dynborrow.document.plots import GREY, Axis, Curve, Panel, Panels, Rule, series
from dynborrow.document.text import Text, prose, sentences
from dynborrow.methods import MAP, MPP, Power, RobustMAP
from dynborrow.methods.references import MALEC, MORITA, NEUENSCHWANDER_2020
from dynborrow.priors.ess import Ess, prior_ess
from dynborrow.teach.code import cell, data_cells
from dynborrow.teach.explorer import CURSOR, Chart, Explorer, Slider, Trace, limited, readout
from dynborrow.teach.explorer_page import embedded
from dynborrow.teach.lesson import Lesson
from dynborrow.teach.updating import POSTERIOR, PRIOR, Updates, result_axis, result_slider
from dynborrow.teach.wording import Wording

METHODS = {
    "Fixed weight 0.5": Power(weight=0.5),
    "MPP": MPP(),
    "MAP": MAP(),
    "Robust MAP": RobustMAP(weight=0.2),
}
_MEASURES = {"moment": "Moment", "morita": "Morita", "elir": "ELIR"}
_MAP, _ROBUST = 2, 3
Worth = list[dict[str, Ess]]


def lesson(words: Wording) -> Lesson:
    case = words.case
    updates = Updates(words, [case.prior(method) for method in METHODS.values()])
    worth = [{name: prior_ess(prior, name) for name in _MEASURES} for prior in updates.priors]
    findings = _findings(words, updates, worth)
    return Lesson(
        title="What a prior is worth in patients",
        minutes=20,
        goals=(
            "state a prior's information as a number of patients;",
            "tell the worth of a prior before the trial from the gain after it;",
            "explain why the measures disagree, and why a gain can be negative.",
        ),
        idea="The effective sample size is the number of new patients that would tell you as much "
        "as the prior does. For a prior that adapts, what you get depends on what the trial shows.",
        explanation=_explanation(words),
        points=(
            "Before the trial: compare the prior's information with that of one patient.",
            "The measures agree for a conjugate prior, and differ for one with heavy tails.",
            "After the trial: compare the posterior variances without and with the history.",
        ),
        slide_titles=("Four priors, four measures", "The gain depends on the result"),
        example=[
            words.introduction(),
            Paragraph(
                "We take four priors from the earlier lessons. The MPP has a weight for each "
                "trial, and the robust prior gives 0.2 to its vague component."
            ),
            _table(words, updates, worth),
            Paragraph(findings[0]),
            _figure(words, updates),
            *map(Paragraph, findings[1:]),
        ],
        findings=findings,
        explorer=embedded(_explorer(words, updates, worth)),
        tasks=(
            "For each prior, find the results at which it gains more than it promised.",
            "Look for a negative gain. Compare the posterior there with the grey curve.",
            "Which prior gains most in a sharp conflict? Is that good news?",
        ),
        misunderstanding="The more patients we gain, the better the analysis.",
        correction=words.say(
            "The gain measures precision, and is blind to bias. At a result of {result}, far from "
            "the history, the fixed weight shows a gain of {gain} while it moves the estimate by "
            "{pull}. A prior that gains nothing in such a conflict is doing its job. Quote an "
            "effective sample size with the name of its measure, and with the pull beside it.",
            result=words.value(case.results.estimates[case.furthest]),
            gain=words.patients(updates.gained[0, case.furthest]),
            pull=words.gap(abs(updates.pull[0, case.furthest])),
        ),
        cells=(
            *data_cells(case, "MAP", "MPP", "Power", "RobustMAP", "analyse"),
            Paragraph("Before the trial. A measure that is undefined gives nan, with the reason."),
            cell("""
                methods = [Power(weight=0.5), MPP(), MAP(), RobustMAP(weight=0.2)]
                priors = {method.name: method.prior(history, initial) for method in methods}
                for name, prior in priors.items():
                    print(name, [f"{prior.ess(m):.0f}" for m in ("moment", "morita", "elir")])
            """),
            Paragraph("After it."),
            cell("""
                for name, prior in priors.items():
                    print(name, round(analyse(prior, control).ess("malec-control")))
            """),
        ),
        references=(NEUENSCHWANDER_2020, MORITA, MALEC),
    )


def _explanation(words: Wording) -> list[Block]:
    return [
        Paragraph(
            prose(
                "A clinician has no feel for a prior variance, but knows what fifty patients are. "
                "So we translate. For a conjugate prior that is easy. A beta prior with "
                "parameters $a$ and $b$ acts like $a$ responses among $a + b$ patients, so its "
                "*effective sample size* (ESS) is $a + b$."
            )
        ),
        Paragraph(
            prose(
                "A MAP prior has a sharp peak and long tails, and no conjugate prior is quite like "
                "it. The *moment* measure matches its variance, and so mostly sees the tails. "
                "*Morita's* measure matches its curvature at one point, and so sees the peak. The "
                "*expected local information ratio* (ELIR) averages the curvature over the whole "
                "prior. It adds up as it should: after $n$ more patients, it is expected to be $n$ "
                "larger. That makes it the one to plan with."
            )
        ),
        words.paragraph(
            "Once the data are in, there is a more direct question. How many more {patients} would "
            "the new trial have needed to be this precise by itself? Variance falls roughly as one "
            "over the sample size $n$, so the *gain* is:"
        ),
        Formula(
            r"\text{gain} = n \left( \frac{\text{variance without the history}}"
            r"{\text{variance with it}} - 1 \right)"
        ),
    ]


def _table(words: Wording, updates: Updates, worth: Worth) -> Table:
    gained = updates.gained[:, words.case.start]
    rows = [
        [label, *(words.count(ess.value) for ess in measures.values()), words.count(gain)]
        for label, measures, gain in zip(METHODS, worth, gained, strict=True)
    ]
    columns = [Column(heading, group="Before the trial") for heading in _MEASURES.values()]
    values = [ess.value for measures in worth for ess in measures.values()]
    notes = ["A dash marks a measure that does not exist for that prior."] * (None in values)
    if any(value is not None and value < 0 for value in values):
        notes.append("Before the trial, a negative value means that the measure has broken down.")
    return Table(
        "worth",
        f"What four priors make of {words.patients(words.case.history.patients.sum())}.",
        [Column("Prior", "left"), *columns, Column("Gain", group="After it")],
        rows,
        notes,
    )


def _figure(words: Wording, updates: Updates) -> Figure:
    x = words.case.results.estimates * words.parameter.factor
    styles = (PRIOR, series(3), series(2), POSTERIOR)
    curves = [
        Curve(x, gained, label, style)
        for gained, label, style in zip(updates.gained, METHODS, styles, strict=True)
    ]
    here = Rule(x=words.case.observed * words.parameter.factor, label="This trial", style=CURSOR)
    panel = Panel([*curves, Rule(y=0, style=GREY), here])
    return Figure(
        "gain",
        "The gain for each result that the new trial might have had."
        + " Here the variance depends on the true value, so even a fixed weight's gain varies."
        * words.case.endpoint.discrete,
        Panels([panel], result_axis(words), Axis(updates.worth().label), height=4),
    )


def _findings(words: Wording, updates: Updates, worth: Worth) -> list[Text]:
    case, gained = words.case, updates.gained[_ROBUST]

    def spread(measures: dict[str, Ess]) -> str:
        values = sorted(ess.value for ess in measures.values() if ess.value is not None)
        ends = list(dict.fromkeys(words.count(value) for value in values[:1] + values[-1:]))
        return " to ".join(ends) or "no finite number"

    negative = (
        "A negative gain is no mistake. It says that the posterior is wider than it would be "
        "without the history, as happens when it is torn between the two."
    )
    return [
        words.say(
            "Before the trial, the measures value the power prior at {fixed} {patients}, and the "
            "MAP prior at {map}.",
            fixed=spread(worth[0]),
            map=spread(worth[_MAP]),
        ),
        sentences(
            f"With the new data, the robust prior gains {words.patients(gained[case.start])}. Over "
            f"the results shown, its gain runs from {words.count(gained.min())} to "
            f"{words.count(gained.max())}.",
            negative * bool(gained.min() < -0.5),
        ),
    ]


def _explorer(words: Wording, updates: Updates, worth: Worth) -> Explorer:
    case = words.case
    x = case.results.estimates * words.parameter.factor
    promised = np.array([[measures["elir"].value] for measures in worth], dtype=float)
    gains = [
        Trace("Gain", POSTERIOR, x, updates.gained[:, None]),
        Trace("ELIR", PRIOR, x, promised[..., None] * np.ones(x.size)),
    ]
    heights = limited("", np.append(updates.gained, promised), least=0)
    midway = (case.agreeing + case.furthest) // 2
    return Explorer(
        "worth",
        (Slider("prior", "Prior", np.arange(len(METHODS)), list(METHODS), 1), result_slider(words)),
        [updates.chart(), Chart(updates.worth().label, result_axis(words), heights, gains, 1)],
        [
            readout("worth", "Worth beforehand (ELIR)", words.count, promised),
            updates.worth(),
            updates.pulled(),
            *updates.posterior(),
        ],
        "What a prior promises, and what it delivers. The dotted line is the new result.",
        {
            "MPP, agreement": (1, case.agreeing),
            "MPP, a gap": (1, midway),
            "Fixed, a gap": (0, midway),
        },
        "The pull is the posterior mean less that without borrowing.",
    )
