"""Compose a study's report from its results, with the audit trail."""

from dynborrow.audit.software import software
from dynborrow.audit.steps import ancestry
from dynborrow.audit.trail import with_plan, with_traceability
from dynborrow.report.study import compose, write_report
from dynborrow.results.records import read_record
from dynborrow.study.resolved import Study
from dynborrow.workflow.ingestion import read_plans
from dynborrow.workflow.job import Job


def run(job: Job) -> None:
    study = Study.read(job.input["study"])
    fits, ess = ([read_record(path) for path in job.inputs[name]] for name in ("fits", "ess"))
    report = with_plan(compose(study, fits, ess), study, read_plans(job.input["plans"]))
    steps = ancestry(path for paths in job.inputs.values() for path in paths)
    report = with_traceability(report, study, steps, job.places["software"] or software())
    write_report(report, job.output["tables"].parent, job.output["document"])
