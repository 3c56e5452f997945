"""Checks a folder of results, or an unpacked bundle, against its own digests."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from dynborrow.audit import manifest, runlog
from dynborrow.audit.files import file_digest, read_stamped, value_digest
from dynborrow.audit.names import BUNDLE_INDEX, CHECKSUMS, LOG, WORK, is_inside
from dynborrow.audit.software import text_digest
from dynborrow.errors import InputError

BUNDLE_VERSION = 1
_CHECKSUM_LINE = re.compile(r"([0-9a-f]{64})  (.+)")


@dataclass(frozen=True, order=True)
class Finding:
    name: str
    kind: Literal["changed", "missing", "extra", "differs", "refused"]
    detail: str = ""

    def __str__(self) -> str:
        name = self.name if self.name.isprintable() else repr(self.name)
        return f"{self.kind}: {name}" + (f" ({self.detail})" if self.detail else "")


def checksum_text(digests: Mapping[str, str]) -> bytes:
    """As `sha256sum` writes it."""
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests)).encode()


def is_bundle(folder: Path) -> bool:
    return (folder / CHECKSUMS).exists() or (folder / BUNDLE_INDEX).exists()


def check_folder(folder: Path) -> list[Finding]:
    """Every changed, missing or extra file, each named once."""
    findings = list(_check_checksums(folder)) if is_bundle(folder) else []
    try:
        content = manifest.read_manifest(folder)
    except FileNotFoundError:
        findings.append(Finding(manifest.NAME, "missing", "no run has finished in this folder"))
    except (InputError, IsADirectoryError) as error:
        findings.append(Finding(manifest.NAME, "changed", str(error).replace(str(folder), "…")))
    else:
        findings += compare_digests(folder, manifest.listed(content, "input", "output"))
        findings += (_check_bundle if is_bundle(folder) else _check_results)(folder, content)
    return sorted({finding.name: finding for finding in findings}.values())


def compare_digests(folder: Path, expected: Mapping[str, str]) -> Iterator[Finding]:
    for name, digest in expected.items():
        path = folder / name
        if path.is_symlink() or not path.resolve().is_relative_to(folder.resolve()):
            yield Finding(name, "changed", "it is a link")
        elif not path.is_file():
            yield Finding(name, "missing")
        elif file_digest(path) != digest:
            yield Finding(name, "changed")


def _present(folder: Path) -> set[str]:
    found = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in found}


def _check_results(folder: Path, content: Mapping[str, Any]) -> Iterator[Finding]:
    known = {*manifest.listed(content, "input", "output"), manifest.NAME, runlog.NAME, LOG}
    for name in _present(folder) - known:
        if not name.startswith(f"{WORK}/"):
            yield Finding(name, "extra")
    # The work folder may be deleted at will, but what is left of it must be true.
    for name, digest in manifest.listed(content, "intermediate").items():
        work_file = f"{WORK}/{name.removeprefix('work/')}"
        if (folder / work_file).exists():
            yield from compare_digests(folder, {work_file: digest})
    yield from check_log(folder, {content["product"]: manifest.NAME})


def check_log(folder: Path, manifests: Mapping[str, str]) -> Iterator[Finding]:
    """The log of runs, if it was kept. `manifests` names each product's manifest in the folder."""
    if not (folder / runlog.NAME).is_file():
        return
    entries, broken = runlog.read_chain(folder / runlog.NAME)
    if broken:
        yield Finding(runlog.NAME, "changed", f"the chain breaks at line {broken[0]}")
    elif entries and isinstance(logged := entries[-1].get("manifests"), dict):
        for product, name in manifests.items():
            path = folder / name
            if product in logged and path.is_file() and logged[product] != file_digest(path):
                yield Finding(name, "changed", "the last run in the log wrote another")


def _read_checksums(folder: Path) -> dict[str, str]:
    lines = (folder / CHECKSUMS).read_bytes().decode(errors="replace").splitlines()
    matches = filter(None, map(_CHECKSUM_LINE.fullmatch, lines))
    return {match[2]: match[1] for match in matches if is_inside(match[2])}


def _check_checksums(folder: Path) -> Iterator[Finding]:
    if not (folder / CHECKSUMS).is_file():
        yield Finding(CHECKSUMS, "missing")
        return
    expected = _read_checksums(folder)
    if checksum_text(expected) != (folder / CHECKSUMS).read_bytes():
        yield Finding(CHECKSUMS, "changed")
    yield from compare_digests(folder, expected)
    yield from (Finding(name, "extra") for name in _present(folder) - {*expected, CHECKSUMS})


def _check_bundle(folder: Path, content: Mapping[str, Any]) -> Iterator[Finding]:
    """What the checksums cannot show: that the code and data are those the manifest names."""
    for source in content["recipe"]["sources"]:
        if (folder / source["file"]).exists():
            yield from compare_digests(folder, {source["file"]: source["sha256"]})
    try:
        index = read_stamped(folder / BUNDLE_INDEX, "bundle", BUNDLE_VERSION)
        stored = {name: file for name, file in index["source"].items() if is_inside(file)}
    except (InputError, OSError, KeyError, TypeError, AttributeError):
        yield Finding(BUNDLE_INDEX, "changed" if (folder / BUNDLE_INDEX).exists() else "missing")
        return
    if not any(finding.name.startswith("software/") for finding in _check_checksums(folder)):
        present = _present(folder)
        code = {name: text_digest(folder / f) for name, f in stored.items() if f in present}
        if value_digest(code) != content["software"]["source_sha256"]:
            yield Finding("software/", "changed", "it is not the source that the manifest names")
