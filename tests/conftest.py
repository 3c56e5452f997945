"""Built folders are costly, so each is made once, even when pytest runs several processes."""

import os
import shutil

import pytest
from as_user import dynborrow, write_study
from filelock import FileLock


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """`built_once(name, build)` calls `build(folder)` once, and returns the folder to read."""
    root = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        root = root.parent

    def once(name, build):
        folder, done = root / f"built {name}", root / f"{name}.done"
        with FileLock(root / f"{name}.lock"):
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                build(folder)
                done.touch()
        return folder

    return once


@pytest.fixture(scope="session")
def small_study(built_once):
    """A folder with study.yaml, its data, and the results in out/. Do not change it."""

    def build(folder):
        dynborrow("run", write_study(folder), "--out", folder / "out", "--cores", 2)

    return built_once("small", build)


@pytest.fixture(scope="session")
def small_bundle(built_once, small_study):
    def build(folder):
        dynborrow("bundle", small_study / "out", "--out", folder / "small.zip")

    return built_once("bundle", build) / "small.zip"


@pytest.fixture
def own_study(small_study, tmp_path):
    """A copy of `small_study` to change."""
    return shutil.copytree(small_study, tmp_path / "my study")
