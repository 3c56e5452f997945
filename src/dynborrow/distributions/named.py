"""The base of distributions that a user states by name, as in ``{beta: [1, 1]}``."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from numbers import Real
from typing import Any, ClassVar, TypeVar

from dynborrow.errors import InputError, suggest


@dataclass(frozen=True)
class Named:
    """A distribution whose parameters are its fields."""

    #: Its name in a study file, and in a report.
    key: ClassVar[str]
    symbol: ClassVar[str]
    #: The parameters that must be above zero.
    positive: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise InputError(f"The {name} of {self.key} must be a number; got {value!r}.")
            if name in self.positive and value <= 0:
                raise InputError(f"The {name} of {self.key} must be above 0; got {value}.")
            object.__setattr__(self, name, float(value))

    def spec(self) -> dict[str, Any]:
        """The form that a study file uses."""
        values = list(astuple(self))
        return {self.key: values if len(values) > 1 else values[0]}

    def _arguments(self) -> str:
        return ", ".join(f"{value:.6g}" for value in astuple(self))

    def __str__(self) -> str:
        return f"{self.symbol}({re.sub('(?<!e)-', '−', self._arguments()).replace('^2', '²')})"

    def latex(self) -> str:
        powers = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", self._arguments())
        return rf"\operatorname{{{self.symbol}}}({powers})"


Kind = TypeVar("Kind", bound=Named)


def from_spec(spec: object, kinds: Sequence[type[Kind]]) -> Kind:
    """Read ``{name: parameters}`` as one of ``kinds``. An instance of one passes unchanged."""
    for kind in kinds:
        if isinstance(spec, kind):
            return spec
    by_key = {kind.key: kind for kind in kinds}
    if not isinstance(spec, Mapping) or len(spec) != 1:
        forms = " or ".join(_form(kind) for kind in kinds)
        raise InputError(f"Write one distribution as {forms}; got {spec}.")
    [(key, given)] = spec.items()
    if key not in by_key:
        raise InputError(
            f"The distribution '{key}' cannot be used here. {suggest(str(key), by_key)}"
        )
    values = list(given) if isinstance(given, list | tuple) else [given]
    if len(values) != len(fields(by_key[key])):
        raise InputError(f"Write the distribution as {_form(by_key[key])}; got {given}.")
    return by_key[key](*values)


def _form(kind: type[Named]) -> str:
    names = [field.name for field in fields(kind)]
    return f"{{{kind.key}: {names[0] if len(names) == 1 else '[' + ', '.join(names) + ']'}}}"
