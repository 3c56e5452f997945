"""`dynborrow init`."""

from pathlib import Path
from typing import Annotated

import typer

from dynborrow.study.examples import DEFAULT_EXAMPLE, copy_example, examples, headline


def _list_examples(asked: bool) -> None:
    if asked:
        for name, study_file in examples().items():
            print(f"{name:<14}{headline(study_file)}")
        raise typer.Exit


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")],
    example: Annotated[
        str, typer.Option("--example", "-e", metavar="NAME", help="The example to start from.")
    ] = DEFAULT_EXAMPLE,
    _list: Annotated[
        bool,
        typer.Option("--list", callback=_list_examples, is_eager=True, help="List the examples."),
    ] = False,
) -> None:
    """Write a commented starter study, with its data."""
    for path in copy_example(example, folder):
        print(f"Wrote {path}")
    study, results = (_for_shell(folder / name) for name in ("study.yaml", "results"))
    print(f"\nNext:\n  dynborrow check {study}\n  dynborrow run {study} --out {results}")


def _for_shell(path: Path) -> str:
    import os
    import shlex
    import subprocess

    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))
