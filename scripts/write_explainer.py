"""Write the two pages for a clinical team."""

from dynborrow.study.resolved import Study
from dynborrow.teach.case import Case
from dynborrow.teach.explainer import explainer
from dynborrow.teach.wording import Wording
from dynborrow.teach.writing import write_both
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    words = Wording(Case(Study.read(job.input["study"])))
    write_both(explainer(words), job.output["html"], job.output["pdf"])
