"""Lesson 4: the MAP prior predicts one more trial, and heterogeneity limits what it is worth."""

import numpy as np

from dynborrow.distributions import Distribution, Fixed
from dynborrow.document.model import Block, Column, Figure, Formula, Paragraph, Table
from dynborrow.document.numbers import MISSING, decimals_for, number, significant
from dynborrow.document.plots import DENSITY, Axis, Curve, Panel, Panels
from dynborrow.document.text import Text, prose, sentences
from dynborrow.methods import MAP, Pooled
from dynborrow.methods.references import NEUENSCHWANDER_2010
from dynborrow.priors import Prior
from dynborrow.priors.ess import prior_ess
from dynborrow.teach import pictures
from dynborrow.teach.case import Case
from dynborrow.teach.code import cell, data_cells, literal
from dynborrow.teach.explorer import Explorer, Slider, readout
from dynborrow.teach.explorer_page import embedded
from dynborrow.teach.lesson import Lesson
from dynborrow.teach.planning import Planning
from dynborrow.teach.rounding import round_step
from dynborrow.teach.updating import POSTERIOR, PRIOR, Updates, error_note, result_slider
from dynborrow.teach.wording import Wording, width

_POSITIONS = 21


def lesson(words: Wording) -> Lesson:
    case = words.case
    prior = case.prior(MAP())
    findings = _findings(words, prior)
    tau, mean = MAP().hyperpriors(case.history)
    return Lesson(
        title="The MAP prior and heterogeneity",
        minutes=25,
        goals=(
            "state the model behind the meta-analytic predictive (MAP) prior;",
            prose(r"explain how the heterogeneity $\tau$ limits borrowing;"),
            prose(r"judge how much an answer owes to the prior for $\tau$."),
        ),
        idea="Trials differ, even good ones. Measure how much the earlier ones differ from each "
        "other, and expect the new one to differ as much. That prediction is the prior.",
        explanation=_explanation(words),
        points=(
            prose(r"Each trial has its own true value. They scatter about $\mu$, with SD $\tau$."),
            "The prior is the prediction for one more trial.",
            prose(r"More history pins down $\mu$, but never removes $\tau$."),
        ),
        slide_titles=(
            "The next trial",
            "How much do the trials differ?",
            "Does the prior for τ matter?",
        ),
        example=[
            words.introduction(),
            Paragraph(
                prose(
                    r"We give $\mu$ the prior {mean}, and $\tau$ the prior {tau}.",
                    mean=str(mean),
                    tau=str(tau),
                )
            ),
            _forest(words, prior),
            Paragraph(findings[0]),
            _tau_figure(case, prior.borrowing()["tau"]),
            _table(words),
            *map(Paragraph, findings[1:]),
        ],
        findings=findings,
        explorer=embedded(_explorer(words)),
        tasks=(
            prose(r"Set $\tau$ to 0. Which analysis of the first lesson have you come back to?"),
            prose(
                r"Raise $\tau$ until the prior is worth half as much. How far did you have to go?"
            ),
            prose(r"With $\tau$ fixed, move the new result. Does the prior let go?"),
        ),
        misunderstanding="Our meta-analysis has a narrow confidence interval, so we know what the "
        "next trial will show.",
        correction=words.say(
            r"That interval is for the average trial, and the new trial is not the average. It has "
            r"a true {parameter} of its own, typically about $\tau$ away on the scale of the "
            r"{link}. Here the pooled history gives {pooled}, and the prediction for a new trial "
            r"gives {predicted}. Only the second allows for the way that trials differ.",
            pooled=words.interval(case.prior(Pooled()).distribution),
            predicted=words.interval(prior.distribution),
        ),
        cells=(
            *data_cells(case, "HalfNormal", "MAP", "analyse", "plot"),
            Paragraph("The prediction for a new trial, and what the history says about tau."),
            cell("""
                prior = MAP().prior(history, initial)
                print("prior", prior.distribution.interval())
                print("tau  ", prior.borrowing()["tau"])
                plot(prior)
            """),
            Paragraph("How much depends on the prior for tau?"),
            cell(f"""
                scale = {literal(case.endpoint.default_tau(case.history).scale)}
                for factor in (0.5, 1, 2):
                    prior = MAP(tau=HalfNormal(factor * scale)).prior(history, initial)
                    print(factor, round(prior.ess("elir")), analyse(prior, control).control)
            """),
        ),
        references=(NEUENSCHWANDER_2010,),
    )


def _explanation(words: Wording) -> list[Block]:
    return [
        words.paragraph(
            "The power prior assumes that all trials share one true {parameter}, and then "
            "discounts the history. The *meta-analytic predictive* (MAP) prior drops that "
            r"assumption. Each trial $k$ has a true {link} of its own, $\eta_k$. These scatter "
            r"about a mean $\mu$ with standard deviation $\tau$, the *heterogeneity*. The new "
            "trial is one more draw:"
        ),
        Formula(
            r"\eta_k \sim \operatorname{N}(\mu, \tau^2), \quad "
            r"\eta_{\text{new}} \sim \operatorname{N}(\mu, \tau^2)"
        ),
        Paragraph(
            prose(
                r"This says that the trials are *exchangeable*: before seeing their results, you "
                r"could not tell which would come out higher. A trend over the years would break "
                r"that. Fit the model to the history, and predict $\eta_{\text{new}}$. For a known "
                r"$\tau$, the variance of the prediction has two parts:"
            )
        ),
        Formula(r"\operatorname{Var}(\eta_{\text{new}}) = \operatorname{Var}(\mu) + \tau^2"),
        Paragraph(
            prose(
                r"More history shrinks the first part. Nothing shrinks the second. So if trials "
                r"really differ, even a million earlier patients are worth only a limited number "
                r"of new ones."
            )
        ),
    ]


def _forest(words: Wording, prior: Prior) -> Figure:
    case = words.case
    rows = [
        *pictures.trial_rows(words, case.history),
        pictures.belief_row(words, "Pooled", case.prior(Pooled()).distribution, PRIOR),
        pictures.belief_row(words, "MAP prior", prior.distribution, POSTERIOR),
    ]
    return Figure(
        "prediction",
        "The history, and two priors made from it: their medians and 95% intervals.",
        pictures.forest(words, rows, "Estimate (95% interval)"),
    )


def _tau_figure(case: Case, learnt: Distribution) -> Figure:
    before = case.endpoint.default_tau(case.history)
    x = np.linspace(0, max(2.5 * before.scale, learnt.quantile(0.99)), 161)[1:]
    curves = [
        Curve(x, learnt.pdf(x), "After the history", POSTERIOR, fill=True),
        Curve(x, np.exp(before.log_density(x)), "Prior", PRIOR),
    ]
    axis = Axis(f"Heterogeneity τ (SD of the {case.endpoint.link_words} between trials)", (0, None))
    return Figure(
        "tau",
        prose(r"What the history says about the heterogeneity $\tau$."),
        Panels([Panel(curves)], axis, DENSITY, height=3.8),
    )


def _worth(words: Wording, prior: Prior) -> str:
    """Very heavy tails can make the measure negative, which counts no patients."""
    value = prior_ess(prior, "elir").value
    return MISSING if value is None or value < 0 else words.count(value)


def _other_priors(case: Case) -> dict[str, Prior]:
    taus = (case.endpoint.default_tau(case.history).times(factor) for factor in (0.5, 1, 2))
    return {str(tau): case.prior(MAP(tau=tau)) for tau in taus}


def _table(words: Wording) -> Table:
    rows = [
        [
            label,
            significant(prior.borrowing()["tau"].median, 2),
            words.interval(prior.distribution),
            _worth(words, prior),
            words.cell(words.case.analysed(prior).control),
        ]
        for label, prior in _other_priors(words.case).items()
    ]
    return Table(
        "tau-priors",
        words.say(
            r"The MAP prior under three priors for $\tau$. Its worth is in {patients}, by the ELIR "
            r"measure of lesson 6."
        ),
        [
            Column("Prior for τ", "left"),
            Column("Median τ"),
            Column("95% interval", "right", "MAP prior"),
            Column("Worth", group="MAP prior"),
            Column(f"Posterior {words.parameter.in_units}", "right"),
        ],
        rows,
        ["A dash marks a prior whose tails are too heavy for the measure."]
        * any(MISSING in row for row in rows),
    )


def _findings(words: Wording, prior: Prior) -> list[Text]:
    case = words.case
    tau, trials = prior.borrowing()["tau"], len(case.history)
    ratio = width(prior.distribution) / width(case.prior(Pooled()).distribution)

    def worth(prior: Prior) -> str:
        printed = _worth(words, prior)
        return "too diffuse to value" if printed == MISSING else f"worth about {printed}"

    hopeful, _, wary = map(worth, _other_priors(case).values())
    if trials == 1:
        learnt = (
            r"One trial cannot show how trials differ. So the median of $\tau$, {median}, is all "
            "but entirely the work of its prior."
        )
    else:
        learnt = r"The history puts $\tau$ at {median}, with a 95% interval of {lower} to {upper}."
        learnt += " So few trials can say little about how trials differ." * (trials < 5)
    ends = dict(
        zip(("lower", "upper"), (significant(end, 2) for end in tau.interval()), strict=True)
    )
    return [
        words.say(
            "The MAP prior has a 95% interval of {interval}, which is {ratio} times as wide as "
            "that of the pooled history. The history has {available}, and the prior is {worth}.",
            interval=words.interval(prior.distribution),
            ratio=significant(ratio, 2),
            available=words.patients(case.history.patients.sum()),
            worth=worth(prior),
        ),
        sentences(
            prose(learnt, median=significant(tau.median, 2), **ends),
            f"If we halve the scale of the prior for τ, the MAP prior is {hopeful}. If we double "
            f"it, the MAP prior is {wary}. Always show such a comparison.",
        ),
    ]


def _explorer(words: Wording) -> Explorer:
    case, planning = words.case, Planning(words.case)
    step = round_step(case.endpoint.default_tau(case.history).scale / 30)
    taus = step * np.arange(_POSITIONS)
    priors = [case.prior(MAP(tau=tau)) for tau in map(Fixed, taus.tolist())]
    updates = Updates(words, priors)
    texts = [number(tau, decimals_for([step], 1)) for tau in taus]
    ends = np.array([prior.distribution.interval() for prior in priors]).T[..., None]
    worth = [[_worth(words, prior)] for prior in priors]
    return Explorer(
        "map",
        (Slider("τ", "Heterogeneity τ, taken as known", taus, texts, 4), result_slider(words)),
        [updates.chart("MAP prior")],
        [
            *updates.posterior(),
            updates.pulled(),
            readout("prior", "95% interval of the prior", words.span, *ends),
            readout("worth", words.label("Worth of the prior, in {patients}"), str, worth),
            updates.error(planning),
        ],
        "The MAP prior when τ is known. The dotted line is the new result.",
        {f"τ = {texts[row]}": (row, case.start) for row in (0, 4, 12)},
        error_note(words, planning),
    )
