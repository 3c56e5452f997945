"""The analysis that a study asks for, under one of its methods."""

import numpy as np

from dynborrow.analysis import Analysis, analyse
from dynborrow.design.enumeration import possible_controls
from dynborrow.design.plan import Plan
from dynborrow.endpoints import Arms
from dynborrow.methods import Method
from dynborrow.priors import Prior
from dynborrow.study import engine
from dynborrow.study.resolved import Study


def borrowing_arm(study: Study) -> Arms | None:
    """The new data that the prior meets: the controls, or the contrast."""
    return engine.current_arm(study, "control") or engine.current_arm(study, "contrast")


def stated_prior(study: Study, method: Method) -> Prior:
    return method.prior(engine.history(study), engine.initial_prior(study))


def planned_prior(study: Study, method: Method) -> Prior:
    """Before the trial. A cap that follows the control arm is taken at its planned size."""
    prior, design = stated_prior(study, method), study.settings.get("design")
    if not (method.sized and design):
        return prior
    planned = Plan.read(design, prior, study.settings["success"], study.settings["effect"]).design
    return prior.refined(possible_controls(planned, np.array([planned.centre])).arms)


def treatment_prior(study: Study, method: Method) -> Prior | None:
    """The prior of the treatment arm, if that borrows too."""
    if not study.historical("treatment"):
        return None
    return method.prior(engine.history(study, "treatment"), engine.initial_prior(study))


def analysed(study: Study, method: Method) -> Analysis:
    return analyse(
        stated_prior(study, method),
        borrowing_arm(study),
        engine.current_arm(study, "treatment"),
        effect=study.settings["effect"],
        treatment_prior=treatment_prior(study, method),
    )
