"""Runs dynborrow as a user does, and reads what it leaves behind."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

COMMAND = (sys.executable, "-P", "-m", "dynborrow")

# Synthetic. Two closed-form methods keep a run short.
TABLE = """\
study,arm,n,events
First,control,120,30
Second,control,80,24
New,control,50,14
New,treatment,100,45
"""
STUDY = """\
title: A synthetic trial
synthetic: true
endpoint: binary
data: Trial Data.csv
current: New
methods:
  - {name: power, weight: 0.5, label: Half}
  - current
"""


def dynborrow(*arguments, cwd=None, env=None, status=0, command=COMMAND, **options):
    done = subprocess.run(
        [*command, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        encoding="utf-8",
        timeout=900,
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def write_study(folder, study=STUDY, table=TABLE):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "Trial Data.csv").write_bytes(table.encode())
    (folder / "study.yaml").write_bytes(study.encode())
    return folder / "study.yaml"


def edit(path, old, new):
    text = path.read_bytes()
    assert old.encode() in text
    path.write_bytes(text.replace(old.encode(), new.encode(), 1))


def delivered(folder):
    """Each file's bytes by its name, without the logs and the work folder."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {
        name: path.read_bytes()
        for name, path in files.items()
        if path.is_file() and not name.startswith((".dynborrow/", "logs/"))
    }


def rules_run(folder, *arguments, **options):
    """Runs `folder`/study.yaml into `folder`/out, and returns the rule of each job that ran."""
    log = folder / "out" / "logs" / "dynborrow.log"
    before = log.stat().st_size if log.exists() else 0
    dynborrow("run", "study.yaml", "--out", "out", *arguments, cwd=folder, **options)
    return re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", log.read_bytes()[before:].decode())


def lend_dependencies(environment):
    """Lets a new virtual environment see the tests' packages, which spares it a download."""
    paths = {"base": environment, "platbase": environment}
    packages = Path(sysconfig.get_path("purelib", "venv", paths))
    (packages / "lent.pth").write_text(str(Path(pytest.__file__).parents[1]), encoding="utf-8")
    return Path(sysconfig.get_path("scripts", "venv", paths))
