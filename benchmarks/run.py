"""Prints the table of benchmarks: python benchmarks/run.py [AREA ...]

An area is a file bench_AREA.py here, whose function `measure()` yields `Result`s.
The exit status is 1 if a target is missed.
"""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from measure import Result


def row(result: Result) -> str:
    def amount(value: float) -> str:
        return f"{value:{',.0f' if value >= 100 else '.3g'}} {result.unit}".rstrip()

    target = "" if result.target is None else f"{result.goal} {amount(result.target)}"
    measured = "not run" if result.measured is None else amount(result.measured)
    cells = [
        result.name,
        target,
        f"{measured} (missed)" if result.missed else measured,
        result.baseline,
    ]
    return f"| {' | '.join(cells)} |"


def main(asked: list[str]) -> int | str:
    # Before numpy is imported: "on one core" must be true of the figures.
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    areas = sorted(file.stem[6:] for file in Path(__file__).parent.glob("bench_*.py"))
    if not set(asked) <= set(areas):
        return f"Choose areas from: {', '.join(areas)}."
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}\n")
    print("| Benchmark | Target | Measured | Baseline |\n|---|---|---|---|")
    missed = False
    for area in asked or areas:
        for result in import_module(f"bench_{area}").measure():
            print(row(result), flush=True)
            missed |= bool(result.missed)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
