# Evidence for a reviewer: the primary analysis by a second route, and a test of the installation.

from dynborrow.resources import resource

catalogue.products["qualification"] = Product(
    files=lambda: [f"qualification/{part}" for part in ("report.html", "report.pdf", "tables")],
    facts=lambda: {"title": "Installation qualification", "group": "Evidence"},
    by_default=False,
)


def validation_results(name):
    study = catalogue.study(name)
    if study.planned or not study.settings["validation"]["enabled"]:
        return {}
    return {"validation": per_method(name, "validation")[:1]}


rule sample_joint_model:
    input:
        data="studies/{study}/data.json",
    output:
        validation="studies/{study}/validation/{method}.json",
    # The longest job of most studies starts first.
    priority: 1
    params:
        method=method_entry,
        seed=lambda wildcards: catalogue.study(wildcards.study).settings["validation"]["seed"],
        code=STATISTICS,
    run:
        perform("validate.py", locals())


rule qualify_installation:
    input:
        reference=str(resource("config", "qualification.yaml")),
    output:
        document="qualification/document.json",
        tables=directory("qualification/tables"),
    params:
        code=EVERYTHING,
    run:
        perform("qualify.py", locals(), software=session.request.printed_software)
