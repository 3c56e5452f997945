"""Typeset the lessons as slides."""

from dynborrow.document.pdf import write_pdf
from dynborrow.teach.course import Course
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    slides = Course.read(job.inputs).slides()
    write_pdf(slides, job.input["figures"], job.output["pdf"], template="slides.typ")
