"""Describe the patients and the regression model."""

from dynborrow.results.patients import patients_record
from dynborrow.results.records import write_record
from dynborrow.study.patient_file import read_patients
from dynborrow.study.resolved import Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study, patients = Study.read(job.input["data"]), read_patients(job.input["patients"])
    write_record(job.output["described"], patients_record(study, patients))
