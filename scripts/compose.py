"""Compose a study's report, and write its tables."""

from dynborrow.report.study import write_report
from dynborrow.workflow.composition import study_report
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    write_report(study_report(job), job.output["tables"].parent, job.output["document"])
