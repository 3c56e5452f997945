"""One entry of `methods`. The registry checks its name and options."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from dynborrow.regression.settings import Adjustment
from dynborrow.study.resolved import MethodSpec
from dynborrow.study.sections.base import AnyCase, Name, Section
from dynborrow.study.yaml_file import with_numbers


class MethodEntry(Section):
    """A name alone, or a mapping with `name` and the method's options."""

    model_config = Section.model_config | {"extra": "allow"}

    name: Annotated[Name, AnyCase] = Field(description="The method.")
    label: Name | None = Field(
        default=None, description="Its name in tables. By default the method's own."
    )
    file: str | None = Field(
        default=None,
        description="In place of `components`: the path of a mixture in RBesT's JSON format.",
    )
    propensity: Annotated[Adjustment, AnyCase] | None = Field(
        default=None,
        description="For patient data: how the propensity score adjusts the borrowing.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        if isinstance(given, dict) and len(given) == 1 and not given.keys() & cls.model_fields:
            [name] = given
            raise ValueError(f"write a method with options as {{name: {name}, OPTION: VALUE}}.")
        return {"name": given} if isinstance(given, str) else given

    def spec(self) -> MethodSpec:
        label = self.label or (f"{self.name} + {self.propensity}" if self.propensity else self.name)
        return MethodSpec(self.name, label, with_numbers(self.model_extra), self.propensity)
