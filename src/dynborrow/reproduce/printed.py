"""The numbers that a paper prints, from config/papers/printed. Only the comparison reads them."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from dynborrow.reproduce.computing.values import Address

#: Stands in a cell that cannot be read in the copy of the paper that was transcribed.
ILLEGIBLE = "?"


@dataclass(frozen=True)
class Printed:
    """`text` is the number as printed, since its last digit says how it was rounded."""

    address: Address
    text: str
    #: The number of its column in the paper's table.
    position: int = 0

    @property
    def value(self) -> float | None:
        return None if self.text == ILLEGIBLE else float(self.text)

    @property
    def decimals(self) -> int:
        return len(self.text.partition(".")[2])


def read_printed(paths: Iterable[Path]) -> list[Printed]:
    """Each file is one table as the paper lays it out, with its name in the first cell."""
    numbers = []
    for path in paths:
        with path.open(encoding="utf-8", newline="") as file:
            (item, *columns), *rows = csv.reader(file)
        numbers += [
            Printed(Address(item, row, column), text, position)
            for row, *cells in rows
            for position, (column, text) in enumerate(zip(columns, cells, strict=True))
            if text
        ]
    return numbers
