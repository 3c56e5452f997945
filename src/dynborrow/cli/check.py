"""`dynborrow check`."""

from pathlib import Path
from typing import Annotated

import typer


def check(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="The study file, or its folder.")],
) -> None:
    """Validate a study, and print the data as they were understood."""
    from dynborrow.document.text import plain
    from dynborrow.report.effect import rule_in_words
    from dynborrow.report.slips import margin_in_words, slips
    from dynborrow.report.subject import Subject
    from dynborrow.study.load import load_study
    from dynborrow.study.overview import overview

    subject = Subject(load_study(study))
    cautions = [plain(slip) for slip in slips(subject)]
    rule = [said for said in (rule_in_words(subject), margin_in_words(subject)) if said]
    print(overview(subject.study, rule, cautions))
    print("\nThe study can be run." if cautions else "\nNo problems were found.")
