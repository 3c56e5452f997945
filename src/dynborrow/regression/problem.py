"""Patients and settings, checked and turned into a regression that any method can fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from dynborrow.errors import InputError, suggest
from dynborrow.regression.covariates import Feature, encode, feature_matrix
from dynborrow.regression.initial import Priors, resolve_priors
from dynborrow.regression.intervals import cut_points, interval_labels, split
from dynborrow.regression.missing import Gaps, find_gaps, refuse_gaps
from dynborrow.regression.models import MODELS, Model, Observations
from dynborrow.regression.patients import Patients
from dynborrow.regression.settings import Settings
from dynborrow.regression.terms import Array

RESERVED = ("intercept", "treatment", "dispersion", "covariates")
MOST_COLUMNS = 100


@dataclass(frozen=True)
class Trial:
    """The patients that are analysed, their weights, and the covariates that none of them has."""

    name: str
    patients: Patients
    weights: Array
    lacks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Problem:
    """A design's columns are the levels (one, or one per interval), treatment, then features."""

    model: Model
    settings: Settings
    current: Trial
    history: tuple[Trial, ...]
    features: tuple[Feature, ...]
    score_features: tuple[Feature, ...]
    cuts: tuple[float, ...]
    priors: Priors
    gaps: tuple[Gaps, ...]

    @property
    def levels(self) -> int:
        return len(self.cuts) + 1

    @property
    def labels(self) -> list[str]:
        levels = [f"intercept: {label}" for label in interval_labels(self.cuts)]
        levels = levels if self.cuts else ["intercept"]
        return [*levels, "treatment", *(feature.label for feature in self.features)]

    @property
    def groups(self) -> list[str]:
        """For each column, the name by which `share` knows it."""
        return [*["intercept"] * self.levels, "treatment", *(f.covariate for f in self.features)]

    def shares(self, trial: Trial, group: str) -> bool:
        """Whether a historical trial has this parameter in common with the current one."""
        # What a missing covariate would have explained ends up in the dispersion.
        if group == "dispersion" and set(trial.lacks) & set(self.settings.covariates):
            return False
        return self.settings.share is None or group in self.settings.share

    def observations(self, trial: Trial) -> Observations:
        patients = trial.patients
        values = feature_matrix(self.features, patients)
        values[:, [feature.covariate in trial.lacks for feature in self.features]] = 0.0
        rest = np.column_stack([patients.treated, values])
        if not self.model.timed:
            design = np.column_stack([np.ones(len(rest)), rest])
            return Observations(design, patients.outcome, patients.exposure, trial.weights)
        stays = split(patients, self.cuts)
        design = np.hstack([np.eye(self.levels)[stays.interval], rest[stays.patient]])
        return Observations(design, stays.outcome, stays.exposure, trial.weights[stays.patient])

    def reweighted(self, weights: Sequence[Array]) -> "Problem":
        pairs = zip(self.history, weights, strict=True)
        return replace(self, history=tuple(replace(t, weights=w) for t, w in pairs))


def prepare(patients: Patients, current: str | None, settings: Settings) -> Problem:
    """Raises InputError for whatever would stop a fit, and is quick enough to run before one."""
    model = MODELS[settings.model]
    names = list(dict.fromkeys([*settings.covariates, *(settings.propensity.covariates or ())]))
    _check_names(settings, model, names, patients)
    current = _check_current(patients, current)
    offered = patients.studies
    if settings.borrow == "control":
        patients = patients.select(~patients.treated | (patients.study == current))
    complete, gaps = find_gaps(patients, names, model.timed)
    if settings.missing == "refuse":
        refuse_gaps(gaps)
    patients = patients.select(complete)
    trials = {name: _trial(patients, name, names, settings.borrow) for name in offered}
    now, history = trials.pop(current), tuple(trials.values())
    _check_trial(now, model)
    features = encode(names, settings.categorical, patients, now.patients)
    scored = settings.propensity.covariates
    scored = settings.covariates if scored is None else scored
    modelled = tuple(f for f in features if f.covariate in settings.covariates)
    cuts = cut_points(settings.intervals, now.patients) if model.timed else ()
    priors = resolve_priors(settings, model, modelled, now.patients, len(cuts) + 1)
    score_features = tuple(f for f in features if f.covariate in scored)
    problem = Problem(model, settings, now, history, modelled, score_features, cuts, priors, gaps)
    _check_columns(problem)
    return problem


def _check_names(settings: Settings, model: Model, names: list[str], patients: Patients) -> None:
    for name in names:
        if name in RESERVED:
            raise InputError(f"covariates: '{name}' names a part of the model. Rename that column.")
        if name not in patients.covariates:
            raise InputError(
                f"covariates: the data have no '{name}'. {suggest(name, patients.covariates)}"
            )
    for name in settings.categorical:
        if name not in names:
            raise InputError(f"categorical: '{name}' is not a covariate. {suggest(name, names)}")
    shareable = ["intercept", *settings.covariates, *["dispersion"] * bool(model.dispersion)]
    shareable += ["treatment"] * (settings.borrow == "both")
    if settings.share is not None and not settings.share:
        raise InputError(f"share: name at least one parameter. {suggest('', shareable)}")
    for name in settings.share or ():
        if name == "treatment" and name not in shareable:
            raise InputError("share: the treatment effect can be shared only with `borrow: both`.")
        if name not in shareable:
            raise InputError(f"share: this model has no '{name}'. {suggest(name, shareable)}")


def _check_current(patients: Patients, current: str | None) -> str:
    if current is None:
        raise InputError(
            "A study with `level: patient` needs `current`, the trial to analyse. To plan a trial, "
            "give the historical arms as summary data."
        )
    if current not in patients.studies:
        raise InputError(f"current: no trial is '{current}'. {suggest(current, patients.studies)}")
    return current


def _trial(
    patients: Patients, name: str, covariates: list[str], borrow: Literal["control", "both"]
) -> Trial:
    own = patients.select(patients.study == name)
    if not len(own):
        kind = "control patient" if borrow == "control" else "patient"
        raise InputError(f"{name} has no {kind} with complete data. Mend its rows, or exclude it.")
    return Trial(name, own, np.ones(len(own)), tuple(c for c in covariates if own.lacks(c)))


def _check_trial(current: Trial, model: Model) -> None:
    if current.lacks:
        raise InputError(
            f"The current trial, {current.name}, has no values of '{current.lacks[0]}'. Add them, "
            "or take it out of the covariates."
        )
    if not current.patients.treated.any():
        raise InputError(
            f"The current trial, {current.name}, has no treated patient with complete data. Check "
            "its arm column, and `arms` in the study file."
        )
    if model.timed and not current.patients.exposure.any():
        raise InputError(f"Every time in {current.name} is zero. Check the time column.")


def _check_columns(problem: Problem) -> None:
    """Refuse a covariate that only repeats the columns before it."""
    if len(problem.labels) > MOST_COLUMNS:
        raise InputError(
            f"The model has {len(problem.labels)} coefficients, and the limit is {MOST_COLUMNS}. "
            "Use fewer covariates, categories or intervals."
        )
    trials = [t for t in (problem.current, *problem.history) if not t.lacks]
    designs = [problem.observations(trial).design for trial in trials]
    gram = np.sum([design.T @ design for design in designs], axis=0)
    ranks = [np.linalg.matrix_rank(gram[:i, :i], rtol=1e-11) for i in range(1, len(gram) + 1)]
    for column in range(problem.levels + 1, len(gram)):
        if gram[column, column] > 0 and ranks[column] == ranks[column - 1]:
            raise InputError(
                f"The covariate '{problem.labels[column]}' follows exactly from the arm and the "
                "covariates before it, so their effects cannot be told apart. Take one of them out."
            )
