"""The priors that parameters have before any trial is seen, and their defaults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import log
from typing import Any

import numpy as np

from dynborrow.distributions import Beta, Gamma, LogNormal, Normal
from dynborrow.distributions.named import Named, from_spec
from dynborrow.errors import InputError, suggest
from dynborrow.regression.covariates import Feature
from dynborrow.regression.models import Model
from dynborrow.regression.patients import Patients
from dynborrow.regression.settings import PriorSetting, Settings
from dynborrow.regression.terms import Linear, Logistic, Poisson, Term


@dataclass(frozen=True)
class Relative(Named):
    """Normal, with an SD of `multiple` residual SDs: the linear model's conjugate prior."""

    mean: float
    multiple: float

    key = "relative-normal"
    symbol = "N"
    positive = ("multiple",)

    def __str__(self) -> str:
        return f"N({self.mean:.6g}, ({self.multiple:.6g}σ)²)"


@dataclass(frozen=True)
class InverseGamma(Named):
    """For the residual variance."""

    shape: float
    scale: float

    key = "inverse-gamma"
    symbol = "InverseGamma"
    positive = ("shape", "scale")


Initial = Normal | LogNormal | Relative | InverseGamma | Beta | Gamma
"""Beta, gamma and log-normal priors are stated in natural units; the parameter is their link."""

_LEVEL_KINDS: dict[str, list[Any]] = {
    "binary": [Beta, Normal],
    "normal": [Normal, Relative],
    "count": [Gamma, Normal],
    "survival": [Gamma, Normal],
}


def centre(prior: Initial) -> float:
    """The mode, on the scale of the parameter."""
    if isinstance(prior, InverseGamma):
        return log(prior.scale / prior.shape) / 2
    if isinstance(prior, Beta):
        return log(prior.a / prior.b)
    return log(prior.shape / prior.rate) if isinstance(prior, Gamma) else prior.mean


def imaginary_patients(prior: InverseGamma | Beta | Gamma) -> Term:
    """The data whose likelihood is this prior's density on the scale of the parameter."""
    if isinstance(prior, InverseGamma):
        return Linear(np.empty((1, 0)), np.sqrt([2 * prior.scale]), 2 * prior.shape)
    events, size = np.array(prior.canonical())[:, None]
    return (Logistic if isinstance(prior, Beta) else Poisson)(np.ones((1, 1)), events, size)


def _read(setting: PriorSetting, kinds: list[Any], place: str) -> Initial:
    try:
        prior: Initial = from_spec(setting, kinds)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return prior


@dataclass(frozen=True)
class Priors:
    """`level` is for a control level. `features` are per standardised unit.

    Without a `treatment` prior the treated arm has a level of its own, with the same prior as the
    control's and independent of it, just as with summary data.
    """

    level: Initial
    treatment: Initial | None
    features: tuple[Initial, ...]
    dispersion: Initial | None


def resolve_priors(
    settings: Settings, model: Model, features: Sequence[Feature], current: Patients, levels: int
) -> Priors:
    given = dict(settings.priors)
    known = ["intercept", "treatment", "covariates", *settings.covariates]
    known += ["dispersion"] * bool(model.dispersion)
    for name in given:
        if name not in known:
            raise InputError(f"priors: this model has no '{name}'. {suggest(name, known)}")

    def chosen(name: str, kinds: list[Any], default: Initial) -> Initial:
        return _read(given[name], kinds, f"priors: {name}") if name in given else default

    linear = model.endpoint == "normal"
    level_kinds, level = _LEVEL_KINDS[model.endpoint], _default_level(model, current)
    if settings.initial_prior is not None:
        level = _read(settings.initial_prior, level_kinds, "initial_prior")
    contrast = "treatment" in given or settings.borrow == "both" or levels > 1
    kinds: list[Any] = [Normal, Relative] if linear else [Normal]
    treatment = chosen("treatment", kinds, Relative(0, 100) if linear else Normal(0, 10))
    slope = chosen("covariates", kinds, Relative(0, 100) if linear else Normal(0, 2.5))
    spread_kinds: list[Any] = [LogNormal, InverseGamma] if linear else [LogNormal]
    spread = InverseGamma(0.5, _variance(current) / 2) if linear else LogNormal(0, 2)
    return Priors(
        chosen("intercept", level_kinds, level),
        treatment if contrast else None,
        tuple(_slope(feature, given, slope) for feature in features),
        chosen("dispersion", spread_kinds, spread) if model.dispersion else None,
    )


def _slope(feature: Feature, given: Mapping[str, PriorSetting], default: Initial) -> Initial:
    if feature.covariate not in given:
        return default
    per_unit = _read(given[feature.covariate], [Normal], f"priors: {feature.covariate}")
    assert isinstance(per_unit, Normal)
    return Normal(per_unit.mean * feature.scale, per_unit.sd * feature.scale)


def _variance(current: Patients) -> float:
    if np.ptp(current.outcome) == 0:
        raise InputError(
            "Every patient of the current trial has the same outcome, so a linear model has no "
            "residual SD. Check the outcome column."
        )
    return float(current.outcome.var(ddof=1))


def _default_level(model: Model, current: Patients) -> Initial:
    if model.endpoint == "binary":
        return Beta(1, 1)
    if model.endpoint == "normal":
        return Relative(float(current.outcome.mean()), 100)
    crude = (current.outcome.sum() + 0.5) / current.exposure.sum()
    return Gamma(0.5, 0.01 / float(crude))
