"""Make a study of its own from a locked plan."""

from dynborrow.workflow.ingestion import ingest_plan, read_plans
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    ingest_plan(read_plans(job.input["plans"])["lock"], job.output)
