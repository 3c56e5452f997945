"""Readers for a method's options. Each takes what a user wrote and returns the checked value."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from dynborrow.distributions import Beta, Normal
from dynborrow.distributions.named import from_spec
from dynborrow.errors import InputError, suggest

Reader = Callable[[object], Any]


def option(default: Any, read: Reader, meaning: str) -> Any:
    """A dataclass field that is an option. A default of None is resolved from the data."""
    return field(default=default, metadata={"read": read, "meaning": meaning})


def number(lowest: float, highest: float = math.inf, inclusive: bool = True) -> Reader:
    def read(value: object) -> float:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            given = float(value)
            if lowest <= given <= highest if inclusive else lowest < given < highest:
                return given
        if highest < math.inf:
            span = (
                f"from {lowest:g} to {highest:g}"
                if inclusive
                else f"between {lowest:g} and {highest:g}"
            )
        else:
            span = f"of at least {lowest:g}" if inclusive else f"above {lowest:g}"
        raise InputError(f"Give a number{' ' + span if lowest > -math.inf else ''}; got {value!r}.")

    return read


share = number(0, 1)
positive = number(0, inclusive=False)
real = number(-math.inf)


def whole(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or value % 1:
        raise InputError(f"Give a whole number of at least 0; got {value!r}.")
    return int(float(value))


def pair(read_one: Reader) -> Reader:
    def read(value: object) -> tuple[Any, Any]:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError(f"Give two numbers in brackets; got {value!r}.")
        return read_one(value[0]), read_one(value[1])

    return read


def choice(*choices: str) -> Reader:
    def read(value: object) -> str:
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"'{value}' is not known. {suggest(str(value), choices)}")
        return value

    return read


def by_name(read_one: Reader) -> Reader:
    """A mapping from names to values."""

    def read(value: object) -> dict[str, Any]:
        if not isinstance(value, Mapping) or not value:
            raise InputError(f"Give names with their values, as in {{name: 1}}; got {value!r}.")
        return {str(name): read_one(one) for name, one in value.items()}

    return read


@dataclass(frozen=True)
class PerTrial:
    """One value for all trials, or a mapping from each trial's name to its own."""

    read_one: Reader

    def __call__(self, value: object) -> Any:
        if isinstance(value, list | tuple):
            raise InputError(
                "A list would depend on the order of the rows. Name each trial, as in "
                "{Trial A: 0.5, Trial B: 1}."
            )
        return by_name(self.read_one)(value) if isinstance(value, Mapping) else self.read_one(value)


def beta(value: object) -> Beta:
    return from_spec(value, [Beta])


def normal(value: object) -> Normal:
    return from_spec(value, [Normal])
