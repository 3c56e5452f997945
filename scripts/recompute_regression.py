"""Recompute one method's regression by importance sampling."""

from dynborrow.results.records import write_record
from dynborrow.results.regression import recomputation_record
from dynborrow.study.patient_file import read_patients
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study, patients = Study.read(job.input["data"]), read_patients(job.input["patients"])
    method, seed = MethodSpec(**job.params["method"]), job.params["seed"]
    write_record(job.output["validation"], recomputation_record(study, patients, method, seed))
