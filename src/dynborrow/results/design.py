"""One method's exact operating characteristics in the planned trial."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dynborrow.design import (
    claim_probability,
    decision_boundary,
    drift,
    sample_size,
    success_probability,
)
from dynborrow.design.influence import influence
from dynborrow.design.plan import Plan
from dynborrow.design.trial import Design
from dynborrow.errors import InputError
from dynborrow.methods.baselines import Current
from dynborrow.methods.map import MAP
from dynborrow.results import trial
from dynborrow.results.records import Record, record
from dynborrow.study import engine
from dynborrow.study.resolved import MethodSpec, Study

#: Every design is shown beside this one.
BASELINE = MethodSpec(Current.name, Current.name)


def design_record(study: Study, spec: MethodSpec, settings: Mapping[str, Any]) -> Record:
    """`settings` is the study file's `design` section. What it does not ask for is None."""
    method = engine.method(study, spec)
    plan = Plan.read(
        settings,
        trial.stated_prior(study, method),
        study.settings["success"],
        study.settings["effect"],
        trial.treatment_prior(study, method),
    )
    design, goal, reference = plan.design, plan.goal, _reference(plan)
    average_error, assurance = plan.averages(trial.stated_prior(study, MAP()))
    return record(
        "design",
        spec,
        trial={
            **{name: getattr(design, name) for name in ("n_control", "n_treatment")},
            **{name: getattr(design, name) for name in ("unit", "centre", "null")},
            "alternative": plan.alternative,
            "reference": reference,
            "pmd_limit": plan.pmd_limit,
        },
        **_error_rates(design, reference, plan.alternative),
        table=plan.table(),
        curves=plan.curves(),
        average_type_one_error=average_error,
        assurance=assurance,
        claim=claim_probability(design),
        influence=influence(design, _true_values(plan)),
        boundary=_boundary(plan),
        calibration=_calibration(plan, reference),
        search=goal and {"goal": goal, **vars(sample_size(design, goal))},
    )


def _reference(plan: Plan) -> float | None:
    """The true control value for which the report quotes one figure: of those that the study
    file lists, the nearest to the history."""
    controls = plan.controls
    return (
        None if controls is None else float(controls[abs(controls - plan.design.centre).argmin()])
    )


def _error_rates(design: Design, control: float | None, alternative: float | None) -> Record:
    def chance(effect: float | None) -> float | None:
        if effect is None or (
            control and not drift.feasible(design, np.array([control]), effect).size
        ):
            return None
        return float(success_probability(design, control, effect))

    return {"type_one_error": chance(design.null), "power": chance(alternative)}


def _true_values(plan: Plan) -> list[float]:
    """Of the parameter that borrows."""
    if plan.controls is None:
        return [plan.design.measure.to_working(e) for e in (plan.design.null, *plan.effects)]
    return [*plan.controls]


def _boundary(plan: Plan) -> Record:
    """An open end is stored as None, like a missing one, so `succeeds` tells the two apart."""
    found = decision_boundary(plan.design, plan.controls)
    return {**vars(found), "succeeds": ~np.isnan(found.lowest)}


def _calibration(plan: Plan, reference: float | None) -> Record | None:
    try:
        found = plan.calibration()
    except InputError as error:
        # That no threshold will do is a finding about this method, and no fault of the input.
        return {"threshold": None, "note": str(error)}
    if found is None:
        return None
    return {
        "threshold": found.quoted,
        "type_one_error": found.type_one_error,
        "worst_control": found.worst_control,
        "power": _error_rates(found.design, reference, plan.alternative)["power"],
        "note": "",
    }
