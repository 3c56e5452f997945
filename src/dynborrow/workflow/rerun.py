"""Recomputes a result from its inputs with the installed program, and compares the two."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dynborrow.audit import compare, manifest
from dynborrow.audit.inputs import find_withheld, is_withheld
from dynborrow.audit.software import software
from dynborrow.audit.verify import Finding
from dynborrow.errors import InputError
from dynborrow.workflow.errors import RunError
from dynborrow.workflow.launch import launch, study_request
from dynborrow.workflow.request import Request


@dataclass(frozen=True)
class Outcome:
    findings: list[Finding]
    notes: list[str]
    unconfirmed: Sequence[str] = ()


def rerun(folder: Path, data: Sequence[Path] = (), cores: int | None = None) -> Outcome:
    """The folder must have passed `check_folder`. Of its files, only the inputs reach a job."""
    stored = manifest.read_manifest(folder)
    files = {
        source["path"]: (
            find_withheld(source, folder, data) if is_withheld(source) else folder / source["file"]
        ).resolve()
        for source in stored["recipe"]["sources"]
    }
    with tempfile.TemporaryDirectory(prefix="dynborrow-") as scratch:
        fresh = Path(scratch)
        try:
            launch(_request(stored, files, fresh), cores)
        except (InputError, RunError) as error:
            reason = str(error).partition(" The details are in ")[0]
            raise RunError(f"The results cannot be recomputed from the inputs. {reason}") from None
        return _compare(stored, folder, fresh)


def _request(stored: Mapping[str, Any], files: Mapping[str, Path], out: Path) -> Request:
    recipe = stored["recipe"]
    request = study_request(Path(next(iter(files))), out, files) if files else Request(str(out))
    # The report prints the software that made it. Printing the same keeps the two comparable.
    return replace(
        request,
        products=[recipe["product"]],
        flat=True,
        options=recipe["options"],
        printed_software=stored["software"],
    )


def _compare(stored: Mapping[str, Any], folder: Path, fresh: Path) -> Outcome:
    recomputed = manifest.read_manifest(fresh)
    old, new = (manifest.listed(each, "input", "output") for each in (stored, recomputed))
    findings = [Finding(name, "extra", "a rerun does not make it") for name in old.keys() - new]
    findings += [Finding(name, "missing", "a rerun makes it") for name in new.keys() - old]
    if any(stored.get(key) != recomputed.get(key) for key in ("title", "plan_digest", "recipe")):
        findings.append(Finding(manifest.NAME, "differs", "it misstates the study or its plan"))
    unequal = [name for name in new if old.get(name, new[name]) != new[name]]
    beyond = compare.differences(unequal, folder, fresh)
    notes = [f"Recomputed {len(new)} files; {len(new.keys() & old) - len(unequal)} are identical."]
    unconfirmed = []
    if contrasts := _contrasts(stored["software"], software()):
        notes.append(f"This installation is not the one that made them: {'; '.join(contrasts)}.")
        notes.append(f"Tolerances apply. {compare.TOLERANCES}")
        if _is_sampled(recomputed):
            unconfirmed = sorted(beyond.keys() - {"tables/effect.csv"})
            beyond = {name: beyond[name] for name in beyond.keys() - unconfirmed}
    else:
        notes.append("This is the platform and software that made them, so every byte must match.")
        beyond = dict.fromkeys(unequal, "its bytes are not those of the rerun") | beyond
    findings += [Finding(name, "differs", where) for name, where in beyond.items()]
    return Outcome(sorted(findings), notes, unconfirmed)


def _contrasts(there: Mapping[str, Any], here: Mapping[str, Any]) -> list[str]:
    nouns = {"source_sha256": "dynborrow's source", "processor_features": "the processor"}
    contrasts = [f"{noun} differs" for key, noun in nouns.items() if there.get(key) != here[key]]
    versions = [(key, there.get(key), here[key]) for key in ("platform", "c_library", "python")]
    versions += [(name, there["packages"].get(name), now) for name, now in here["packages"].items()]
    return contrasts + [
        f"{name} {now}, not {then!s:.40}" for name, then, now in versions if then != now
    ]


def _is_sampled(recomputed: Mapping[str, Any]) -> bool:
    """Whether a fit draws random numbers. Only a study has one table that holds its effects."""
    fits = (step for step in recomputed["steps"] if step["rule"].startswith("fit"))
    return any(step["seeds"] for step in fits) and "tables/effect.csv" in recomputed["files"]
