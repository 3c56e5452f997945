"""Write the patients' rows as the fits read them."""

from dynborrow.workflow.ingestion import ingest_patients
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    ingest_patients(job.places["whereabouts"], job.params["digest"], job.output["patients"])
