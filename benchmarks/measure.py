"""What a benchmark reports, and two ways of timing."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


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
    start = time.perf_counter()
    words = [sys.executable, "-m", "dynborrow", *map(str, arguments)]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"This failed: {' '.join(words)}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def has_jags() -> bool:
    probe = ["Rscript", "-e", "library(rjags)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(probe, capture_output=True).returncode
    )
