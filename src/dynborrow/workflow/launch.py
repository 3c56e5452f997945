"""Starts Snakemake for a command, shows its progress, and says in plain words how it ended."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import BinaryIO

from dynborrow.audit.files import discard, write_json
from dynborrow.audit.names import LOG
from dynborrow.errors import InputError
from dynborrow.resources import resource
from dynborrow.workflow import failures, locks
from dynborrow.workflow.errors import RunError
from dynborrow.workflow.progress import progress
from dynborrow.workflow.request import USER_STUDY, Request
from dynborrow.workflow.shortcut import nothing_to_do

_RESUME = "The same command will take up the work where it stopped."
_FULL_DISK_BYTES = 2**20
_LOG_LINES_SHOWN = 8
_SECONDS_TO_STOP = 5


def study_request(path: Path, out: Path, files: Mapping[str, Path] | None = None) -> Request:
    """The request for a study's report. Bad input is refused here, before anything is written."""
    from dynborrow.audit.inputs import load_with_lock

    study = load_with_lock(path, files)
    return Request(
        out=str(out),
        products=[USER_STUDY],
        flat=True,
        study=str(path.absolute()),
        checked=study.to_json() if study.patients is None else None,
        files=None if files is None else {name: str(file) for name, file in files.items()},
    )


def launch(request: Request, cores: int | None = None, further: Sequence[str] = ()) -> None:
    """Build what is asked for. `further` arguments go to Snakemake as they are."""
    request = replace(request, out=str(Path(request.out).resolve()), launched=True)
    _make_folders(request.work, Path(request.out, LOG).parent)
    try:
        with locks.held(request.work / locks.LAUNCHER):
            if not further and nothing_to_do(request):
                print("Nothing has changed, so there is nothing to do.", file=sys.stderr)
            else:
                _build(request, cores, further)
    except KeyboardInterrupt:
        print(f"Stopped. {_RESUME}", file=sys.stderr)
        raise


def _build(request: Request, cores: int | None, further: Sequence[str]) -> None:
    config, log = request.work / "request.json", Path(request.out, LOG)
    discard(request.work / failures.FOLDER)
    write_json(config, asdict(request))
    status, lines = _run_snakemake(_command(config, cores, further), log)
    if status:
        raise _explain(request.work, log, status, lines)


def _make_folders(*folders: Path) -> None:
    for folder in folders:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            reason = "it may not be written" if isinstance(error, PermissionError) else None
            raise InputError(
                f"Cannot make the folder {folder}: {reason or 'a file is in its way'}. "
                "Choose another folder with --out."
            ) from None


def _command(config: Path, cores: int | None, further: Sequence[str]) -> list[str]:
    # -P keeps the user's own Python files from being imported in place of a library.
    return [
        *(sys.executable, "-P", "-m", "snakemake"),
        *("--configfile", str(config)),
        *("--snakefile", str(resource("Snakefile"))),
        *("--directory", str(config.parent)),
        *("--cores", str(cores or "all")),
        *("--workflow-profile", str(resource("profiles", "default"))),
        "--nocolor",
        *_with_shipped_profile(further),
    ]


def _with_shipped_profile(further: Sequence[str]) -> list[str]:
    """`--profile slurm` means ours, unless the user has a profile in a folder of that name."""
    arguments = list(further)
    for index, name in enumerate(arguments[1:], start=1):
        if (arguments[index - 1], name) == ("--profile", "slurm") and not any(
            Path(name).glob("*.yaml")
        ):
            arguments[index] = str(resource("profiles", name))
    return arguments


def _run_snakemake(command: list[str], log: Path) -> tuple[int, list[str]]:
    """Snakemake's messages go to the log. What it was asked to print, as by -n, is shown."""
    with log.open("ab") as sink, log.open("rb") as tail:
        tail.seek(0, os.SEEK_END)
        environment = os.environ | {"PYTHONUTF8": "1"}
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=sink, env=environment) as run:
            try:
                lines = _follow(run, tail)
            except KeyboardInterrupt:
                # Snakemake has had the Ctrl-C too. A second would stop it cancelling cluster jobs.
                with suppress(OSError, subprocess.TimeoutExpired):
                    run.communicate(b"interrupted", timeout=_SECONDS_TO_STOP)
                raise
    return run.returncode, lines


def _follow(run: "subprocess.Popen[bytes]", tail: BinaryIO) -> list[str]:
    lines: list[str] = []
    unfinished = b""
    with progress() as read:
        while run.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                run.wait(timeout=0.1)
            *whole, unfinished = (unfinished + tail.read()).split(b"\n")
            for line in whole:
                lines.append(line.decode(errors="replace").rstrip())
                read(lines[-1])
    return lines


def _explain(work: Path, log: Path, status: int, lines: list[str]) -> Exception:
    if shutil.disk_usage(work).free < _FULL_DISK_BYTES:
        return RunError(f"The disk that holds {work.parent} is full. Free some space. {_RESUME}")
    failure = failures.first_failure(work)
    if isinstance(failure, InputError):
        return failure
    if failure:
        return RunError(f"{failure} The details are in {log}")
    if status < 0:
        return RunError(f"Snakemake was stopped by signal {-status}. {_RESUME}")
    if lines and ": error: " in lines[-1]:
        refusal = lines[-1].partition(": error: ")[2]
        return InputError(f"Snakemake refused the arguments after '--': {refusal}")
    last = "\n".join(f"  {line}" for line in lines[-_LOG_LINES_SHOWN:])
    return RunError(f"The workflow failed. Its log, {log}, ends:\n{last}")
