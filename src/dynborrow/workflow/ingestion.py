"""The first jobs: take a copy of a study's files, then single out what the fits depend on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dynborrow.audit.files import read_stamped, stamped, value_digest, write_json
from dynborrow.audit.inputs import copy_source, is_withheld
from dynborrow.audit.lock import locked_study, patient_digests, plan_of, read_lock
from dynborrow.study.resolved import Study
from dynborrow.workflow.catalogue import read_study

PATIENTS = "patients.npz"
_PLANS_VERSION = 1
# No fit reads these, so editing them repeats none. A key that is not listed repeats them all.
_NOT_FOR_FITS = frozenset(
    {"title", "outcome", "source", "synthetic", "paper", "exclude", "design"}
    | {"rationale", "comparability", "deviations", "validation"}
)


def ingest(
    sources: Sequence[Mapping[str, str]], whereabouts: dict[str, Any], output: Mapping[str, Path]
) -> None:
    """The study is read from the copies, so the results are those of the files delivered."""
    copies, lock = {}, None
    for source in sources:
        folder = output["withheld" if is_withheld(source) else "inputs"]
        copies[source["path"]] = copy_source(source, whereabouts, folder)
        if source["kind"] == "lock":
            lock = read_lock(copies[source["path"]])
    study = read_study({"study": sources[0]["path"], "files": copies})
    if study.patients is not None:
        from dynborrow.study.patient_file import write_patients

        write_patients(study.patients, output["withheld"] / PATIENTS)
    _write(study, plan_of(study), lock, output)


def ingest_plan(lock: Mapping[str, Any], output: Mapping[str, Path]) -> None:
    _write(locked_study(lock), lock["plan"], lock, output)


def _write(
    study: Study,
    plan: Mapping[str, Any],
    lock: Mapping[str, Any] | None,
    output: Mapping[str, Path],
) -> None:
    write_study(study, output["study"])
    write_json(output["plans"], stamped("plans", _PLANS_VERSION, {"present": plan, "lock": lock}))


def read_plans(path: Path) -> dict[str, Any]:
    return read_stamped(path, "plans", _PLANS_VERSION)


def write_study(study: Study, path: Path) -> None:
    path.write_bytes(study.to_json().encode())


def data_for_fits(study: Study) -> Study:
    """The arms that are used and the settings that all methods share, without any wording."""
    return Study(
        settings={key: value for key, value in study.settings.items() if key not in _NOT_FOR_FITS},
        arms=tuple(arm for arm in study.arms if arm.role in ("historical", "current")),
        methods=(),
    )


def data_digest(study: Study) -> str:
    """Changes when, and only when, the fits must be repeated."""
    files = [source.sha256 for source in study.sources if source.kind == "patients"]
    return value_digest([data_for_fits(study).to_json(), files, patient_digests(study)])


def with_settings(study: Study, **settings: Any) -> Study:
    return replace(study, settings=study.settings | settings)
