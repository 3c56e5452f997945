"""The lock in envs/ must be enough, alone, to install what pyproject.toml asks for."""

import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from dynborrow.resources import resource

LOCK = resource("envs", "requirements.lock").read_text(encoding="utf-8")
ENTRIES = re.findall(r"^(\w.*?) \\\n((?: +--hash=.*\n)*)", LOCK, flags=re.MULTILINE)
PROJECT = tomllib.loads(resource("pyproject.toml").read_text(encoding="utf-8"))
WANTED = [
    *PROJECT["project"]["dependencies"],
    *PROJECT["project"]["optional-dependencies"]["test"],
    *PROJECT["build-system"]["requires"],
]


@pytest.mark.parametrize("wanted", WANTED)
def test_the_lock_covers_each_requirement(wanted):
    wanted = Requirement(wanted)
    pins = [Requirement(entry) for entry, _ in ENTRIES]
    versions = [
        next(iter(pin.specifier)).version
        for pin in pins
        if pin.name == canonicalize_name(wanted.name)
    ]
    assert versions, "Run the command in the second line of envs/requirements.lock."
    assert all(version in wanted.specifier for version in versions)


def test_every_pin_is_exact_and_hashed():
    assert len(ENTRIES) == len(re.findall(r"^\w", LOCK, flags=re.MULTILINE))
    assert all("==" in entry and "sha256:" in hashes for entry, hashes in ENTRIES)


def test_the_lock_names_no_registry():
    assert "://" not in LOCK
