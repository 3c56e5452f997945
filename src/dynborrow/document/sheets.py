"""Tables of numbers as CSV: ten significant digits, and text that no spreadsheet will run."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

from dynborrow.document.layout import printable


@dataclass(frozen=True)
class Sheet:
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


def write_csv(sheet: Sheet, path: Path | str) -> None:
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, sheet.columns))
        writer.writerows(map(_cell, row) for row in sheet.rows)


def _cell(value: object) -> str:
    """A value that does not exist is an empty cell."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return "" if math.isnan(value) else format(float(value), "z.10g")
    text = printable(str(value))
    # Spreadsheets read these openings as a formula, and an apostrophe as "this is text".
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
