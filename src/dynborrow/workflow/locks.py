"""One run at a time in a folder. The system frees these locks when their process dies."""

import sys
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

WAITING = "Another run is using this folder. Waiting for it to finish."


def acquire(path: Path) -> BaseFileLock:
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print(WAITING, file=sys.stderr, flush=True)
        lock.acquire()
    return lock
