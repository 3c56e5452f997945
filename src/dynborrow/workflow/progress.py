"""Progress for the user, read from Snakemake's log as it grows."""

import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dynborrow.workflow.locks import WAITING

_COUNT = re.compile(r"(\d+) of (\d+) steps \(")
_RULE = re.compile(r"(?:local)?rule (\w+):")
_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yields a function that takes each new line of the log."""
    with _bar() if sys.stderr.isatty() else _lines() as show:
        step = "starting"

        def read(line: str) -> None:
            nonlocal step
            if line == WAITING:
                print(line, file=sys.stderr)
            elif started := _RULE.fullmatch(line):
                step = started[1].replace("_", " ")
            elif count := _COUNT.match(line):
                show(int(count[1]), int(count[2]), step)

        yield read


@contextmanager
def _bar() -> Iterator[Callable[[int, int, str], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), "{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("planning the jobs", total=None)
        yield lambda done, total, step: bar.update(
            task, completed=done, total=total, description=step
        )


@contextmanager
def _lines() -> Iterator[Callable[[int, int, str], None]]:
    """Without a terminal, a plain line now and then."""
    last = -_SECONDS_BETWEEN_LINES

    def show(done: int, total: int, step: str) -> None:
        nonlocal last
        if done == total or time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            print(f"{done} of {total} steps done", file=sys.stderr, flush=True)

    yield show
