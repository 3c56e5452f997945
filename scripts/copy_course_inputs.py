"""Put a copy of the study's own files beside its course."""

import shutil

from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    shutil.copytree(job.input["files"], job.output["files"], dirs_exist_ok=True)
