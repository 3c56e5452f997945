"""Typeset a document as HTML."""

from dynborrow.document.html import write_html
from dynborrow.document.storage import load
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    write_html(load(job.input["document"]), job.input["figures"], job.output["html"])
