"""Reads a study's files into tables of text whose rows each have a trial and an arm."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from dynborrow.errors import InputError, suggest
from dynborrow.study.names import folded
from dynborrow.study.problems import Problems, listed, printable, quoted
from dynborrow.study.sections.data import DataFile
from dynborrow.study.tables.body import Header, find_header, gather
from dynborrow.study.tables.formats import open_grid
from dynborrow.study.tables.headings import (
    HeadingRules,
    absent_column,
    heading_key,
    oriented,
    positions,
)
from dynborrow.study.tables.selection import (
    ARM_OF,
    apply_filter,
    assign_arms,
    filter_column,
    name_trials,
    without_totals,
)
from dynborrow.study.tables.table import Table
from dynborrow.study.tables.vocabulary import ARM_NAMES, Layout

_STANDS_IN = {"event": "censored"}
_COUNT_OF_TOTAL = re.compile(r"\d\s*(/|of)\s*\d")
_ARM_HEADING = re.compile(r"(act)?(trt|arm|treat)|rx$|(dose|rand.*)(arm|group)$")


@dataclass
class Reader:
    """Reads one file after another, and keeps what must agree between them."""

    layout: Layout
    most_rows: int
    named_trials: Sequence[str]
    problems: Problems
    notes: list[str]
    _spellings: dict[str, str] = field(default_factory=dict)
    _stated: dict[str, bool] = field(default_factory=dict)
    _headings: list[str] = field(default_factory=list)

    def read(self, path: Path, entry: DataFile, *, one_of_several: bool) -> Table | None:
        """The file's table, or None where a listed problem leaves nothing to check further."""
        try:
            table = self._columns(path, entry)
            if table is None:
                return None
            table = self._with_trials(apply_filter(table, entry.filter), entry, one_of_several)
            return self._with_arms(table, entry)
        except InputError as error:
            self.problems.found.append(str(error))
        return None

    def unmatched_headings(self) -> list[str]:
        """What is wrong with each heading under `columns` that no file has."""
        return [
            f"no data file has the column {quoted(heading)}. "
            + suggest(heading, self._headings[:50])
            for heading, found in self._stated.items()
            if not found
        ]

    def _columns(self, path: Path, entry: DataFile) -> Table | None:
        rules = HeadingRules(self.layout, oriented(entry.columns, self.layout.names))
        grid = open_grid(path, printable(entry.file), entry, rules.score)
        header = find_header(grid, rules.score, self.notes)
        self._headings += filter(None, header.headings)
        for heading, _ in rules.stated:
            found = bool(positions(heading, header.headings))
            self._stated[heading] = self._stated.get(heading) or found
        place = f"{grid.name}, row {header.number}" if header.number else grid.name
        before = len(self.problems.found)
        wanted = rules.match(header.headings, place, self.problems)
        self._describe(grid.name, header.headings, wanted)
        for message in self._absent(header, wanted, entry):
            self.problems.add(place, message)
        for heading in entry.filter:
            if at := positions(heading, header.headings) or [
                wanted[n] for n in wanted if n == heading
            ]:
                wanted[filter_column(heading)] = at[0]
            else:
                hint = suggest(heading, filter(None, header.headings))
                self.problems.add(
                    place, f"there is no column {quoted(heading)} to filter on. {hint}"
                )
        if len(self.problems.found) > before:
            return None
        table = gather(grid, header, wanted, self.most_rows, self.problems, self.notes)
        self.notes += grid.notes
        return table

    def _absent(self, header: Header, wanted: dict[str, int], entry: DataFile) -> list[str]:
        if len(header.headings) == 1 and not wanted.keys() >= set(self.layout.required):
            return [
                f"the header {quoted(header.headings[0])} is a single column. Separate the "
                "columns by commas, semicolons or tabs."
            ]
        absent = [n for n in self.layout.required if not wanted.keys() & {n, _STANDS_IN.get(n)}]
        if "n" in absent and any(
            map(_COUNT_OF_TOTAL.search, _preview(header, wanted.get("events")))
        ):
            absent.remove("n")
        if len(absent) > 1 and not wanted:
            return [
                f"no header was found with the columns {listed(absent)}; the likeliest row has "
                f"{listed(map(quoted, header.headings))}. Add a header, or name your headings in "
                f"the study file: columns: {{YOUR HEADING: {absent[0]}}}."
            ]
        messages = [absent_column(name, header.headings, wanted) for name in absent]
        if "arm" in self.layout.names and "arm" not in wanted and not entry.arm:
            messages += _unnamed_arm_column(header, wanted, entry)
        return messages

    def _describe(self, name: str, headings: Sequence[str], wanted: dict[str, int]) -> None:
        renamed = [
            f"{quoted(headings[at])} as {ours}"
            for ours, at in wanted.items()
            if folded(headings[at]) != folded(ours) and ours not in ("patient", "parameter")
        ]
        if renamed:
            self.notes.append(f"The columns of {name} were read so: {listed(renamed, most=50)}.")
        if spare := [quoted(h) for i, h in enumerate(headings) if h and i not in wanted.values()]:
            self.notes.append(f"Not used from {name}: {listed(spare)}.")

    def _with_trials(self, table: Table, entry: DataFile, several: bool) -> Table:
        if entry.study is not None and "study" in table.columns:
            inside = {folded(text): text for text in table.columns["study"].distinct()}
            if len(inside) > 1:
                raise InputError(
                    f"{table.name}: the study file gives this file as the trial "
                    f"{quoted(entry.study)}, but it holds {listed(map(quoted, inside.values()))}. "
                    "Leave out the trial's name there, or keep one trial with 'filter'."
                )
        if entry.study is not None:
            table = table.with_constant("study", entry.study)
        elif "study" not in table.columns:
            if not several:
                raise InputError(
                    f"{table.name}: there is no column for 'study'. Add one, name it in the study "
                    "file (columns: {YOUR HEADING: study}), or give the file as one trial "
                    f"(data: {{TRIAL: {printable(entry.file)}}})."
                )
            stem = PureWindowsPath(entry.file).stem  # which knows both kinds of slash
            self.notes.append(f"{table.name} was taken to be the trial {quoted(stem)}.")
            table = table.with_constant("study", stem)
        return without_totals(name_trials(table, self._spellings), self.named_trials)

    def _with_arms(self, table: Table, entry: DataFile) -> Table:
        if "arm" not in self.layout.names:
            return table.with_constant("arm", "contrast")
        if "arm" in table.columns and entry.arm:
            raise InputError(
                f"{table.name}: the file has an arm column, so 'arm: {entry.arm}' cannot apply. "
                "To keep one arm, use 'filter'."
            )
        if "arm" in table.columns:
            return assign_arms(table, oriented(entry.arms, list(ARM_NAMES)))
        if not entry.arm:
            self.notes.append(f"{table.name} has no arm column, so all its rows are controls.")
        return table.with_constant("arm", entry.arm or "control")


def _preview(header: Header, at: int | None) -> list[str]:
    return [] if at is None else [cells[at] for _, cells in header.preview if at < len(cells)]


def _unnamed_arm_column(header: Header, wanted: dict[str, int], entry: DataFile) -> list[str]:
    """Without an arm column all rows are controls, so none may go unnoticed."""
    words = {word for word in ARM_OF if len(word) > 3} | set(map(folded, entry.arms))
    settled = {heading_key(h) for h in (*entry.filter, *entry.columns)}
    for at, heading in enumerate(header.headings):
        if at in wanted.values() or heading_key(heading) in settled:
            continue
        cells = set(map(folded, _preview(header, at))) - {""}
        all_controls = all(ARM_OF.get(cell) == "control" for cell in cells)
        if (cells & words and not all_controls) or _ARM_HEADING.match(heading_key(heading)):
            return [
                f"there is no column for 'arm', but {quoted(heading)} looks like one. Say so in "
                f"the study file: columns: {{{quoted(heading)}: arm}}. If all rows are controls, "
                "write 'ignore' in place of 'arm'."
            ]
    return []
