"""The installed package works far from the checkout, in folders with awkward names."""

import shutil
import subprocess
import sys
import venv

import pytest
from as_user import STUDY, delivered, dynborrow, edit, lend_dependencies, rules_run, write_study

from dynborrow.resources import ROOT

PARTS = ("config", "envs", "profiles", "rules", "scripts", "src", "templates")


@pytest.fixture
def project(tmp_path):
    copy = tmp_path / "the project"
    for part in PARTS:
        shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("LICENSE", "README.md", "Snakefile", "pyproject.toml"):
        shutil.copy(ROOT / name, copy)
    return copy


def install(requirement, environment):
    venv.create(environment)
    programs = lend_dependencies(environment)
    pip = [programs / "python", "-m", "pip", "install", "--quiet"]
    subprocess.run(
        [*pip, "--no-deps", "--no-index", "--no-build-isolation", requirement], check=True
    )
    return [programs / "dynborrow"]


def test_a_wheel_gives_the_same_results_and_notices_changes_to_itself(
    project, small_study, tmp_path
):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=project, check=True
    )
    command = install(next(project.glob("dist/*.whl")), tmp_path / "an environment")
    dynborrow("init", "my {study} $HOME", cwd=tmp_path, command=command)
    folder = write_study(tmp_path / "my {study} $HOME", STUDY).parent
    rules_run(folder, command=command)
    assert delivered(folder / "out") == delivered(small_study / "out")

    package = next((tmp_path / "an environment").rglob("site-packages/dynborrow"))
    with (package / "bundled" / "templates" / "document.css").open("a") as style:
        style.write(".edited { color: red }")
    assert "fit_method" not in rules_run(folder, command=command)
    assert ".edited" in (folder / "out" / "report.html").read_text(encoding="utf-8")

    edit(package / "methods" / "power.py", '"""', '# An edit.\n"""')
    dry_run = ("run", "study.yaml", "--out", "out", "--", "--dry-run")
    assert "fit_method" in dynborrow(*dry_run, cwd=folder, command=command).stdout


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_an_install_from_a_git_url_runs_the_starter_study(project, tmp_path):
    who = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), (*who, "commit", "--no-gpg-sign", "-m", "All")):
        subprocess.run(["git", *step], cwd=project, check=True, capture_output=True)
    command = install(f"dynborrow @ git+{project.as_uri()}", tmp_path / "an environment")
    dynborrow("init", "my study", cwd=tmp_path, command=command)
    assert rules_run(tmp_path / "my study", command=command).count("fit_method") == 9
    results = delivered(tmp_path / "my study" / "out")
    assert results["report.pdf"].startswith(b"%PDF")
    assert b"\nmpp,-0.0021" in results["tables/effect.csv"]
    assert not (tmp_path / "my study" / ".snakemake").exists()
