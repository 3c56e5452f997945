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
    route = "recomputation" if study.level == "patient" else "validation"
    return {"validation": per_method(name, route)[:1]}


def validation_seed(wildcards):
    return catalogue.study(wildcards.study).settings["validation"]["seed"]


rule sample_joint_model:
    input:
        data="studies/{study}/data.json",
    output:
        validation="studies/{study}/validation/{method}.json",
    # The longest job of most studies starts first.
    priority: 1
    params:
        method=method_entry,
        seed=validation_seed,
        code=STATISTICS,
    run:
        perform("validate.py", locals())


rule recompute_regression:
    input:
        data="studies/{study}/data.json",
        patients="studies/{study}/patients.npz",
    output:
        validation="studies/{study}/recomputation/{method}.json",
    params:
        method=method_entry,
        seed=validation_seed,
        code=STATISTICS,
    run:
        perform("recompute_regression.py", locals())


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
