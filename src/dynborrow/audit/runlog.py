"""The log of runs: JSON lines, only ever appended, each holding the digest of the one before.

It has times in it, so it stands apart from the outputs, which are the same in every build.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from dynborrow.audit.files import stamped, value_digest

NAME = "logs/dynborrow-runs.jsonl"
VERSION = 1


def append(folder: Path, event: str, details: Mapping[str, Any]) -> None:
    """Add an entry. The caller holds the folder's lock."""
    path = folder / NAME
    path.parent.mkdir(parents=True, exist_ok=True)
    before = path.read_bytes() if path.exists() else b""
    entry = {
        "time": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "event": event,
        **details,
        "previous": _link(before.splitlines()[-1]) if before else None,
    }
    # A full disk can cut a line short. It stays, and the next entry vouches for it.
    torn = bool(before) and not before.endswith(b"\n")
    if torn:
        entry["after_torn_line"] = True
    with path.open("ab") as stream:
        stream.write(b"\n" * torn + _line(stamped("run", VERSION, entry)) + b"\n")
        stream.flush()
        os.fsync(stream.fileno())


def read_chain(path: Path) -> tuple[list[dict[str, Any]], list[int]]:
    """The sound entries, and the numbers of the lines at which the chain breaks."""
    lines = path.read_bytes().removesuffix(b"\n").split(b"\n")
    entries = [_entry(line) for line in lines]
    broken = []
    for index, entry in enumerate(entries):
        if entry is None:
            following = next((later for later in entries[index:] if later), {})
            sound = following.get("after_torn_line", False)
        else:
            sound = entry.get("previous") == (_link(lines[index - 1]) if index else None)
        if not sound:
            broken.append(index + 1)
    return [entry for entry in entries if entry], broken


def _line(entry: Mapping[str, Any]) -> bytes:
    return json.dumps({**entry, "digest": value_digest(entry)}).encode()


def _link(line: bytes) -> str:
    return hashlib.sha256(line).hexdigest()


def _entry(line: bytes) -> dict[str, Any] | None:
    try:
        entry: dict[str, Any] = json.loads(line)
        del entry["digest"]
        return entry if _line(entry) == line else None
    except (ValueError, KeyError, TypeError):
        return None
