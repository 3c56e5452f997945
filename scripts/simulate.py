"""Simulate one block of data sets, and analyse them by one method."""

import numpy as np

from dynborrow.results.simulation import simulate_piece
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study, method = Study.read(job.input["data"]), MethodSpec(**job.params["method"])
    results = simulate_piece(study, method, job.params["design"], *job.params["block"])
    np.save(job.output["block"], results, allow_pickle=False)
