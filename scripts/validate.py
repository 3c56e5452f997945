"""Recompute one method's analysis by sampling."""

from dynborrow.results.records import write_record
from dynborrow.results.validation import validation_record
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study, method = Study.read(job.input["data"]), MethodSpec(**job.params["method"])
    write_record(job.output["validation"], validation_record(study, method, job.params["seed"]))
