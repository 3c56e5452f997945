# From a study's files to the JSON that the later stages read.

from dynborrow.workflow.ingestion import data_for_fits, patients_digest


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


# The next three take what they need as params, not from study.json, so that an edit to one method
# or to the wording does not reach every fit. `ancient` would not do: it hides changed params.
rule ingest_data:
    output:
        data="studies/{study}/data.json",
    localrule: True
    params:
        data=lambda wildcards: data_for_fits(catalogue.study(wildcards.study)),
        code=STATISTICS,
    run:
        perform("ingest_data.py", locals())


rule ingest_patients:
    output:
        patients="studies/{study}/patients.npz",
    localrule: True
    params:
        digest=lambda wildcards: patients_digest(catalogue.study(wildcards.study)),
        code=STATISTICS,
    run:
        perform("ingest_patients.py", locals(), whereabouts=catalogue.whereabouts(wildcards.study))


rule ingest_plan:
    output:
        study="studies/{study}/plan/study.json",
        plans="studies/{study}/plan/plans.json",
    localrule: True
    params:
        lock=lambda wildcards: catalogue.lock(wildcards.study),
        code=EVERYTHING,
    run:
        perform("ingest_plan.py", locals())
