"""What a script is given, and the running of one script so that its outputs appear whole."""

import runpy
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dynborrow.audit.files import discard
from dynborrow.audit.steps import Step, digests, record
from dynborrow.resources import resource
from dynborrow.workflow.errors import RunError

SCRATCH = Path("scratch")


@dataclass(frozen=True)
class Job:
    """A rule's named inputs, outputs and params, for a script's `run(job)`.

    `places` holds whatever depends on this machine, such as the path of the user's study. Unlike
    `params`, it stays out of the manifest.
    """

    inputs: Mapping[str, list[Path]]
    output: Mapping[str, Path]
    params: Mapping[str, Any]
    places: Mapping[str, Any]

    @property
    def input(self) -> dict[str, Path]:
        """The inputs that are a single file."""
        return {name: paths[0] for name, paths in self.inputs.items() if len(paths) == 1}


def execute(order: Mapping[str, Any]) -> None:
    """Run a script on draft outputs, move them into place, and record the step."""
    SCRATCH.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=SCRATCH) as scratch:
        drafts = {name: Path(scratch, path) for name, path in order["output"].items()}
        for name, draft in drafts.items():
            (draft if name in order["folders"] else draft.parent).mkdir(parents=True, exist_ok=True)
        inputs = {name: [Path(path) for path in paths] for name, paths in order["inputs"].items()}
        script = runpy.run_path(str(resource("scripts", order["script"])))
        script["run"](Job(inputs, drafts, order["params"], order["places"]))
        for name, draft in drafts.items():
            _move_into_place(draft, Path(order["output"][name]))
    outputs = list(order["output"].values())
    read = list(dict.fromkeys(path for paths in order["inputs"].values() for path in paths))
    record(Step(order["rule"], order["script"], order["params"], read, outputs, digests(outputs)))


def _move_into_place(draft: Path, final: Path) -> None:
    if not draft.exists():
        raise RunError(f"Its script did not write {final}")
    discard(final)
    draft.replace(final)
