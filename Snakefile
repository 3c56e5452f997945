# From tables of trials to finished reports. docs/workflow.md explains how the rules fit together.

from dynborrow.workflow.session import Session

session = Session(workflow, config)


workdir: session.request.work


include: "rules/common.smk"
include: "rules/ingest.smk"
include: "rules/fit.smk"
include: "rules/ess.smk"
include: "rules/design.smk"
include: "rules/simulation.smk"
include: "rules/sensitivity.smk"
include: "rules/regression.smk"
include: "rules/figures.smk"
include: "rules/report.smk"
include: "rules/reproduce.smk"
include: "rules/audit.smk"
include: "rules/publish.smk"
include: "rules/teach.smk"


rule all:
    default_target: True
    input:
        session.open(),


onstart:
    session.withdraw_stale()
