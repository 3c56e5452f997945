"""`dynborrow check`."""

from pathlib import Path
from typing import Annotated

import typer


def check(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="The study file, or its folder.")],
) -> None:
    """Validate a study, and print the data as they were understood."""
    from dynborrow.study.load import load_study
    from dynborrow.study.overview import overview

    print(overview(load_study(study)))
    print("\nNo problems were found.")
