# What all rules share. Paths are relative to the work folder, and hold no text of the user's.

from dynborrow.audit.software import PRESENTATION, code_digest
from dynborrow.workflow.catalogue import Product

catalogue = session.catalogue
perform = session.perform

# Each rule takes one of these as a param, so that a change of code reruns what it may affect.
STATISTICS = code_digest(without=PRESENTATION)
EVERYTHING = code_digest()


wildcard_constraints:
    study="[a-z0-9-]+(/plan)?",
    method="[a-z0-9-]+",
    product="[a-z0-9-]+",


def per_method(study, stage):
    """The output of a stage for each method of a study, in the study file's order."""
    return [f"studies/{study}/{stage}/{spec.slug}.json" for spec in catalogue.study(study).methods]


def method_entry(wildcards):
    return catalogue.method(wildcards.study, wildcards.method)
