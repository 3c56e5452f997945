"""Compute one part of a paper's results."""

from dynborrow.reproduce.computing.inputs import compute_part
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    computed = compute_part(job.params["paper"], job.params["part"], job.inputs)
    computed.write(job.output["computed"])
