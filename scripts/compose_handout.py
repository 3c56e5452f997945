"""Join the lessons into one document."""

from dynborrow.document.storage import save
from dynborrow.teach.course import Course
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    save(Course.read(job.inputs).handout(), job.output["document"])
