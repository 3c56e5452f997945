"""Write each lesson's page and notebook, and the page that links the course."""

from dynborrow.teach.course import Course
from dynborrow.teach.writing import write_pages
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    outputs = (job.output[name] for name in ("page", "lessons", "notebooks"))
    write_pages(Course.read(job.inputs), job.input["figures"], *outputs)
