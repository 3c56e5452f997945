"""Copy a study's files, and read the study from the copies."""

from dynborrow.workflow.ingestion import ingest
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    ingest(job.params["sources"], job.places["whereabouts"], job.output)
