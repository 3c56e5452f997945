"""How the primary analysis responds to more or less borrowing, fewer trials and other priors."""

from collections.abc import Mapping

from dynborrow.analysis import Analysis, criteria
from dynborrow.analysis.sensitivity import leave_one_out, other_priors, tipping_point
from dynborrow.results import trial
from dynborrow.results.fit import verdict
from dynborrow.results.records import Record, record
from dynborrow.study import engine
from dynborrow.study.resolved import MethodSpec, Study


def sensitivity_record(study: Study, spec: MethodSpec) -> Record:
    """Each variant is a verdict with a `name`, or a `name` and a `note` on why there is none."""
    method, rule = engine.method(study, spec), criteria(study.settings["success"])
    analysis = trial.analysed(study, method)

    def judged(variants: Mapping[str, Analysis | str]) -> list[Record]:
        return [
            {"name": name, **({"note": found} if isinstance(found, str) else verdict(found, rule))}
            for name, found in variants.items()
        ]

    tipping = {"power": tipping_point(analysis, rule, "power")}
    if method.borrows:
        tipping["mixture"] = tipping_point(analysis, rule, "mixture")
    several = method.borrows and len(analysis.prior.history) > 1
    return record(
        "sensitivity",
        spec,
        tipping=tipping,
        left_out=judged(leave_one_out(analysis, method)) if several else [],
        other_priors=judged(other_priors(analysis, method)),
    )
