"""Vary what one method borrows."""

from dynborrow.results.records import write_record
from dynborrow.results.sensitivity import sensitivity_record
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study, method = Study.read(job.input["data"]), MethodSpec(**job.params["method"])
    write_record(job.output["sensitivity"], sensitivity_record(study, method))
