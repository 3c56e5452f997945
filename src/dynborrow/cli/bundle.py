"""dynborrow bundle"""

from pathlib import Path
from typing import Annotated

import typer


def bundle(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The results of a run.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="[default: DIR-bundle.zip, beside DIR]"),
    ] = None,
    patient_data: Annotated[
        bool, typer.Option("--include-patient-data", help="Put patient-level data in too.")
    ] = False,
) -> None:
    """Pack plan, data, results, code and a guide into one archive for a reviewer."""
    from dynborrow.audit.bundle import write_bundle
    from dynborrow.audit.files import file_digest
    from dynborrow.audit.names import plain_name

    folder = folder.resolve()
    path = out or folder.parent / plain_name(f"{folder.name[:40]}-bundle.zip")
    for gap in write_bundle(folder, path, patient_data):
        print(f"Note: {gap}")
    print(f"SHA-256: {file_digest(path)}")
    print(path)
