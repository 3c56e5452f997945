"""Puts a study's report together from its chapters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

from dynborrow.document import storage
from dynborrow.document.model import Document
from dynborrow.document.sheets import Sheet, write_csv
from dynborrow.report.answer import with_answer
from dynborrow.report.borrowing import borrowing_chapter
from dynborrow.report.cautions import cautions
from dynborrow.report.computation import cited, computation_appendix
from dynborrow.report.conflict import conflict_chapter
from dynborrow.report.data import data_chapter
from dynborrow.report.design.chapter import design_chapter
from dynborrow.report.effect import effect_chapter
from dynborrow.report.findings import Findings, Fitted
from dynborrow.report.mixtures import mixture_files, mixtures_section
from dynborrow.report.outlook import with_outlook
from dynborrow.report.priors import priors_chapter
from dynborrow.report.sensitivity import sensitivity_chapter
from dynborrow.report.tables import sheets
from dynborrow.report.updating import updating_chapter
from dynborrow.report.worth import worth_chapter
from dynborrow.results.records import Record
from dynborrow.study.resolved import Study

# A chapter that has nothing to say about a study returns None.
CHAPTERS = (
    data_chapter,
    priors_chapter,
    effect_chapter,
    updating_chapter,
    borrowing_chapter,
    worth_chapter,
    conflict_chapter,
    sensitivity_chapter,
    design_chapter,
)


@dataclass(frozen=True)
class Report:
    """The two mappings fill `tables/NAME.csv` and `priors/NAME.json`."""

    document: Document
    tables: Mapping[str, Sheet]
    priors: Mapping[str, str] = field(default_factory=dict)


def compose(
    study: Study,
    fits: Sequence[Record],
    ess: Sequence[Record],
    designs: Sequence[Record] = (),
    baseline: Record | None = None,
    sensitivity: Record | None = None,
    simulation: Record | None = None,
) -> Report:
    """Each list has a record for each method, in the study file's order."""
    methods = [Fitted(i, *records) for i, records in enumerate(zip_longest(fits, ess, designs))]
    findings = Findings(study, methods, baseline, sensitivity, simulation)
    document = Document(
        study.title,
        [section for chapter in CHAPTERS if (section := chapter(findings))],
        subtitle=subtitle(study),
        warnings=cautions(findings),
        references=cited(findings),
        appendices=[computation_appendix(findings), mixtures_section(findings)],
        paper=study.settings["paper"],
    )
    with_page_one = with_outlook if study.planned else with_answer
    return Report(with_page_one(document, findings), sheets(findings), mixture_files(findings))


def subtitle(study: Study) -> str:
    kind = "Plan for a Bayesian analysis" if study.planned else "Results of a Bayesian analysis"
    synthetic = ", on synthetic data" if study.settings["synthetic"] else ""
    return f"{kind} with historical information{synthetic}"


def write_report(report: Report, folder: Path, document: Path) -> None:
    """Writes `tables/` and `priors/` in the folder, and the document as JSON for the later jobs."""
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    for name, sheet in report.tables.items():
        write_csv(sheet, folder / "tables" / f"{name}.csv")
    for name, text in report.priors.items():
        (folder / "priors").mkdir(exist_ok=True)
        (folder / "priors" / f"{name}.json").write_bytes(text.encode())
    storage.save(report.document, document)
