"""What `python3 run.py` does once the packages are installed."""

import tempfile
from collections.abc import Iterator

from measure import Result, command


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as scratch:
        seconds, megabytes = command("build", "--out", scratch, "--cores", 2)
    yield Result("Every bundled report, from nothing", seconds, "s", 360)
    yield Result("Every bundled report, the largest process", megabytes, "MB", 1000)
