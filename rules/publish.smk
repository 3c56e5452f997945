# Finished files leave the work folder here, and nowhere else.

from dynborrow.study.examples import examples
from dynborrow.workflow.studies import study_product

catalogue.study_files |= examples()
for name in [*examples(), *(["study"] if session.request.study else [])]:
    catalogue.products[name] = study_product(catalogue, name)


rule publish_product:
    input:
        files=lambda wildcards: catalogue.products[wildcards.product].files(),
    output:
        receipt="delivered/{product}.json",
    localrule: True
    params:
        facts=lambda wildcards: catalogue.facts(wildcards.product),
        code=EVERYTHING,
    run:
        folder = str(catalogue.delivery(wildcards.product).folder)
        perform("publish.py", locals(), folder=folder, settings=session.settings_digests())


rule publish_index:
    input:
        receipts=lambda wildcards: [catalogue.receipt(name) for name in catalogue.wanted()],
    output:
        receipt="delivered/index.html",
    localrule: True
    params:
        order=lambda wildcards: list(catalogue.products),
        code=EVERYTHING,
    run:
        perform("index.py", locals(), out=session.request.out)
