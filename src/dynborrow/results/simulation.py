"""A simulation in pieces: a job for each scenario, method and block of data sets, then one sum."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product
from typing import Any

from dynborrow.design.monte_carlo import summarise
from dynborrow.design.plan import Plan
from dynborrow.design.simulation import blocks, simulate_block
from dynborrow.numerics import Array
from dynborrow.results import trial
from dynborrow.results.design import BASELINE
from dynborrow.results.records import VERSION, Record, plain
from dynborrow.study import engine
from dynborrow.study.resolved import MethodSpec, Study

# The keys of the design section that only the exact calculations read.
_EXACT_ONLY = ("calibrate", "control", "design_prior", "pmd_limit", "search")


def pieces(study: Study, datasets: int) -> list[tuple[int, MethodSpec, tuple[int, int]]]:
    """Each piece as its scenario's number, its method, and its block's number and size."""
    numbers = range(1, len(study.settings["design"]["simulate"]["scenarios"]) + 1)
    return list(product(numbers, study.methods, blocks(datasets)))


def one_scenario(design: Mapping[str, Any], number: int) -> dict[str, Any]:
    """The design section cut down to what a scenario's blocks depend on."""
    simulate = design["simulate"]
    scenario = simulate["scenarios"][number - 1] | {"label": None}
    shared = {key: value for key, value in design.items() if key not in _EXACT_ONLY}
    return shared | {"simulate": {"seed": simulate["seed"], "scenarios": [scenario]}}


def simulate_piece(
    study: Study, spec: MethodSpec, design: Mapping[str, Any], block: int, count: int
) -> Array:
    """`design` comes from `one_scenario`."""
    plan = _plan(study, design)
    [scenario] = plan.scenarios.values()
    method, seed = engine.method(study, spec), design["simulate"]["seed"]
    return simulate_block(plan.design, [method], scenario, seed, block, count)


def simulation_record(
    study: Study,
    labels: Sequence[str],
    design: Mapping[str, Any],
    datasets: int,
    results: Iterable[Array],
) -> Record:
    """`results` are in the order of `pieces`, and are read as they are needed."""
    plan, remaining = _plan(study, design), iter(results)

    def next_method() -> Record:
        summary = summarise(plan.design, list(islice(remaining, len(blocks(datasets)))))
        return {name: value for name, [value] in plain(summary).items()}

    scenarios = [
        {"label": scenario, "methods": {label: next_method() for label in labels}}
        for scenario in plan.scenarios
    ]
    heading = {"format": "dynborrow-simulation", "version": VERSION}
    return {**heading, "datasets": datasets, "scenarios": scenarios}


def _plan(study: Study, design: Mapping[str, Any]) -> Plan:
    """A simulation takes only the history and the initial prior from the plan's own prior."""
    prior = trial.stated_prior(study, engine.method(study, BASELINE))
    return Plan.read(design, prior, study.settings["success"], study.settings["effect"])
