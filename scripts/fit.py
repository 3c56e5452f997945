"""Fit one method."""

from dynborrow.results.fit import fit_record
from dynborrow.results.records import write_record
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study, method = Study.read(job.input["data"]), MethodSpec(**job.params["method"])
    write_record(job.output["fit"], fit_record(study, method))
