"""Exercises for lessons 6 to 8. They need a calculator, and their trials are synthetic."""

import math
from random import Random

from dynborrow.teach.exercises.base import STANDARD, Exercise, Z


def worth(random: Random) -> Exercise:
    mean, sd, n = (
        random.randint(20, 45) / 100,
        random.randint(40, 70) / 1000,
        random.randint(50, 90),
    )
    alone = round(math.sqrt(mean * (1 - mean) / n), 3)
    agree, clash = (round(alone * random.uniform(*span), 3) for span in ((0.7, 0.85), (1.05, 1.15)))
    given = {"mean": mean, "sd": sd, "n": n, "alone": alone, "agree": agree, "clash": clash}
    gains = {"gain": n * ((alone / agree) ** 2 - 1), "loss": n * ((alone / clash) ** 2 - 1)}
    return Exercise(
        "Counting in patients",
        given | gains | {"size": mean * (1 - mean) / sd**2 - 1},
        "A robust prior for a response rate has mean {mean} and SD {sd}. The new trial has {n} "
        "controls. Without borrowing, the posterior SD is {alone}.",
        [
            (
                "A beta distribution with mean $m$ has variance $m(1 - m)/(a + b + 1)$. Find the "
                "prior's effective sample size by the moment measure.",
                "Solve for $a + b$: {mean} × (1 − {mean})/{sd}² − 1 = **{size}** patients.",
            ),
            (
                "With borrowing, the posterior SD is {agree}. How many patients were gained?",
                "{n} × (({alone}/{agree})² − 1) = **{gain}**.",
            ),
            (
                "Suppose that it were {clash} instead. Find the gain, and explain its sign.",
                "{n} × (({alone}/{clash})² − 1) = **{loss}**. In a moderate conflict the posterior "
                "keeps both accounts open, the history's and the new data's, and so is wider.",
            ),
        ],
    )


def type_one_error(random: Random) -> Exercise:
    sd, n, borrowed = (
        random.randint(10, 20),
        random.randrange(50, 101, 5),
        random.randrange(40, 121, 10),
    )
    drift, share = round(sd * random.uniform(0.15, 0.35), 1), borrowed / (n + borrowed)
    bar = Z * sd * math.sqrt(1 / n + 1 / (n + borrowed))
    spread = sd * math.sqrt((1 + (1 - share) ** 2) / n)
    errors = {
        name: STANDARD.cdf((share * d - bar) / spread)
        for name, d in (("calm", 0), ("error", drift))
    }
    given = {"sd": sd, "n": n, "borrowed": borrowed, "drift": drift, "z": Z}
    return Exercise(
        "The type I error under drift",
        given | errors | {"share": share, "bar": bar, "spread": spread, "bias": share * drift},
        "A trial has {n} patients in each arm, and the SD is known to be {sd}. A power prior "
        "borrows {borrowed} controls, and the initial priors are flat. The trial succeeds if the "
        "posterior probability that the treated mean is higher exceeds 0.975. In truth the "
        "treatment does nothing.",
        [
            (
                "How large must the estimated difference be for the trial to succeed?",
                "{z} posterior SDs: {z} × {sd} × √(1/{n} + 1/({n} + {borrowed})) = **{bar}**.",
            ),
            (
                "The true control mean equals the historical estimate. Find the type I error.",
                "The history has a share of {borrowed}/({n} + {borrowed}) = {share}, and does not "
                "vary from trial to trial. So the estimated difference has mean 0 and SD {sd} × "
                "√((1 + (1 − {share})²)/{n}) = {spread}. The error is Φ(−{bar}/{spread}) = "
                "**{calm}**.",
            ),
            (
                "Now the true control mean is {drift} above the historical estimate. Find it "
                "again.",
                "The control estimate is dragged down by {share} × {drift} = {bias}, and the "
                "difference goes up by as much. The error is Φ(({bias} − {bar})/{spread}) = "
                "**{error}**.",
            ),
        ],
    )


def hybrid(random: Random) -> Exercise:
    sd, n0 = random.randint(10, 20), random.randrange(200, 501, 20)
    effect, z_power = round(sd * random.uniform(0.35, 0.5), 1), STANDARD.inv_cdf(0.8)
    exact = 2 * (sd * (Z + z_power) / effect) ** 2
    n = math.ceil(exact)
    borrowed = 5 * round(n * random.uniform(0.25, 0.5) / 5)
    given = {"sd": sd, "n0": n0, "effect": effect, "borrowed": borrowed, "z": Z, "z_power": z_power}
    found = {"exact": exact, "n": n, "controls": n - borrowed, "weight": borrowed / n0}
    return Exercise(
        "Sizing a hybrid trial",
        given | found | {"share": borrowed / n, "drift": effect / 5 * n / borrowed},
        "A trial is to detect a difference of {effect} with 80% power, at a one-sided level of "
        "2.5%. The SD is known to be {sd}. An earlier trial had {n0} controls.",
        [
            (
                "How many patients does a conventional trial need in each arm?",
                "2 × ({sd} × ({z} + {z_power})/{effect})² = {exact}, which rounds up to **{n}**.",
            ),
            (
                "You decide to borrow {borrowed} controls. Which weight is that? How many "
                "randomised controls then give the same posterior variance?",
                "The weight is {borrowed}/{n0} = **{weight}**. Borrowed and randomised controls "
                "add up, so you need {n} − {borrowed} = **{controls}**.",
            ),
            (
                "How much drift would bias the estimate by a fifth of the difference to detect?",
                "The history's share is {borrowed}/{n} = {share}. So the drift is "
                "({effect}/5)/{share} = **{drift}**. Ask the clinicians whether that much could "
                "have happened.",
            ),
        ],
    )
