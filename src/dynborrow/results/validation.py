"""One method's analysis by the second route: emcee on the joint model."""

from dynborrow.analysis import criteria
from dynborrow.analysis.joint import sample_joint
from dynborrow.results import trial
from dynborrow.results.records import Record, record
from dynborrow.study import engine
from dynborrow.study.resolved import MethodSpec, Study


def validation_record(study: Study, spec: MethodSpec, seed: int) -> Record:
    analysis = trial.analysed(study, engine.method(study, spec))
    sampled = sample_joint(analysis, criteria(study.settings["success"])[0], seed=seed)
    return record("validation", spec, seed=seed, **vars(sampled))
