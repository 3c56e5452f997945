"""What a study file says before anything is fitted. Reports, lessons and `check` start here."""

from dataclasses import dataclass
from functools import cached_property

from dynborrow.analysis import Success, criteria
from dynborrow.endpoints import Arms, Effect, Endpoint
from dynborrow.report.units import Quantity, effect_quantity
from dynborrow.study import engine
from dynborrow.study.resolved import Study


@dataclass(frozen=True, eq=False)
class Subject:
    study: Study

    @cached_property
    def history(self) -> Arms:
        return engine.history(self.study)

    @property
    def endpoint(self) -> Endpoint:
        """With the defaults that the history settles, such as an estimate's unit."""
        return self.history.endpoint

    @property
    def measure(self) -> Effect:
        return engine.endpoint(self.study.settings).effect(self.study.settings["effect"])

    @property
    def rule(self) -> tuple[Success, ...]:
        return criteria(self.study.settings["success"])

    @cached_property
    def effect(self) -> Quantity:
        return effect_quantity(engine.endpoint(self.study.settings), self.measure)
