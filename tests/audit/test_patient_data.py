"""Patients' rows leave the user's hands only on request."""

import shutil
import zipfile

import numpy as np
import pytest
from as_user import delivered, dynborrow, rules_run, write_study

from dynborrow.audit import bundle, manifest
from dynborrow.audit.inputs import find_withheld
from dynborrow.audit.verify import check_folder
from dynborrow.errors import InputError

PLAN = """\
synthetic: true
endpoint: binary
level: patient
data: Trial Data.csv
covariates: [age]
methods: [current]
sampler: {effective_draws: 200}
"""


def synthetic_rows(*arms):
    random = np.random.default_rng(1)
    rows = [
        f"{arm},{random.integers(2)},{random.integers(30, 80)}" for arm in arms for _ in range(40)
    ]
    return "id,study,arm,outcome,age\n" + "".join(
        f"PATIENT-{i},{row}\n" for i, row in enumerate(rows)
    )


def test_rows_are_withheld_unless_asked_for_and_the_plan_is_still_made(tmp_path, monkeypatch):
    folder = write_study(tmp_path / "my study", PLAN, synthetic_rows("Old,control")).parent
    dynborrow("lock", "study.yaml", cwd=folder)
    table = synthetic_rows("Old,control", "New,control", "New,treatment")
    write_study(folder, PLAN + "current: New\n", table)
    rules_run(folder)
    files = delivered(folder / "out")
    assert not any(b"PATIENT-" in content for content in files.values())
    assert files["tables/deviations.csv"] == b"item,planned,now,reason\n"
    assert "plan/report.pdf" in files

    monkeypatch.setattr(bundle, "evidence", dict)
    assert "left out" in bundle.write_bundle(folder / "out", tmp_path / "without.zip")[0]
    assert bundle.write_bundle(folder / "out", tmp_path / "with.zip", patient_data=True) == []
    with zipfile.ZipFile(tmp_path / "with.zip") as full:
        assert full.read("inputs/trial-data.csv") == table.encode()

    shutil.unpack_archive(tmp_path / "without.zip", unpacked := tmp_path / "unpacked")
    assert not any(b"PATIENT-" in content for content in delivered(unpacked).values())
    assert check_folder(unpacked) == []
    source = manifest.read_manifest(unpacked)["recipe"]["sources"][1]
    with pytest.raises(InputError, match="--data"):
        find_withheld(source, unpacked, [folder / "study.yaml"])
    assert find_withheld(source, unpacked, [folder / "Trial Data.csv"]).read_text() == table


def test_a_bundle_says_when_changed_rows_cost_it_the_plan(tmp_path, monkeypatch):
    folder = write_study(tmp_path, PLAN, synthetic_rows("Old,control")).parent
    dynborrow("lock", "study.yaml", cwd=folder)
    table = synthetic_rows("New,control", "Old,control", "New,treatment")
    write_study(folder, PLAN + "current: New\n", table)
    rules_run(folder, "--cores", 1)
    monkeypatch.setattr(bundle, "evidence", dict)
    [gap] = bundle.write_bundle(folder / "out", tmp_path / "bundle.zip", patient_data=True)
    assert gap.startswith("The plan's own report is left out")
