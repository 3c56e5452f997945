"""Fit one method's regression."""

from dynborrow.results.records import write_record
from dynborrow.results.regression import regression_record
from dynborrow.study.patient_file import read_patients
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study, patients = Study.read(job.input["data"]), read_patients(job.input["patients"])
    method = MethodSpec(**job.params["method"])
    write_record(job.output["fit"], regression_record(study, patients, method))
