"""Typeset a document as PDF."""

from dynborrow.document.pdf import write_pdf
from dynborrow.document.storage import load
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    write_pdf(load(job.input["document"]), job.input["figures"], job.output["pdf"])
