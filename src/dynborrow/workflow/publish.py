"""The last job of each product: write its manifest, and deliver its files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dynborrow.audit import manifest
from dynborrow.audit.files import discard, files_in, value_digest, write_json
from dynborrow.audit.steps import Step, ancestry, digests, forget_others, step_of
from dynborrow.workflow.delivery import Delivery
from dynborrow.workflow.errors import RunError
from dynborrow.workflow.request import USER_STUDY


def publish(
    product: Mapping[str, Any],
    paths: Sequence[Path],
    settings: Mapping[str, str],
    folder: Path,
    copy: Path,
) -> None:
    """Deliver `paths`, as they lie relative to the first. `copy` also receives the manifest."""
    for path in paths:
        if step_of(path.as_posix()) is None:
            raise RunError(f"{path} was not made through perform(), so it cannot be traced")
    steps = ancestry(paths)
    _refuse_if_unsound(steps, settings)
    files = {f.relative_to(paths[0].parent).as_posix(): f for path in paths for f in files_in(path)}
    write_json(copy, manifest.build_manifest(product, files, steps))
    Delivery(product["product"], folder).deliver(files | {manifest.NAME: copy})
    if product["product"] == USER_STUDY:
        forget_others(Path("studies", USER_STUDY), steps)


def _refuse_if_unsound(steps: Sequence[Step], settings: Mapping[str, str]) -> None:
    """Snakemake trusts a file whose metadata it has lost. A manifest must not."""
    unsound = [step for step in steps if not _is_sound(step, settings)]
    for step in unsound:
        for output in step.outputs:
            discard(Path(output))
    if unsound:
        raise RunError(
            f"The work file {unsound[0].outputs[0]} was changed after it was made, or is out of "
            "date, and has been discarded. The same command will make it again"
        )


def _is_sound(step: Step, settings: Mapping[str, str]) -> bool:
    try:
        is_as_written = digests(step.outputs) == step.sha256
    except FileNotFoundError:
        return False
    # A Snakemake that was started for this one job knows the settings of no other.
    due = settings.get(step.outputs[0])
    return is_as_written and due in (None, value_digest(step.settings))
