"""Write the exercises of one seed, or their solutions."""

from dynborrow.study.resolved import Study
from dynborrow.teach.case import Case
from dynborrow.teach.exercises.sheets import sheet
from dynborrow.teach.wording import Wording
from dynborrow.teach.writing import write_both
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    words = Wording(Case(Study.read(job.input["study"])))
    document = sheet(job.params["seed"], words, solved=job.params["sheet"] == "solutions")
    write_both(document, job.output["html"], job.output["pdf"])
