"""Give the fits a table of patients that stays put while the study file is edited."""

import shutil

from dynborrow.workflow.ingestion import PATIENTS
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    shutil.copyfile(job.input["withheld"] / PATIENTS, job.output["patients"])
