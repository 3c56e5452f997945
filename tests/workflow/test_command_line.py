import subprocess
import sys

from as_user import delivered, dynborrow, edit

from dynborrow.cli import COMMANDS
from dynborrow.resources import ROOT


def test_help_lists_every_command_and_imports_nothing_heavy():
    profiled = (sys.executable, "-X", "importtime", "-m", "dynborrow")
    done = dynborrow("--help", command=profiled)
    assert all(f"\n  {name} " in done.stdout for name in COMMANDS)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pydantic", "snakemake", "rich", "yaml"}


def test_version():
    assert dynborrow("--version").stdout.startswith("dynborrow 0.")


def test_a_file_in_place_of_the_folder_is_bad_input(small_study):
    done = dynborrow("run", "study.yaml", "--out", "study.yaml", cwd=small_study, status=2)
    assert "a file is in its way" in done.stderr


def test_plain_snakemake_builds_a_bundled_study_and_the_index(tmp_path):
    settings = ("--config", f"out={tmp_path / 'all reports'}", "products=transplant")
    snakemake = (sys.executable, "-m", "snakemake", "--cores", "2", "--directory", tmp_path)
    subprocess.run([*snakemake, *settings], cwd=ROOT, check=True, capture_output=True)
    files = delivered(tmp_path / "all reports")
    assert b'href="transplant/report.html"' in files["index.html"]
    assert {"transplant/report.pdf", "transplant/manifest.json"} <= files.keys()
    assert "Checked transplant/" in dynborrow("verify", tmp_path / "all reports").stdout
    edit(tmp_path / "all reports" / "logs" / "dynborrow-runs.jsonl", "started", "stopped")
    assert "chain breaks" in dynborrow("verify", tmp_path / "all reports", status=1).stdout
