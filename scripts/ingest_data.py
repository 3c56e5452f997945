"""Write down what the fits depend on."""

from dynborrow.audit.files import write_json
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    write_json(job.output["data"], job.params["data"])
