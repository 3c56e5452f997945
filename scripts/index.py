"""Link the finished products."""

from pathlib import Path

from dynborrow.workflow.index import publish_index
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    publish_index(Path(job.places["out"]), job.params["order"], job.output["receipt"])
