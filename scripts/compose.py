"""Compose a study's report from its results, with the audit trail."""

from dynborrow.audit.software import software
from dynborrow.audit.steps import ancestry
from dynborrow.audit.trail import with_plan, with_traceability
from dynborrow.report.study import Report, compose, write_report
from dynborrow.results.records import Record, read_record
from dynborrow.study.resolved import Study
from dynborrow.workflow.ingestion import read_plans
from dynborrow.workflow.job import Job


def records(job: Job, name: str) -> list[Record]:
    return [read_record(path) for path in job.inputs.get(name, [])]


def summary_report(job: Job, study: Study) -> Report:
    lists = (records(job, name) for name in ("fits", "ess", "designs"))
    single = {
        name: next(iter(records(job, name)), None)
        for name in ("baseline", "sensitivity", "simulation")
    }
    return compose(study, *lists, **single)


def patient_report(job: Job, study: Study) -> Report:
    from dynborrow.report.patient.study import compose_regression

    [described], tipping = records(job, "described"), records(job, "tipping")
    return compose_regression(study, described, records(job, "fits"), next(iter(tipping), None))


def run(job: Job) -> None:
    study = Study.read(job.input["study"])
    results = patient_report(job, study) if study.level == "patient" else summary_report(job, study)
    report = with_plan(results, study, read_plans(job.input["plans"]))
    steps = ancestry(path for paths in job.inputs.values() for path in paths)
    report = with_traceability(report, study, steps, job.places["software"] or software())
    write_report(report, job.output["tables"].parent, job.output["document"])
