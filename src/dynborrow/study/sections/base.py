"""What every section of the study file shares."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from dynborrow.study.names import checked_name
from dynborrow.study.yaml_file import with_numbers


class Section(BaseModel):
    """Unknown keys are errors, and a key without a value counts as left out."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        str_strip_whitespace=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _drop_empty_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {k: v for k, v in given.items() if v is not None or k not in cls.model_fields}


def as_list(value: Any) -> Any:
    """Lets one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def as_mapping(value: Any) -> Any:
    """Lets names, alone or in a list, stand for a mapping whose values are not given."""
    if isinstance(value, dict):
        return value
    mapping: dict[Any, Any] = {}
    for item in as_list(value):
        if isinstance(item, list) or (isinstance(item, dict) and mapping.keys() & item.keys()):
            raise ValueError("write each name once, as 'name: value' on a line of its own.")
        mapping |= item if isinstance(item, dict) else {item: None}
    return mapping


Item = TypeVar("Item")
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Several = Annotated[list[Item], BeforeValidator(as_list)]
Name = Annotated[str, AfterValidator(checked_name)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Options = Annotated[dict[str, Any], BeforeValidator(with_numbers)]
