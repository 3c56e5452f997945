"""SAS transport files and data sets, through ReadStat."""

from itertools import chain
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
    read: Any = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat
    options = {"output_format": "dict", "row_limit": limits.PATIENT_ROWS + 1}
    notes = []
    try:
        try:
            columns, _ = read(str(path), encoding=encoding, **options)
        except UnicodeDecodeError:
            # A transport file does not record its encoding, and SAS's default is Western.
            columns, _ = read(str(path), encoding="cp1252", **options)
            notes.append(f"The text in {name} is not UTF-8, and was read as code page cp1252.")
    except _DAMAGE as error:
        raise InputError(
            f"{name}: this is not a readable SAS file ({printable(str(error))}). Export it "
            "again, or set 'encoding' if its text is not Western."
        ) from None
    records = (list(map(cell_text, record)) for record in zip(*columns.values(), strict=True))
    return Grid(name, enumerate(chain([list(map(cell_text, columns))], records)), tuple(notes))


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
