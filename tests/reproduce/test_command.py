"""dynborrow reproduce, as a user meets it, and the wall between printed and computed values."""

import csv
import json
import re
import subprocess
import sys
from collections import Counter

import pytest
from as_user import dynborrow

from dynborrow.document.storage import load
from dynborrow.reproduce.comparison import compare
from dynborrow.reproduce.computing.values import Computed
from dynborrow.reproduce.papers import PAPERS
from dynborrow.reproduce.printed import read_printed
from dynborrow.reproduce.writing.frame import compose
from dynborrow.resources import resource

COLUMNS = ["item", "row", "column", "published", "computed", "tolerance", "verdict", "note"]


def printed(paper):
    return read_printed(sorted(resource("config", "papers", "printed", paper).glob("*.csv")))


@pytest.fixture(scope="module")
def hybrid(built_once):
    def build(folder):
        dynborrow("reproduce", "hybrid", "--out", folder / "my papers", "--cores", 2)

    return built_once("hybrid", build) / "my papers"


def test_every_printed_number_has_a_row(hybrid):
    with (hybrid / "hybrid/tables/comparison.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:8] == COLUMNS
    addresses = [(row["item"], row["row"], row["column"]) for row in rows]
    assert sorted(addresses) == sorted(each.address for each in printed("hybrid"))
    assert Counter(row["item"] for row in rows)["Table 2"] == 4 * 7 * 14
    for row in rows:
        if row["verdict"] != "not-checkable":
            gap = abs(float(row["published"]) - float(row["computed"]))
            assert (gap <= float(row["tolerance"])) == (row["verdict"] == "agrees")
            assert bool(row["alternative"]) == (row["verdict"] == "differs-explained")
    eess = rows[addresses.index(("Table 3", "Empirical Bayes, 2:1:1: 0.17", "EESS"))]
    assert float(eess["computed"]) == pytest.approx(10.40, abs=0.005)
    assert float(eess["alternative"]) == pytest.approx(11.006, abs=0.005)


def test_the_reports_are_delivered_and_linked(hybrid):
    assert 'href="hybrid/report.html"' in (hybrid / "index.html").read_text(encoding="utf-8")
    assert (hybrid / "hybrid/report.pdf").read_bytes().startswith(b"%PDF")
    figures = {file.stem for file in (hybrid / "hybrid/figures").iterdir()}
    assert {f"figure-{name}" for name in ("1", "2", "3", "s1", "s2")} <= figures
    assert load(hybrid / ".dynborrow/papers/hybrid/document.json").tables()[0].name == "scoreboard"
    dynborrow("verify", hybrid / "hybrid")


def test_only_the_comparison_reads_printed_values(hybrid):
    steps = json.loads((hybrid / "hybrid/manifest.json").read_bytes())["steps"]
    readers = {step["rule"] for step in steps if "papers/printed" in json.dumps(step)}
    assert readers == {"compare_paper"}


def test_no_computing_module_can_reach_them():
    modules = [f"{paper}_{part}" for paper in PAPERS for part in PAPERS[paper].parts]
    imports = "; ".join(f"import dynborrow.reproduce.computing.{name}" for name in modules)
    program = f"{imports}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-P", "-c", program], text=True).split()
    assert not {"dynborrow.resources", "dynborrow.reproduce.printed"} & set(loaded)


def test_another_printed_value_changes_a_verdict_and_no_computed_value(hybrid, tmp_path):
    table = resource("config", "papers", "printed", "hybrid", "table-1.csv")
    (tmp_path / "table.csv").write_text(table.read_text().replace("0.155", "0.955"))
    computed = Computed.read((hybrid / ".dynborrow/papers/hybrid/computed").glob("*.json"))
    before, after = (
        compare(read_printed([f]), computed.values) for f in (table, tmp_path / "table.csv")
    )
    assert [each.computed for each in before] == [each.computed for each in after]
    changed = [new for old, new in zip(before, after, strict=True) if old.verdict != new.verdict]
    assert [(each.printed.text, each.verdict) for each in changed] == [
        ("0.955", "differs-unexplained")
    ]
    others = [each for each in printed("hybrid") if each.address.item != "Table 1"]
    report = compose("hybrid", [*after, *compare(others, computed.values)], computed.extras)
    assert any("0.955" in row.cells for row in report.document.tables()[-1].rows)


def test_more_data_sets_are_more_blocks_of_the_rule_that_users_have(tmp_path):
    done = dynborrow("reproduce", "banbeta", "--datasets", 1500, "--out", tmp_path, "--", "-n")
    assert int(re.search(r"simulate_block\s+(\d+)", done.stdout)[1]) == 19 * 8 * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["banbetta"], "Did you mean 'banbeta'?"), (["wang", "--datasets", 2000], "is for banbeta")],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, arguments, message):
    done = dynborrow("reproduce", *arguments, "--out", tmp_path / "out", status=2)
    assert message in done.stderr
    assert not (tmp_path / "out").exists()
