"""Reading and checking a million synthetic patients."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Result, best_of, command

PATIENTS = 1_000_000
STUDY = """\
endpoint: survival
level: patient
data: patients.csv
synthetic: true
current: Trial 4
covariates: [age, sex, marker]
methods: [pooled]
"""


def write_study(folder):
    """The identifier, the time and the marker hardly repeat, which is the slow case."""
    random = np.random.default_rng(1)
    columns = {
        "study": random.choice([f"Trial {i}" for i in range(1, 5)], PATIENTS),
        "usubjid": [f"P-{i:07d}" for i in range(PATIENTS)],
        "arm": random.choice(["Placebo", "Active"], PATIENTS),
        "time": random.exponential(400, PATIENTS).round(4),
        "event": random.integers(0, 2, PATIENTS),
        "age": random.integers(18, 90, PATIENTS),
        "sex": random.choice(["F", "M"], PATIENTS),
        "marker": random.normal(size=PATIENTS).round(6),
        "site": random.integers(1, 200, PATIENTS),
    }
    pd.DataFrame(columns).to_csv(folder / "patients.csv", index=False)
    (folder / "study.yaml").write_text(STUDY, encoding="utf-8")


def measure():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_study(folder)
        seconds, megabytes = command("check", folder)
        plain = best_of(lambda: pd.read_csv(folder / "patients.csv"), repeats=1)
    baseline = f"pandas.read_csv, with no checks: {plain:.1f} s"
    yield Result("check, a million patients", seconds, "s", target=10, baseline=baseline)
    yield Result("check, a million patients: memory", megabytes, "MB", target=1000)
