"""The tolerances of a rerun elsewhere let rounding through, and nothing that a reader would see."""

import pytest

from dynborrow.audit.compare import differences
from dynborrow.document.model import Document, Figure, Paragraph, Section
from dynborrow.document.plots import Curve, Panel, Panels
from dynborrow.document.publishing import publish

TABLE = "method,mean,sd,prob_success,error\nmap,0.1234,0.05,0.9,1e-8\nsampled,0.5,0.1,0.8,0.001\n"


@pytest.fixture
def differs(tmp_path):
    def compare(stored, fresh):
        for side, files in (("stored", stored), ("fresh", fresh)):
            (tmp_path / side).mkdir(exist_ok=True)
            for name, text in files.items():
                (tmp_path / side / name).write_text(text, encoding="utf-8")
        return set(differences(list(fresh), tmp_path / "stored", tmp_path / "fresh"))

    return compare


@pytest.mark.parametrize(
    ("old", "new", "caught"),
    [
        ("0.1234", "0.12341", False),
        ("0.1234", "0.12342", True),
        ("0.5,", "0.51,", False),
        ("0.5,", "0.52,", True),
        ("0.8,", "0.85,", False),
        ("0.8,", "0.87,", True),
        ("0.1234,0.05,0.9,1e-8", "0.2,0.05,0.9,1", True),
        ("0.1234", "nan", True),
        ("0.1234", "", True),
        ("map", "mpp", True),
        ("sampled,0.5,0.1,0.8,0.001\n", "", True),
    ],
)
def test_tables(differs, old, new, caught):
    assert bool(differs({"a.csv": TABLE.replace(old, new)}, {"a.csv": TABLE})) == caught


@pytest.mark.parametrize(("divergence", "caught"), [("5.96e-5", False), ("8e-5", True)])
def test_a_mixtures_divergence(differs, divergence, caught):
    table = "method,weight,first,divergence\nmap,0.3,16.2,{}\n"
    stored, fresh = ({"mixture.csv": table.format(value)} for value in (divergence, "5.73e-5"))
    assert bool(differs(stored, fresh)) == caught


@pytest.mark.parametrize(
    ("old", "new", "caught"),
    [
        ("12.3", "12.4", False),
        ("12.3", "12.5", True),
        ("12.3", "−12.3", True),
        ("250", "251", True),
        ("50.0", "51.0", False),
        ("50.0", "52.0", True),
        ("3 × 10⁻¹²", "8 × 10⁻¹³", False),
        ("was not", "was", True),
        ("<p>", "<p hidden>", True),
    ],
)
def test_a_report_may_differ_only_as_its_tables_do(differs, old, new, caught):
    page = "<p>It was not met: 12.3 in 250 patients, sampled 50.0, error 3 × 10⁻¹².</p>"
    stored = {"a.csv": TABLE.replace("0.5,", "0.51,"), "a.html": page.replace(old, new)}
    assert differs(stored, {"a.csv": TABLE, "a.html": page}) == ({"a.html"} if caught else set())


def test_real_figures_and_pdfs(tmp_path):
    def report(name, height, words):
        plot = Panels([Panel([Curve([0, 1, 2], [0, height, 1], markers=True)])])
        blocks = [Paragraph(words), Figure("curve", "A curve.", plot)]
        publish(Document("Synthetic", [Section("Results", blocks)]), tmp_path / name)
        return tmp_path / name

    names = ["figures/curve.svg", "report.html", "report.pdf"]
    fresh = report("fresh", 0.5, "The effect is 0.123.")
    assert differences(names, report("rounded", 0.500001, "The effect is 0.124."), fresh) == {}
    assert differences(names, report("forged", 0.51, "The effect is 0.223."), fresh).keys() == set(
        names
    )


@pytest.mark.parametrize(
    ("old", "new", "caught"), [("0.004", "0.005", False), ("500", "520", True)]
)
def test_a_light_component_of_a_mixture_may_move_further(differs, old, new, caught):
    fresh = {
        "mixture.csv": "weight,a\n0.996,500\n0.004,2\n",
        "a.json": "[[0.996, 0.004], [500, 2]]",
    }
    stored = {name: text.replace(old, new) for name, text in fresh.items()}
    assert differs(stored, fresh) == (set(fresh) if caught else set())
    assert differs({**stored, "mixture.csv": fresh["mixture.csv"]}, fresh) == {"a.json"}
