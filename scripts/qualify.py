"""Solve the reference problems, and set the results beside the known values."""

from dynborrow.audit.qualification import checks_sheet, qualification_document, qualify
from dynborrow.audit.software import software
from dynborrow.document.sheets import write_csv
from dynborrow.document.storage import save
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    checks = qualify(job.input["reference"])
    write_csv(checks_sheet(checks), job.output["tables"] / "qualification.csv")
    document = qualification_document(checks, job.places["software"] or software())
    save(document, job.output["document"])
