"""The bundled studies, and copying one as a starter."""

from pathlib import Path

from dynborrow.errors import InputError, suggest
from dynborrow.resources import resource

DEFAULT_EXAMPLE = "hovon"


def examples() -> dict[str, Path]:
    """Each example's study file, by name."""
    files = sorted(resource("config", "examples").glob("*/study.yaml"))
    return {file.parent.name: file for file in files}


def headline(study_file: Path) -> str:
    """What an example is about: the comment on its first line."""
    return study_file.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def copy_example(name: str, folder: Path) -> list[Path]:
    """Writes all of an example's files or none, and never over a file that is there."""
    known = examples()
    if name not in known:
        raise InputError(f"There is no example '{name}'. {suggest(name, known)}")
    originals = sorted(p for p in known[name].parent.iterdir() if p.is_file() and p.name[0] != ".")
    if any(place.exists() and not place.is_dir() for place in (folder, *folder.parents)):
        raise InputError(f"{folder} cannot be a folder, since a file is in the way. Name another.")
    folder.mkdir(parents=True, exist_ok=True)
    written: list[Path] = []
    try:
        for original in originals:
            with (folder / original.name).open("xb") as copy:
                written.append(folder / original.name)
                copy.write(original.read_bytes())
    except OSError as error:
        for path in written:
            path.unlink()
        if isinstance(error, FileExistsError):
            raise InputError(
                f"{error.filename} is already there, so nothing was written. Name another folder."
            ) from None
        raise
    return written
