# Exact operating characteristics: one job for each method, and one for no borrowing.


def exact_design(wildcards):
    """The study file's design section, without the part that only simulations read."""
    return catalogue.study(wildcards.study).settings["design"] | {"simulate": None}


def design_results(study):
    if not catalogue.study(study).settings["design"]:
        return {}
    return {"designs": per_method(study, "design"), "baseline": [f"studies/{study}/baseline.json"]}


rule evaluate_design:
    input:
        data="studies/{study}/data.json",
    output:
        design="studies/{study}/design/{method}.json",
    params:
        method=method_entry,
        design=exact_design,
        code=STATISTICS,
    run:
        perform("design.py", locals())


rule evaluate_baseline:
    input:
        data="studies/{study}/data.json",
    output:
        design="studies/{study}/baseline.json",
    params:
        design=exact_design,
        code=STATISTICS,
    run:
        perform("design.py", locals())
