"""Compute one lesson, with every state of the figure that the reader moves."""

from dynborrow.study.resolved import Study
from dynborrow.teach.lesson import save_lesson
from dynborrow.teach.lessons import compose_lesson
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    lesson = compose_lesson(job.params["lesson"], Study.read(job.input["study"]))
    save_lesson(lesson, job.output["lesson"])
