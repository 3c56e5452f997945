"""One run at a time in a folder. The system frees these locks when their process dies."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

# Two, since either process may be started without the other, or outlive it.
LAUNCHER = "launcher.lock"
SNAKEMAKE = "snakemake.lock"
WAITING = "Another run is using this folder. Waiting for it to finish."


def acquire(path: Path) -> BaseFileLock:
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print(WAITING, file=sys.stderr, flush=True)
        lock.acquire()
    return lock


@contextmanager
def held(path: Path) -> Iterator[None]:
    lock = acquire(path)
    try:
        yield
    finally:
        lock.release()
