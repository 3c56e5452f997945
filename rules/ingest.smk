# From a study's files to the JSON that the later stages read.

from dynborrow.workflow.ingestion import data_digest


# The trigger is the files' digests, since a date says nothing after a copy or an unzip.
rule ingest_study:
    output:
        study="studies/{study}/study.json",
        plans="studies/{study}/plans.json",
        inputs=directory("studies/{study}/inputs"),
        withheld=directory("studies/{study}/withheld"),
    wildcard_constraints:
        study="[a-z0-9-]+",
    localrule: True
    params:
        sources=lambda wildcards: catalogue.sources(wildcards.study),
        code=EVERYTHING,
    run:
        perform("ingest.py", locals(), whereabouts=catalogue.whereabouts(wildcards.study))


rule ingest_plan:
    input:
        plans=ancient("studies/{study}/plans.json"),
    output:
        study="studies/{study}/plan/study.json",
        plans="studies/{study}/plan/plans.json",
    localrule: True
    params:
        plan=lambda wildcards: catalogue.lock(wildcards.study)["digest"],
        code=EVERYTHING,
    run:
        perform("ingest_plan.py", locals())


# `ancient` stops an edit to one method, or to the wording, from reaching every fit.
rule select_data:
    input:
        study=ancient("studies/{study}/study.json"),
    output:
        data="studies/{study}/data.json",
    localrule: True
    params:
        data=lambda wildcards: data_digest(catalogue.study(wildcards.study)),
        code=STATISTICS,
    run:
        perform("select_data.py", locals())


rule select_patients:
    input:
        withheld=ancient("studies/{study}/withheld"),
    output:
        patients="studies/{study}/patients.npz",
    localrule: True
    params:
        data=lambda wildcards: data_digest(catalogue.study(wildcards.study)),
        code=STATISTICS,
    run:
        perform("select_patients.py", locals())
