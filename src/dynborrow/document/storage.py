"""A document as JSON, so that one job can compose it and others draw and typeset it."""

import json
import math
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from dynborrow.document import model, plots, text
from dynborrow.document.model import Document

VERSION = 1
_CLASSES: dict[str, Any] = {
    name: value
    for module in (model, plots, text)
    for name, value in vars(module).items()
    if isinstance(value, type) and is_dataclass(value)
}


def encode(value: Any) -> Any:
    """Any part of a document as plain JSON values."""
    if is_dataclass(value):
        parts = {field.name: encode(getattr(value, field.name)) for field in fields(value)}
        return {"type": type(value).__name__, **parts}
    if hasattr(value, "tolist"):
        return encode(value.tolist())
    if isinstance(value, list | tuple | range):
        return [encode(item) for item in value]
    if isinstance(value, float):
        # Eight digits are more than a figure shows, and the last ones differ between machines.
        return float(f"{value:.8g}") if math.isfinite(value) else None
    return value


def decode(value: Any) -> Any:
    if isinstance(value, dict):
        parts = {name: decode(part) for name, part in value.items() if name != "type"}
        return _CLASSES[value["type"]](**parts)
    if isinstance(value, list):
        return tuple(decode(item) for item in value)
    return value


def save(document: Document, path: Path | str) -> None:
    stored = {"version": VERSION, "document": encode(document)}
    Path(path).write_bytes(json.dumps(stored, separators=(",", ":"), allow_nan=False).encode())


def load(path: Path | str) -> Document:
    stored = json.loads(Path(path).read_text(encoding="utf-8"))
    if stored.get("version") != VERSION:
        raise ValueError(f"{path} is not a document of version {VERSION}. Run the study again.")
    document: Document = decode(stored["document"])
    return document
