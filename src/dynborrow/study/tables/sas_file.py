"""SAS transport files and data sets, through ReadStat."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyreadstat

from dynborrow.errors import InputError
from dynborrow.study import limits
from dynborrow.study.problems import printable
from dynborrow.study.tables.grid import Grid, cell_text

_DAMAGE = (
    pyreadstat.ReadstatError,
    pyreadstat.PyreadstatError,
    ValueError,
    OverflowError,
    TypeError,
)


def read_sas(path: Path, name: str, encoding: str | None, *, transport: bool) -> Grid:
    """Rows carry their observation numbers."""
    if transport:
        _check_transport(path, name)
    parse: Any = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat

    def read(most_rows: int, usecols: list[str] | None = None) -> dict[str, list[object]]:
        options = {"output_format": "dict", "row_limit": most_rows, "usecols": usecols}
        try:
            try:
                return dict(parse(str(path), encoding=encoding, **options)[0])
            except UnicodeDecodeError:
                # A transport file does not record its encoding, and SAS's default is Western.
                notes.append(f"The text in {name} is not UTF-8, and was read as code page cp1252.")
                return dict(parse(str(path), encoding="cp1252", **options)[0])
        except _DAMAGE as error:
            raise InputError(
                f"{name}: this is not a readable SAS file ({printable(str(error))}). Export it "
                "again, or set 'encoding' if its text is not Western."
            ) from None

    def fetch(places: Sequence[int], most_rows: int) -> list[list[object]]:
        variables = [list(start)[at] for at in places]
        columns = read(most_rows, list(dict.fromkeys(variables)))
        return [columns.get(variable, []) for variable in variables]

    notes: list[str] = []
    start = read(limits.HEADER_SEARCH_ROWS)
    rows = [list(map(cell_text, row)) for row in (start, *zip(*start.values(), strict=True))]
    return Grid(name, enumerate(rows), notes, fetch=fetch)


def _check_transport(path: Path, name: str) -> None:
    """ReadStat reads a cut-off file without complaint, and a second data set as more rows."""
    if path.stat().st_size % 80:
        raise InputError(
            f"{name}: the file is cut short or altered, since a SAS transport file consists of "
            "80-byte records. Copy it again."
        )
    members = 0
    with path.open("rb") as file:
        while block := file.read(80 << 14):
            members += block.count(b"HEADER RECORD*******MEMB")
    if members > 1:
        raise InputError(f"{name}: the file holds {members} data sets. Export just one.")
