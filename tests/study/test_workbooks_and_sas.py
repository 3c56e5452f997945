"""Workbooks and SAS files go through the same checks as text."""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from study_files import ARMS, SHARED, arms, load, notes, refusal

from dynborrow.study import limits

HEADER = ["study", "arm", "n", "events"]
ROWS = [HEADER, *([study, arm, *values.values()] for study, arm, values in ARMS)]


def workbook(folder, change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(folder / "b.xlsx")
    return (folder / "b.xlsx").read_bytes()


def transport(folder, rows=ROWS):
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    pyreadstat.write_xport(frame, str(folder / "t.xpt"), file_format_version=5)
    return (folder / "t.xpt").read_bytes()


def test_the_only_sheet_with_a_table_is_chosen(tmp_path):
    study = load(tmp_path, workbook(tmp_path, Notes=[["Read me"]], Empty=[], Data=ROWS))
    assert arms(study) == ARMS
    assert "'Data' was read" in notes(study)


def test_two_tables_need_a_choice(tmp_path):
    book = workbook(tmp_path, Draft=ROWS[:2], Final=ROWS)
    assert "'Draft' and 'Final'" in refusal(tmp_path, book)
    assert "Did you mean 'Final'?" in refusal(tmp_path, book, sheet="Finale")
    for sheet in ("final", "2"):
        assert arms(load(tmp_path, book, sheet=sheet)) == ARMS


def test_problems_carry_the_row_numbers_that_excel_shows(tmp_path):
    rows = [[], [], *([None, *row] for row in [*ROWS, ["Late", "control", 5, 6]])]
    assert "row 8, column 'events'" in refusal(tmp_path, workbook(tmp_path, Data=rows))


def test_a_merged_name_belongs_to_each_of_its_rows(tmp_path):
    book = workbook(tmp_path, lambda book: book["Data"].merge_cells("A4:A5"), Data=ROWS)
    assert arms(load(tmp_path, book)) == ARMS


def test_typed_cells_keep_their_meaning(tmp_path):
    day = datetime.datetime(2001, 3, 4)
    rows = [
        ["study", "n", "mean", "sd", "date"],
        [29, 10, 1.234, 1 / 3, day],
        ["007", 9, 0, 1, day],
    ]
    first, second = load(tmp_path, workbook(tmp_path, D=rows), endpoint="normal", current=None).arms
    assert (first.study, second.study) == ("29", "007")
    assert first.values == {"n": 10, "mean": 1.234, "sd": pytest.approx(1 / 3, rel=1e-15)}
    assert first.traits == {"date": "2001-03-04"}


def test_a_text_cell_cannot_turn_a_true_decimal_into_thousands(tmp_path):
    book = workbook(tmp_path, D=[["study", "n", "sd", "mean"], ["A", 10, 1.234, "2,5"]])
    assert "does not fit" in refusal(tmp_path, book, endpoint="normal", current=None)


@pytest.mark.parametrize(
    ("cell", "cause"), [("=D2-1", "is missing"), (datetime.date(2024, 3, 12), "is a date")]
)
def test_a_formula_without_a_value_or_a_date_is_no_count(tmp_path, cell, cause):
    assert cause in refusal(tmp_path, workbook(tmp_path, D=[*ROWS, ["Late", "control", 50, cell]]))


def test_workbooks_that_would_exhaust_memory_are_refused(tmp_path, monkeypatch):
    far = workbook(tmp_path, lambda book: book["D"].cell(1_000_000, 16_000, "x"), D=ROWS)
    assert "spans more than" in refusal(tmp_path, far)
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    assert "unpacks to more than" in refusal(tmp_path, workbook(tmp_path, D=ROWS))


def test_damaged_files_are_refused(tmp_path):
    assert "not a readable workbook" in refusal(tmp_path, workbook(tmp_path, D=ROWS)[:2000])
    whole = transport(tmp_path)
    assert "cut short" in refusal(tmp_path, whole[:-50])
    assert "not a readable SAS file" in refusal(tmp_path, whole[:400])
    assert "holds 2 data sets" in refusal(tmp_path, whole + whole[240:])


def test_a_transport_file_keeps_zero_and_western_text(tmp_path):
    written = transport(tmp_path, [*ROWS, ["None", "control", 10, 0]])
    for content in (written, written.replace("Müller".encode(), "Müller ".encode("cp1252"))):
        assert arms(load(tmp_path, content)) == [*ARMS, ("None", "control", {"n": 10, "events": 0})]


def test_a_sas_data_set(tmp_path):
    content = (Path(__file__).parent / "samples" / "synthetic.sas7bdat").read_bytes()
    assert arms(load(tmp_path, content)) == ARMS


@pytest.mark.skipif(not (SHARED / "cdisc").is_dir(), reason="CDISC's pilot data are not here")
@pytest.mark.parametrize(
    "columns", ["{TRTA: arm}", "{TRTA: arm, CNSR: event}", "{arm: TRTA, censored: CNSR}"]
)
def test_the_cdisc_pilot_has_254_patients_and_152_events(tmp_path, columns):
    (tmp_path / "old.csv").write_text("time,event\n30,1\n100,0\n", encoding="utf-8")
    study = load(
        tmp_path,
        (SHARED / "cdisc" / "adtte.xpt").read_bytes(),
        endpoint="survival",
        level="patient",
        current="CDISCPILOT01",
        data=f"[{{file: t.csv, columns: {columns}, filter: {{PARAMCD: TTDE}}}}, old.csv]",
        arms="{Xanomeline High Dose: treatment, Xanomeline Low Dose: treatment}",
    )
    pilot = study.patients.select(study.patients.study == "CDISCPILOT01")
    assert (len(pilot), pilot.outcome.sum()) == (254, 152)
    assert np.count_nonzero(~pilot.treated) == 86
    assert "0 under 'CNSR' is an event" in notes(study)
