"""File names: our fixed ones, those safe to follow, and those that every system accepts."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath, PureWindowsPath

# The parts of an output folder that are not results.
WORK = ".dynborrow"
LOG = "logs/dynborrow.log"
# The two files that make a folder a bundle.
CHECKSUMS = "sha256sums.txt"
BUNDLE_INDEX = "bundle.json"

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def is_inside(name: str) -> bool:
    """Whether a name stays inside its folder on Windows and elsewhere."""
    parts = name.split("/")
    return not re.search(r"[\\:\x00-\x1f]", name) and all(
        part.rstrip(". ") and not _DEVICE.fullmatch(part) for part in parts
    )


def plain_name(path: str) -> str:
    """A file's own name in lower-case letters, digits, hyphens and underscores, with one dot."""

    def plain(text: str) -> str:
        return re.sub(r"[^a-z0-9_]+", "-", text.lower()).strip("-")

    name = PureWindowsPath(path)
    stem = plain(name.stem)[:48] or "file"
    return f"{stem}{'-file' * bool(_DEVICE.fullmatch(stem))}.{plain(name.suffix)[:12] or 'txt'}"


def plain_names(paths: Iterable[str]) -> dict[str, str]:
    """A plain name for each path, numbered where two would be the same."""
    names: dict[str, str] = {}
    for path in dict.fromkeys(paths):
        name = first = PurePosixPath(plain_name(path))
        number = 1
        while str(name) in names.values():
            number += 1
            name = first.with_stem(f"{first.stem}-{number}")
        names[path] = str(name)
    return names
