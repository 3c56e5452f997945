"""Find the power prior's weight at which a regression's conclusion changes."""

from dynborrow.results.records import write_record
from dynborrow.results.regression import tipping_record
from dynborrow.study.patient_file import read_patients
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study, patients = Study.read(job.input["data"]), read_patients(job.input["patients"])
    method = MethodSpec(**job.params["method"])
    write_record(job.output["tipping"], tipping_record(study, patients, method))
