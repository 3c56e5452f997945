"""Ways to compare the two arms."""

from dataclasses import dataclass, replace

import numpy as np

from dynborrow.distributions.scales import Scale
from dynborrow.errors import InputError
from dynborrow.numerics import Array


@dataclass(frozen=True)
class Effect:
    """Treatment minus control on ``scale``; for a ratio, the exponential of that."""

    name: str
    words: str
    scale: Scale
    ratio: bool = False
    #: The largest size that a difference can have.
    bound: float = np.inf

    @property
    def null(self) -> float:
        """The value that means no effect."""
        return 1.0 if self.ratio else 0.0

    def working(self) -> "Effect":
        """The same comparison as a difference: for a ratio, its log."""
        return replace(self, words=f"log {self.words}", ratio=False) if self.ratio else self

    def to_working(self, value: float) -> float:
        """A value of the effect, as a difference on ``scale``."""
        return float((np.log(value) if value > 0 else -np.inf) if self.ratio else value)

    def from_working(self, differences: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(differences)) if self.ratio else differences

    def check(self, value: float, what: str) -> None:
        """Refuse a margin or a true effect that this effect cannot take."""
        if self.ratio and not 0 < value < np.inf:
            raise InputError(f"{what} must be above 0 for a {self.words}; 1 means no effect.")
        if not abs(value) < self.bound:
            raise InputError(
                f"{what} must lie between {-self.bound:g} and {self.bound:g} for a {self.words}; "
                f"got {value:g}. Write 5 percentage points as 0.05."
            )
