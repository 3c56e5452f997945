"""dynborrow lock"""

from pathlib import Path
from typing import Annotated

import typer


def lock(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Amend a locked plan. The old lock is kept.")
    ] = False,
) -> None:
    """Freeze the settings and the historical data under one digest that a protocol can quote."""
    from dynborrow.audit.chapters.sources import gaps
    from dynborrow.audit.lock import lock_path, make_lock, plan_of, write_lock
    from dynborrow.study.files import find_study_file
    from dynborrow.study.load import load_study

    path, loaded = lock_path(find_study_file(study)), load_study(study)
    locked = make_lock(plan_of(loaded))
    kept = write_lock(locked, path, replace)
    for gap in gaps(loaded):
        print(f"Note: the plan lacks {gap}.")
    if not loaded.planned:
        print("Note: the new trial's results are already in the data. Reports will say so.")
    if kept:
        print(f"The old lock is now {kept}")
    print(f"Locked in {path}. Keep it beside the study file, and quote this digest:")
    print(locked["digest"])
