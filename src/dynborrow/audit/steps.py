"""The record that each job leaves, and the walk back from a file to all that it came from."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dynborrow.audit.files import discard, file_digest, files_in, read_stamped, stamped, write_json

VERSION = 1
_RECORDS = Path("records")


@dataclass(frozen=True)
class Step:
    """One job. Paths are relative to the work folder; a folder stands for the files in it."""

    rule: str
    script: str
    settings: Mapping[str, Any]
    inputs: list[str]
    outputs: list[str]
    sha256: dict[str, str]  # of each file that the job wrote

    @property
    def is_ingestion(self) -> bool:
        """Whether it reads the user's own files, and only passes their settings on."""
        return self.rule.startswith("ingest_")

    @property
    def seeds(self) -> list[int]:
        return [] if self.is_ingestion else sorted(set(_seeds(self.settings)))


def _seeds(settings: object) -> Iterator[int]:
    if isinstance(settings, Mapping):
        if isinstance(seed := settings.get("seed"), int):
            yield seed
        yield from _seeds(list(settings.values()))
    elif isinstance(settings, list):
        for value in settings:
            yield from _seeds(value)


def digests(paths: Iterable[str]) -> dict[str, str]:
    return {file.as_posix(): file_digest(file) for path in paths for file in files_in(Path(path))}


def record(step: Step) -> None:
    for output in step.outputs:
        write_json(_RECORDS / f"{output}.step", stamped("step", VERSION, asdict(step)))


def step_of(path: str) -> Step | None:
    """The job that made a file, or None for a file that came with dynborrow."""
    if Path(path).is_absolute():
        return None
    for candidate in (Path(path), *Path(path).parents[:-1]):
        if (file := _RECORDS / f"{candidate}.step").is_file():
            content = read_stamped(file, "step", VERSION)
            return Step(**{name: content[name] for name in Step.__annotations__})
    return None


def ancestry(paths: Iterable[str | Path]) -> list[Step]:
    """Every job behind these files, each after the jobs that it read from."""
    steps: dict[str, Step] = {}

    def visit(path: str) -> None:
        step = step_of(path)
        if step and step.outputs[0] not in steps:
            for source in step.inputs:
                visit(source)
            steps[step.outputs[0]] = step

    for path in paths:
        visit(Path(path).as_posix())
    return list(steps.values())


def forget_others(folder: Path, steps: Iterable[Step]) -> None:
    """Remove what any other job left in a work folder, such as the fit of a method now dropped."""
    needed = {output for step in steps for output in step.outputs}
    for file in (_RECORDS / folder).rglob("*.step"):
        output = file.relative_to(_RECORDS).with_suffix("")
        if output.as_posix() not in needed:
            discard(output)
            file.unlink()
