"""Banbeta's whole study, from nothing to its reports."""

import csv
import tempfile
from pathlib import Path

from measure import Result, command

DATASETS = 1000


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        seconds, megabytes = command("reproduce", "banbeta", "--out", scratch, "--cores", 2)
        with Path(scratch, "banbeta/tables/simulation.csv").open(encoding="utf-8") as table:
            # A row is a scenario and a method. Each data set is fitted with and without an effect.
            fits = 2 * DATASETS * len(list(csv.DictReader(table)))
    yield Result(
        f"Banbeta's whole study, {fits:,} fits, on two cores",
        seconds,
        "s",
        target=240,
        baseline="The authors used a supercomputer centre",
    )
    yield Result("Its largest process", megabytes, "MB", target=1000)
