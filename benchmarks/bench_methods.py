"""One analysis by each deterministic method, with 5 and with 50 synthetic historical trials."""

import numpy as np
from measure import Result, best_of

from dynborrow import MAP, Beta, Binomial, analyse
from dynborrow.methods import METHODS


def history(count):
    generator = np.random.default_rng(1)
    sizes = generator.integers(50, 300, count)
    events = generator.binomial(sizes, generator.beta(25, 75, count))
    arms = Binomial.arms(
        {f"trial {k}": arm for k, arm in enumerate(zip(events, sizes, strict=True))}
    )
    return arms.with_traits(year=np.arange(count))


def seconds(method, arms):
    return best_of(lambda: analyse(method.prior(arms), (14, 60), (30, 60)).effect.summary(), 3)


def measure():
    methods = {name: kind() for name, kind in METHODS.items() if name not in ("mixture", "dp-map")}
    methods["mixture"] = METHODS["mixture"](components=Beta(25, 75))
    methods |= {
        "map with Student's t": MAP(degrees=4),
        "map with a covariate": MAP(covariates={"year": 6}),
    }
    few, many = (
        {name: seconds(method, history(count)) for name, method in methods.items()}
        for count in (5, 50)
    )
    slowest, steepest = max(few, key=few.get), max(few, key=lambda name: many[name] / few[name])
    median = f"the median method: {np.median(list(few.values())):.3f} s"
    yield Result(
        f"Five trials, the slowest method ({slowest})", few[slowest], "s", 0.3, baseline=median
    )
    longest = f"the slowest with fifty: {max(many.values()):.2f} s"
    yield Result(
        f"Fifty trials over five, the steepest method ({steepest})",
        many[steepest] / few[steepest],
        "times as long",
        15,
        baseline=f"linear is 10; {longest}",
    )
