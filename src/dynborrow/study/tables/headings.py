"""Decides which column of a file stands for what."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from dynborrow.errors import suggest
from dynborrow.study.names import folded
from dynborrow.study.problems import Problems, listed, quoted
from dynborrow.study.tables.vocabulary import HEADINGS, Layout

IGNORE = "ignore"


def heading_key(heading: str) -> str:
    """A heading without case or punctuation. '%' and '/' stay: 'events (%)' is not 'events'."""
    return re.sub(r"[^\w%/]|_", "", folded(heading)) or folded(heading)


def oriented(mapping: Mapping[str, list[str]], ours: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs of (the user's word, our word), whichever way round the study file has them.

    Raises ValueError for a pair in which neither word is ours.
    """
    known = {folded(word): word for word in (*ours, IGNORE)}
    pairs = [(left, right) for left, rights in mapping.items() for right in rights]

    def likeness(words: Iterable[str]) -> int:
        return sum((folded(word) in known) + (word in known.values()) for word in words)

    if likeness(left for left, _ in pairs) > likeness(right for _, right in pairs):
        pairs = [(right, left) for left, right in pairs]
    pairs = [(b, a) if folded(a) in known and folded(b) not in known else (a, b) for a, b in pairs]
    for theirs, word in pairs:
        if folded(word) not in known:
            raise ValueError(
                f"{quoted(theirs)} is mapped to {quoted(word)}, which has no meaning here. "
                + suggest(word, known.values())
            )
    return [(theirs, known[folded(word)]) for theirs, word in pairs]


def positions(heading: str, headings: Sequence[str]) -> list[int]:
    """Where a heading stands. The exact spelling comes first, since n and N may both be there."""
    exact = [i for i, given in enumerate(headings) if given == heading]
    return exact or [i for i, h in enumerate(headings) if heading_key(h) == heading_key(heading)]


@dataclass(frozen=True)
class HeadingRules:
    """A layout with the user's own (heading, column) pairs, which outrank the common headings."""

    layout: Layout
    stated: Sequence[tuple[str, str]] = ()

    @cached_property
    def _known(self) -> set[str]:
        words = [word for name in self.layout.names for word in (name, *self._synonyms(name))]
        return {heading_key(word) for word in (*words, *(theirs for theirs, _ in self.stated))}

    def score(self, cells: Sequence[str]) -> int:
        return len(self._known.intersection(heading_key(c) for c in cells if 0 < len(c) < 300))

    def match(self, headings: Sequence[str], place: str, problems: Problems) -> dict[str, int]:
        """The position of each column that the file has. Rivals for one column are problems."""
        claims: dict[str, list[int]] = {name: [] for name in (*self.layout.names, IGNORE)}
        for theirs, name in self.stated:
            claims[name] += [i for i in positions(theirs, headings) if i not in claims[name]]
        keys = [heading_key(heading) for heading in headings]
        for by_synonym in (False, True):
            taken = {i for found in claims.values() for i in found}
            for name in self.layout.names:
                words = set(map(heading_key, self._synonyms(name) if by_synonym else [name]))
                free = [i for i, key in enumerate(keys) if key in words and i not in taken]
                claims[name] = claims[name] or free
        del claims[IGNORE]
        for name, found in claims.items():
            if len(found) > 1:
                rivals = listed(f"{quoted(headings[i])} (column {i + 1})" for i in found)
                problems.add(
                    place,
                    f"{rivals} could each be '{name}'. Rename all but one, or say which is which "
                    "under 'columns'. The table needs one row for each arm or patient.",
                )
        return {name: found[0] for name, found in claims.items() if found}

    def _synonyms(self, name: str) -> tuple[str, ...]:
        return () if name in self.layout.covariates else HEADINGS.get(name, ())


def absent_column(name: str, headings: Sequence[str], used: Mapping[str, int]) -> str:
    """Says that a column is missing, with the likeliest reason and the remedy."""
    spare = [h for i, h in enumerate(headings) if h and i not in used.values()]
    message = f"there is no column for '{name}'. The headings are "
    message += listed((quoted(h) for h in headings if h), most=30) + "."
    rates = [h for h in spare if re.search(r"%|percent|pct|rate|proportion", h, re.I)]
    if name == "events" and rates:
        return (
            f"{message} {quoted(rates[0])} looks like a percentage, and counts are needed. "
            "If it does hold counts, name it under 'columns'."
        )
    if name in ("n", "events", "mean") and {"outcome", "time", "aval"} & set(
        map(heading_key, spare)
    ):
        return f"{message} A table with a row for each patient needs 'level: patient'."
    if name == "sd" and any(heading_key(h) in ("se", "sem", *HEADINGS["se"]) for h in spare):
        return f"{message} A standard error is not an SD: multiply it by the square root of n."
    nearest = re.fullmatch(r"Did you mean (.*)\?", suggest(name, spare))
    example = nearest[1] if nearest else quoted(spare[0]) if len(spare) == 1 else "YOUR HEADING"
    return (
        f"{message} Add the column, or name it in the study file: columns: {{{example}: {name}}}."
    )
