"""Single out what the fits depend on."""

from dynborrow.study.resolved import Study
from dynborrow.workflow.ingestion import data_for_fits, write_study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    write_study(data_for_fits(Study.read(job.input["study"])), job.output["data"])
