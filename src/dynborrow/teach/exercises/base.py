"""What an exercise is, and the arithmetic that several solutions share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from dynborrow.document.numbers import significant
from dynborrow.document.text import Text, prose

STANDARD = NormalDist()
Z = STANDARD.inv_cdf(0.975)
#: Enough for a reader who repeats the sums to reach the same answer.
DIGITS = 4


@dataclass(frozen=True)
class Exercise:
    """`values` holds every number that is given or worked out, by its name in the templates."""

    title: str
    values: Mapping[str, float]
    setting: str
    #: Each part's question and its solution, as templates for `prose`.
    parts: Sequence[tuple[str, str]]
    #: Python that solves it, and that follows on from the first cell of a notebook.
    code: str = ""
    #: Words for the templates, and numbers that are already in their units.
    words: Mapping[str, Text] | None = None

    def text(self, template: str) -> Text:
        printed = {name: significant(value, DIGITS) for name, value in self.values.items()}
        return prose(template, **{**printed, **(self.words or {})})
