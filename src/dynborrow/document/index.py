"""A page that links a folder's reports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from dynborrow.document.html import write_html
from dynborrow.document.model import Document, Facts, Section
from dynborrow.document.text import Text, link


@dataclass(frozen=True)
class Entry:
    """`page` and `pdf` are paths relative to the index, with forward slashes."""

    title: str
    page: str
    summary: Text = ""
    pdf: str = ""


def write_index(title: str, groups: Mapping[str, Sequence[Entry]], path: Path | str) -> None:
    """`groups` maps a heading to the entries under it."""
    sections = [
        Section(heading, [Facts([_pair(entry) for entry in entries])])
        for heading, entries in groups.items()
        if entries
    ]
    write_html(Document(title, opening=sections), "", path)


def _pair(entry: Entry) -> tuple[Text, Text]:
    pdf = (" ", link("PDF", quote(entry.pdf))) if entry.pdf else ""
    return link(entry.title, quote(entry.page)), (entry.summary, pdf)
