"""Sees from the manifest that there is nothing to do, sooner than Snakemake could start."""

from pathlib import Path

from dynborrow.audit import manifest, runlog
from dynborrow.audit.files import file_digest
from dynborrow.audit.software import software
from dynborrow.audit.verify import check_folder
from dynborrow.errors import InputError
from dynborrow.workflow import locks
from dynborrow.workflow.catalogue import Catalogue
from dynborrow.workflow.request import USER_STUDY, Request


def nothing_to_do(request: Request) -> bool:
    """The same files and the same software give the same bytes, so these need no second run."""
    if request.products != [USER_STUDY] or not request.checked:
        return False
    out = Path(request.out)
    with locks.held(request.work / locks.SNAKEMAKE):
        try:
            found = manifest.read_manifest(out)
        except (InputError, OSError):
            return False
        sources = Catalogue(request).sources(USER_STUDY)
        made_from = found["product"], found["recipe"]["sources"], found["software"]
        if made_from != (USER_STUDY, sources, software()):
            return False
        if any(finding.kind != "extra" for finding in check_folder(out)):
            return False
        runlog.append(
            out, "unchanged", {"manifests": {USER_STUDY: file_digest(out / manifest.NAME)}}
        )
    return True
