"""Finds the header in a grid, and gathers the rows below it into columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from dynborrow.errors import InputError
from dynborrow.study import limits
from dynborrow.study.names import folded, tidy
from dynborrow.study.problems import Problems, listed, quoted
from dynborrow.study.tables.grid import Grid, HeaderScore, Row, first_rows
from dynborrow.study.tables.table import ROWS_LISTED, Column, Table

_CHUNK = 20_000
_FOOTNOTE = re.compile(r"[#*†‡]|(sources?|notes?|abbreviations?)\b", re.I)
_NUMERIC = re.compile(r"\s*[-+]?[0-9][0-9.,/]*\s*")


@dataclass(frozen=True)
class Header:
    """The headings, and the filled rows that were read below them while looking."""

    number: int
    headings: list[str]
    preview: list[Row]


def find_header(grid: Grid, score: HeaderScore, notes: list[str]) -> Header:
    """The first row with the most known headings, or failing that the first of the widest."""
    rows = first_rows(grid.rows)
    if not rows:
        raise InputError(f"{grid.name}: the file is empty.")
    if max(len(cells) for _, cells in rows) > limits.COLUMNS:
        raise InputError(f"{grid.name}: the table has more than {limits.COLUMNS:,} columns.")
    scores = [score(cells) for _, cells in rows]
    if max(scores) < 2:
        scores = [len(_filled(cells)) for _, cells in rows]
    at = scores.index(max(scores))
    number, headings = rows[at]
    for above, cells in rows[:at]:
        if _looks_like_data(cells, headings):
            raise InputError(
                f"{grid.name}, row {above}: this looks like data, but the header is further "
                f"down, in row {number}. Move the header to the top."
            )
    if at:
        notes.append(f"The header of {grid.name} is in row {number}; the text above was skipped.")
    return Header(number, [tidy(heading) for heading in headings], rows[at + 1 :])


def gather(
    grid: Grid,
    header: Header,
    wanted: Mapping[str, int],
    most_rows: int,
    problems: Problems,
    notes: list[str],
) -> Table:
    """The wanted columns alone, a chunk at a time, so that memory follows what is kept."""
    rows = _records(grid, header, max(wanted.values()) + 1, problems, notes)
    numbers = []
    parts: dict[str, list[Column]] = {name: [] for name in wanted}
    while chunk := list(islice(rows, _CHUNK)):
        numbers.append(np.array([number for number, _ in chunk]))
        if sum(map(len, numbers)) > most_rows:
            raise InputError(
                f"{grid.name}: the table has more than {most_rows:,} rows, the limit at this "
                "level. A table with a row for each patient needs 'level: patient'."
            )
        for name, at in wanted.items():
            parts[name].append(Column.of(header.headings[at], [cells[at] for _, cells in chunk]))
    if not numbers:
        raise InputError(f"{grid.name}: there are no rows of data below the header.")
    columns = {name: Column.joined(parts.pop(name)) for name in wanted}
    places = np.concatenate(numbers)
    return Table(grid.name, places, columns, problems, notes, header.headings, grid.point_expected)


def _records(
    grid: Grid, header: Header, needed: int, problems: Problems, notes: list[str]
) -> Iterator[tuple[int, tuple[str, ...]]]:
    """The rows that hold data. None is passed over without a problem or a note, unless empty."""
    headings = header.headings
    width = max(i for i, heading in enumerate(headings) if heading) + 1 if any(headings) else 0
    repeat = [folded(heading) for heading in _filled(headings)]
    first = next((i for i, heading in enumerate(headings) if heading), 0)
    skipped, misshapen = [], 0
    for number, cells in chain(header.preview, grid.rows):
        if len(cells) == width and cells[-1].strip() and cells[first] != headings[first]:
            yield number, tuple(cells)  # the usual row, spared the slower checks
            continue
        filled = _filled(cells)
        if not tidy("".join(filled)):
            continue
        if _is_remark(filled, cells, needed) or [folded(cell) for cell in filled] == repeat:
            skipped.append(number)
        elif fault := _shape_fault(cells, needed, width):
            misshapen += 1
            if misshapen <= ROWS_LISTED:
                problems.add(f"{grid.name}, row {number}", fault)
        else:
            yield number, tuple(cells)
    if misshapen > ROWS_LISTED:
        problems.add(grid.name, f"{misshapen:,} rows in all do not fit the header.")
    if skipped:
        notes.append(
            f"In {grid.name}, footnotes and repeats of the header were skipped: "
            f"row{'s' * (len(skipped) > 1)} {listed(skipped)}."
        )


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def _looks_like_data(cells: Sequence[str], headings: Sequence[str]) -> bool:
    filled = _filled(cells)
    numbers = sum(bool(_NUMERIC.fullmatch(cell)) for cell in filled)
    return numbers > 0 and len(filled) >= min(len(_filled(headings)), 4)


def _is_remark(filled: list[str], cells: Sequence[str], needed: int) -> bool:
    """A footnote is one cell, unless its own commas have split it."""
    whole = len(filled) == 1 or (len(cells) < needed and not any(map(_NUMERIC.fullmatch, filled)))
    return whole and bool(_FOOTNOTE.match(filled[0].strip()))


def _shape_fault(cells: Sequence[str], needed: int, width: int) -> str:
    if beyond := _filled(cells[width:]):
        return (
            f"{quoted(beyond[0].strip())} stands to the right of the last heading. Give its "
            "column a heading, or put quotes round any cell that holds the separator."
        )
    if len(cells) < needed:
        return (
            f"the row starting {quoted(cells[0].strip())} has {len(cells)} of the header's "
            f"{width} cells. Complete it or delete it."
        )
    return ""
