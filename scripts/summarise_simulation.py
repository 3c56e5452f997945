"""Sum up a simulation's blocks, with the Monte Carlo error of each figure."""

import numpy as np

from dynborrow.results.records import write_record
from dynborrow.results.simulation import simulation_record
from dynborrow.study.resolved import Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    settings = {name: job.params[name] for name in ("labels", "design", "datasets")}
    results = (np.load(path, allow_pickle=False) for path in job.inputs["blocks"])
    summary = simulation_record(Study.read(job.input["data"]), **settings, results=results)
    write_record(job.output["simulation"], summary)
