"""What a benchmark reports, and two ways of timing."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

# A child's peak memory starts at its parent's, so the command gets a small parent of its own.
_WATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Result:
    """One row of the table. `measured` is None where the benchmark cannot run on this machine.

    `baseline` says what the figure should be compared with, and who measured that.
    """

    name: str
    measured: float | None
    unit: str
    target: float | None = None
    goal: Literal["at most", "at least"] = "at most"
    baseline: str = ""

    @property
    def missed(self) -> bool:
        if self.measured is None or self.target is None:
            return False
        return (
            self.measured > self.target if self.goal == "at most" else self.measured < self.target
        )


def best_of(work: Callable[[], object], repeats: int = 5) -> float:
    """Seconds for the quickest of several calls. The first call pays for the imports."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def command(*arguments: object) -> tuple[float, float]:
    """Seconds for a dynborrow command, and the megabytes of its largest process (Unix only)."""
    words = [sys.executable, "-m", "dynborrow", *map(str, arguments)]
    seconds, memory = subprocess.check_output([sys.executable, "-c", _WATCH, *words]).split()
    return float(seconds), float(memory) / (1e6 if sys.platform == "darwin" else 1e3)


def has_jags() -> bool:
    probe = ["Rscript", "-e", "library(rjags)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(probe, capture_output=True).returncode
    )
