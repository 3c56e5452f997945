"""Opens a data file by what it holds, whatever its suffix says."""

from pathlib import Path

from dynborrow.errors import InputError
from dynborrow.study import limits
from dynborrow.study.sections.data import DataFile
from dynborrow.study.tables.grid import Grid, HeaderScore
from dynborrow.study.tables.text_file import read_text

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAS_TRANSPORT = b"HEADER RECORD*******LIB"
_SAS_DATA_SET = bytes(12) + b"\xc2\xea\x81\x60"
_OTHERS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed, or an R data file",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"PAR1\x15": "a Parquet file",
    b"**COMPRESSED**": "a SAS CPORT file, which only SAS reads",
    b"{\\rtf": "rich text",
    b"version https://git-lfs": "a Git LFS pointer in place of the data",
}


def open_grid(path: Path, name: str, entry: DataFile, score: HeaderScore) -> Grid:
    """The libraries for workbooks and SAS are imported only for a file that needs them."""
    if path.stat().st_size > limits.DATA_FILE_BYTES:
        raise InputError(
            f"{name} is larger than {limits.DATA_FILE_BYTES:,} bytes, the limit for a data file. "
            "Save only the columns and rows that the analysis needs."
        )
    with path.open("rb") as file:
        start = file.read(32)
    if start.startswith(_WORKBOOK):
        from dynborrow.study.tables.workbook import read_workbook

        return read_workbook(path, name, entry.sheet, score)
    if start.startswith((_SAS_TRANSPORT, _SAS_DATA_SET)):
        from dynborrow.study.tables.sas_file import read_sas

        return read_sas(path, name, entry.encoding, transport=start.startswith(_SAS_TRANSPORT))
    for mark, kind in _OTHERS.items():
        if start.startswith(mark):
            raise InputError(f"{name} is {kind}. Give the table as CSV, xlsx, xpt or sas7bdat.")
    return read_text(path, name, entry.encoding, score)
