"""Draw a document's figures."""

from dynborrow.document.publishing import draw_figures
from dynborrow.document.storage import load
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    draw_figures(load(job.input["document"]), job.output["figures"])
