"""Which rows count, and which trial and arm each belongs to."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from dynborrow.errors import InputError, suggest
from dynborrow.study import limits
from dynborrow.study.names import checked_name, folded
from dynborrow.study.problems import listed, quoted
from dynborrow.study.tables.headings import IGNORE
from dynborrow.study.tables.table import Table
from dynborrow.study.tables.vocabulary import ARM_NAMES

ARM_OF = {word: arm for arm, words in ARM_NAMES.items() for word in (arm, *words)}
GUESSED_ARM = "guessed\narm"
"""The column of arm names that the study file did not map. No heading holds a line break."""
_TOTAL = re.compile(
    r"\W*((grand |sub ?-?)?totals?|sum|overall|all|pooled|combined|gesamt|summe|totaal|totale|"
    r"итого|合计|合計)( of)?( all)?( (trials|studies|arms|controls?|patients))?( ?\(.*\))?\W*"
)


def level_key(text: str) -> str:
    """A category in any letter case, and whether a program wrote its code as 1 or 1.0."""
    return re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", folded(text))


def filter_column(heading: str) -> str:
    """The name under which a table holds a column that is only there to filter on."""
    return f"filter\n{heading}"


def apply_filter(table: Table, wanted: Mapping[str, list[str]]) -> Table:
    if not wanted:
        return table
    keep = np.ones(len(table), bool)
    for heading, values in wanted.items():
        column = table.columns[filter_column(heading)]
        present = {level_key(text): text for text in column.distinct()}
        for value in values:
            if level_key(value) not in present:
                table.problems.add(
                    f"{table.name}, column {quoted(column.heading)}",
                    f"no row has the filter's value {quoted(value)}. "
                    + suggest(value, list(present.values())[:30]),
                )
        keep &= np.isin(column.map(level_key, object), [level_key(value) for value in values])
    rule = listed(f"{name} is {' or '.join(map(quoted, v))}" for name, v in wanted.items())
    if not keep.any():
        raise InputError(f"{table.name}: the filter keeps no rows, since in none {rule}.")
    table.notes.append(f"Of {len(table):,} rows in {table.name}, {keep.sum():,} were kept: {rule}.")
    return table.take(keep)


def assign_arms(table: Table, stated: Sequence[tuple[str, str]]) -> Table:
    """The table with control or treatment in its arm column, less the arms to be ignored."""
    column = table.columns["arm"]
    own = {level_key(theirs): ours for theirs, ours in stated}
    # Under a heading such as 'placebo', 1 may well mean control.
    flag_for_control = ARM_OF.get(folded(column.heading)) == "control"
    usual = {} if flag_for_control else ARM_OF
    labels = column.distinct()
    arms = {text: (usual | own).get(level_key(text), "") for text in labels[: limits.TRIALS]}
    table.flag(column.map(lambda text: not text), "arm", "the arm is missing.")
    for text in [text for text, arm in arms.items() if text and not arm][:10]:
        row = int(np.argmax(column.map(text.__eq__)))
        table.problems.add(table.place(row, "arm"), _unknown_arm(text, own))
    if len(labels) > limits.TRIALS:
        table.problems.add(table.name, f"{quoted(column.heading)} has too many values to be arms.")
    read_as = [
        f"{quoted(t)} as {arm}" for t, arm in arms.items() if arm not in ("", folded(t), IGNORE)
    ]
    if read_as:
        table.notes.append(f"The arms in {table.name} were read so: {listed(read_as)}.")
    if ignored := [quoted(text) for text, arm in arms.items() if arm == IGNORE]:
        count = column.map(lambda text: arms.get(text) == IGNORE).sum()
        if count == len(table):
            raise InputError(f"{table.name}: no rows are left, since 'arms' ignores every arm.")
        table.notes.append(f"In {table.name}, {count:,} rows of {listed(ignored)} were left out.")
    assigned = column.renamed(lambda text: arms.get(text, ""))
    guessed = column.renamed(lambda text: "" if level_key(text) in own else level_key(text))
    table = table.with_column("arm", assigned).with_column(GUESSED_ARM, guessed)
    return table.take(assigned.map(lambda arm: arm != IGNORE))


def _unknown_arm(text: str, own: Mapping[str, str]) -> str:
    hint = suggest(text, [*own, *(word for word in ARM_OF if len(word) > 3)])
    return (
        f"{quoted(text)} is not a known arm. {hint + ' ' if hint.startswith('Did') else ''}"
        f"Say in the study file whether it is control, treatment or {IGNORE}: "
        f"arms: {{{quoted(text)}: treatment}}."
    )


def name_trials(table: Table, spellings: dict[str, str]) -> Table:
    """Checks the trials' names, and gives each the first spelling met in any file."""
    column = table.columns["study"]
    distinct = column.distinct()
    if len(spellings.keys() | set(map(folded, distinct))) > limits.TRIALS:
        raise InputError(
            f"{table.name}: the data name more than {limits.TRIALS} trials, which is the limit. "
            f"Check that the column {quoted(column.heading)} holds the trial's name."
        )
    names = {}
    for text in distinct:
        try:
            names[text] = spellings.setdefault(folded(text), checked_name(text))
        except ValueError as error:
            names[text] = ""
            why = str(error) if text else "the trial's name is missing. Write it in every row."
            table.flag(column.map(text.__eq__), "study", why)
        if names[text] not in ("", text):
            table.notes.append(f"{quoted(text)} was taken to be the trial {quoted(names[text])}.")
    return table.with_column("study", column.renamed(names.__getitem__))


def without_totals(table: Table, named_trials: Sequence[str]) -> Table:
    """Refuses rows such as 'Total', unless the study file speaks of a trial of that name."""
    if not table.columns["study"].heading:
        return table
    named = set(map(folded, named_trials))
    totals = table.columns["study"].map(
        lambda name: bool(_TOTAL.fullmatch(folded(name))) and folded(name) not in named
    )
    table.refuse(
        totals,
        "study",
        "looks like a total of other rows, which would count patients twice. Delete the row. "
        "If it is a trial, give it a longer name.",
    )
    return table.take(~totals)
