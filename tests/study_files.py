"""Writes a study into a folder and loads it, as a user would. Made-up figures are synthetic."""

from pathlib import Path

import pytest

from dynborrow.errors import InputError
from dynborrow.study.load import load_study

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"

TABLE = """\
study,arm,n,events
Müller,control,1693,1598
Old,control,437,358
New,control,259,214
New,treatment,252,211
"""
ARMS = [
    ("Müller", "control", {"n": 1693, "events": 1598}),
    ("Old", "control", {"n": 437, "events": 358}),
    ("New", "control", {"n": 259, "events": 214}),
    ("New", "treatment", {"n": 252, "events": 211}),
]


def write(folder, table=TABLE, extra="", **keys):
    """A keyword is a line of the study file, and None leaves a default line out."""
    keys = {"endpoint": "binary", "data": "t.csv", "current": "New", "methods": "[pooled]"} | keys
    lines = [f"{key}: {value}\n" for key, value in keys.items() if value is not None]
    if table is not None:
        (folder / "t.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    (folder / "study.yaml").write_text("".join(lines) + extra, encoding="utf-8")
    return folder / "study.yaml"


def load(folder, table=TABLE, extra="", **keys):
    return load_study(write(folder, table, extra, **keys))


def refusal(folder, table=TABLE, extra="", **keys):
    with pytest.raises(InputError) as caught:
        load(folder, table, extra, **keys)
    return str(caught.value)


def arms(study):
    return [(arm.study, arm.arm, arm.values) for arm in study.arms]


def notes(study):
    return " ".join(study.notes)
