"""Exercises for lessons 1 to 5. They need a calculator, and their trials are synthetic."""

import math
from random import Random
from statistics import NormalDist

from dynborrow.teach.exercises.base import Exercise


def pooling(random: Random) -> Exercise:
    sd, n, n0 = random.randint(10, 20), random.randrange(30, 81, 5), random.randrange(150, 401, 10)
    alone, pooled, share = sd / math.sqrt(n), sd / math.sqrt(n + n0), n0 / (n + n0)
    drift = round(alone * random.choice((0.4, 0.6, 1.5, 2)), 1)
    rmse = math.hypot(share * drift, sd / math.sqrt(n + n0))
    given = {"sd": sd, "n": n, "n0": n0, "drift": drift}
    found = {"alone": alone, "pooled": pooled, "share": share, "bias": share * drift, "rmse": rmse}
    return Exercise(
        "When pooling pays",
        given | found | {"limit": sd * math.sqrt(1 / n + 1 / n0)},
        "A new trial will measure blood pressure in {n} controls. An earlier trial had {n0}. The "
        "SD between patients is {sd} mmHg.",
        [
            (
                "Find the standard error of the control mean, without and with pooling.",
                "Without: {sd}/√{n} = **{alone}**. With: {sd}/√({n} + {n0}) = **{pooled}**.",
            ),
            (
                "The true mean has drifted by {drift} mmHg. Find the bias and the root mean "
                "squared error (RMSE) of the pooled mean. Does pooling pay?",
                "The history makes up {n0}/({n} + {n0}) = {share} of the pooled mean, so the bias "
                "has size {share} × {drift} = **{bias}**. The RMSE is √({bias}² + {pooled}²) = "
                "**{rmse}**, against {alone} without pooling. So pooling {verdict}.",
            ),
            (
                "At what drift do the two analyses break even?",
                "Set the two mean squared errors equal, and solve. The drift is the standard error "
                "of the gap between the trials: {sd} × √(1/{n} + 1/{n0}) = **{limit}** mmHg.",
            ),
        ],
        words={"verdict": "pays" if rmse < alone else "does harm"},
    )


def power_prior(random: Random) -> Exercise:
    n0, n, weight = (
        random.randrange(200, 501, 20),
        random.randint(30, 70),
        random.randint(2, 12) / 20,
    )
    y0, y = random.randint(n0 // 5, 2 * n0 // 5), random.randint(n // 6, n // 2)
    a, b = 1 + weight * y0, 1 + weight * (n0 - y0)
    given = {"n0": n0, "y0": y0, "n": n, "y": y, "weight": weight}
    found = {"a": a, "b": b, "borrowed": weight * n0, "a1": a + y, "b1": b + n - y}
    return Exercise(
        "A power prior by hand",
        given
        | found
        | {"mean": (a + y) / (a + b + n), "alone": (1 + y) / (2 + n), "equal": n / n0},
        "In an earlier trial, {y0} of {n0} controls responded. In the new one, {y} of {n} do. The "
        "initial prior is Beta(1, 1), and the weight is {weight}.",
        [
            (
                "Write down the power prior. How many patients does it borrow?",
                "Add the weighted responses and non-responses to the initial prior: 1 + {weight} "
                "× {y0} and 1 + {weight} × ({n0} − {y0}). The prior is **Beta({a}, {b})**. It "
                "borrows {weight} × {n0} = **{borrowed}** patients.",
            ),
            (
                "Find the posterior mean of the response rate, with and without borrowing.",
                "Add the new responses and non-responses in full, to get Beta({a1}, {b1}). Its "
                "mean is {a1}/({a1} + {b1}) = **{mean}**. Without borrowing it is (1 + {y})/(2 + "
                "{n}) = **{alone}**.",
            ),
            (
                "Which weight would give the history as much say as the new controls?",
                "It must borrow {n} patients, so the weight is {n}/{n0} = **{equal}**.",
            ),
        ],
    )


def two_weights(random: Random) -> Exercise:
    se0, se = random.randint(8, 14) / 10, random.randint(15, 25) / 10
    low = random.choice((0.05, 0.1, 0.2))
    narrow, wide = math.hypot(se0, se), math.sqrt(se0**2 / low + se**2)
    gap = round(narrow * random.uniform(2.8, 3.6), 1)
    odds = NormalDist(0, narrow).pdf(gap) / NormalDist(0, wide).pdf(gap)
    given = {"se0": se0, "se": se, "low": low, "gap": gap}
    found = {"narrow": narrow, "wide": wide, "best": wide / (wide + narrow), "edge": wide / narrow}
    return Exercise(
        "Two rival weights",
        given | found | {"odds": odds, "after": odds / (1 + odds)},
        "An earlier mean has a standard error of {se0}, and the new one of {se}. The initial prior "
        "is flat. The weight is either 1 or {low}, and the two are equally likely beforehand.",
        [
            (
                "Each weight predicts a normal gap between the two means. Find its SD under each.",
                "A weight divides the historical variance. Weight 1 gives √({se0}² + {se}²) = "
                "**{narrow}**. Weight {low} gives √({se0}²/{low} + {se}²) = **{wide}**.",
            ),
            (
                "The two means turn out equal. How probable is a weight of 1 now?",
                "At zero, a normal density is proportional to one over its SD. So the odds are "
                "{wide}/{narrow} = {edge}, and the probability is **{best}**. No result can do "
                "more.",
            ),
            (
                "Suppose instead that they differ by {gap}. How probable is it then?",
                "The odds are the ratio of the two densities: {edge} × exp(−½ × {gap}² × "
                "(1/{narrow}² − 1/{wide}²)) = {odds}. The probability is **{after}**.",
            ),
        ],
    )


def prediction(random: Random) -> Exercise:
    sd, trials, n0 = random.randint(10, 20), random.randint(3, 8), random.randrange(80, 201, 10)
    tau = round(sd * random.uniform(0.1, 0.25), 1)
    of_mean = (sd**2 / n0 + tau**2) / trials
    given = {"sd": sd, "trials": trials, "n0": n0, "tau": tau, "all": trials * n0}
    found = {"of_mean": of_mean, "variance": of_mean + tau**2, "worth": sd**2 / (of_mean + tau**2)}
    return Exercise(
        "Predicting one more trial",
        given | found | {"most": sd**2 / tau**2},
        "There are {trials} earlier trials, each with {n0} controls. The SD between patients is "
        r"{sd}, and that between the trials' true means is known to be $\tau$ = {tau}. The prior "
        r"for $\mu$ is flat.",
        [
            (
                "Find the variance of the MAP prior.",
                r"Each trial's mean varies about $\mu$ with variance {sd}²/{n0} + {tau}². The "
                "average of {trials} has that variance over {trials}, or {of_mean}. A new trial "
                "adds {tau}², which makes **{variance}**.",
            ),
            (
                "How many new controls would give a mean with that variance?",
                "{sd}²/{variance} = **{worth}**, out of {all} earlier patients.",
            ),
            (
                "What is the most that any number of earlier trials could be worth?",
                r"Then $\mu$ is known, and only $\tau$ remains: {sd}²/{tau}² = **{most}** "
                "patients.",
            ),
        ],
    )


def mixture(random: Random) -> Exercise:
    centre, sd0, se = (
        random.randint(40, 60),
        random.randint(15, 25) / 10,
        random.randint(20, 30) / 10,
    )
    vague, weight = random.randint(15, 25), random.choice((0.1, 0.2, 0.3))
    narrow, wide = math.hypot(sd0, se), math.hypot(vague, se)
    seen = round(centre + narrow * random.uniform(2.2, 3.4), 1)
    m1, m2 = (NormalDist(centre, spread).pdf(seen) for spread in (narrow, wide))
    after = weight * m2 / (weight * m2 + (1 - weight) * m1)
    mean1, mean2 = (centre + (seen - centre) * s**2 / (s**2 + se**2) for s in (sd0, vague))
    given = {"centre": centre, "sd0": sd0, "se": se, "vague": vague, "weight": weight, "seen": seen}
    found = {"narrow": narrow, "wide": wide, "m1": m1, "m2": m2, "after": after}
    means = {"mean1": mean1, "mean2": mean2, "mean": (1 - after) * mean1 + after * mean2}
    return Exercise(
        "A robust prior meets a surprise",
        given | found | means,
        "The prior for a control mean is N({centre}, {sd0}²). It is made robust by a component "
        "N({centre}, {vague}²) of weight {weight}. The new mean is {seen}, with a standard error "
        "of {se}.",
        [
            (
                "What density did each component give to this result?",
                "Each predicts a normal result about {centre}, with SD √({sd0}² + {se}²) = "
                "{narrow} or √({vague}² + {se}²) = {wide}. The densities at {seen} are **{m1}** "
                "and **{m2}**.",
            ),
            (
                "Find the posterior weight of the vague component.",
                "{weight} × {m2} / ({weight} × {m2} + (1 − {weight}) × {m1}) = **{after}**.",
            ),
            (
                "Find the posterior mean. What would it be without the vague component?",
                "Each component moves from {centre} towards {seen} by its share of the predictive "
                "variance, {sd0}²/{narrow}² or {vague}²/{wide}². That gives {mean1} and {mean2}. "
                "The posterior mean is (1 − {after}) × {mean1} + {after} × {mean2} = **{mean}**. "
                "Without the vague component it would be **{mean1}**.",
            ),
        ],
    )
