"""Evaluate the planned trial under one method, or without borrowing."""

from dynborrow.results.design import BASELINE, design_record
from dynborrow.results.records import write_record
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study = Study.read(job.input["data"])
    method = MethodSpec(**job.params["method"]) if "method" in job.params else BASELINE
    write_record(job.output["design"], design_record(study, method, job.params["design"]))
