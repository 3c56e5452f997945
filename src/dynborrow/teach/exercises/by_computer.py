"""Exercises on the course's own study, which are solved with the library."""

from random import Random

import numpy as np

from dynborrow.document.numbers import probability
from dynborrow.methods import Pooled, Power, RobustMAP
from dynborrow.teach.code import arm_code, literal
from dynborrow.teach.exercises.base import Exercise
from dynborrow.teach.rounding import to_digits
from dynborrow.teach.wording import Wording, narrowing, width


def borrowed_patients(random: Random, words: Wording) -> Exercise:
    case = words.case
    available = float(case.history.patients.sum())
    wanted = min(available, 2 * float(case.control.patients[0])) * random.uniform(0.2, 0.9)
    patients = to_digits(wanted)
    posterior = case.analysed(case.prior(Power(patients=patients))).control
    lower, upper = posterior.interval()
    values = {"patients": patients, "available": available, "weight": patients / available}
    return Exercise(
        "Borrowing a stated amount",
        values | {"mean": posterior.mean, "lower": lower, "upper": upper},
        "The team agrees to borrow {patients} {unit} with a power prior.",
        [
            ("Which weight is that?", "{patients}/{available} = **{weight}**."),
            (
                "Find the posterior mean and the 95% interval of the {parameter}. How does the "
                "interval compare with the one without borrowing?",
                "The mean is **{estimate}**. The interval is {narrower} the one without borrowing.",
            ),
        ],
        "from dynborrow import Power, analyse\n\n"
        f"prior = Power(patients={literal(patients)}).prior(history, initial)\n"
        "result = analyse(prior, control)\nprint(result.control)",
        {
            "unit": words.terms["patients"],
            "parameter": words.terms["parameter"],
            "estimate": words.estimate(posterior),
            "narrower": narrowing(width(posterior), width(case.alone.control)),
        },
    )


def another_result(random: Random, words: Wording) -> Exercise:
    case = words.case
    row = round(case.agreeing + (case.furthest - case.agreeing) * random.uniform(0.35, 1))
    control, weight = case.results.take(np.array([row])), random.randint(2, 10) / 20
    robust, pooled = (
        case.analysed(case.prior(m), control) for m in (RobustMAP(weight=weight), Pooled())
    )
    share = robust.borrowing["mixture_weight[informative]"].mean
    values = {"weight": weight, "result": float(control.estimates[0]), "share": share}
    return Exercise(
        "A result that nobody expected",
        values | {"mean": robust.control.mean, "pooled": pooled.control.mean},
        "Suppose that {controls} had given {seen} instead. The plan was a robust MAP prior, with a "
        "weight of {weight} on the vague component.",
        [
            (
                "Find the posterior weight of the history, and the posterior mean.",
                "The history's weight is now **{after}**, and the mean is **{estimate}**.",
            ),
            ("What would pooling have given?", "A mean of **{merged}**."),
        ],
        "from dynborrow import Pooled, RobustMAP, analyse\n\n"
        f"control = {arm_code(control)}\n"
        f"result = analyse(RobustMAP(weight={weight}).prior(history, initial), control)\n"
        'print(result.borrowing["mixture_weight[informative]"].mean, result.control)\n'
        "print(analyse(Pooled().prior(history, initial), control).control)",
        {
            "controls": words.terms["controls"],
            "seen": words.result(control),
            "after": probability(share),
            "estimate": words.estimate(robust.control),
            "merged": words.estimate(pooled.control),
        },
    )
