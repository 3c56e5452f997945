# Simulations, in blocks of data sets. A block's numbers depend on the seed, the scenario and its
# own number alone, so blocks run anywhere in any order, and finished ones are never repeated.


def simulation_summary(study, datasets=None):
    """The file that sums up a study's simulation. `datasets` overrides the study file's number."""
    datasets = datasets or design_of(study)["simulate"]["datasets"]
    return f"studies/{study}/simulation-{datasets}.json"


def simulation_results(study):
    asked = (design_of(study) or {}).get("simulate")
    return {"simulation": [simulation_summary(study)]} if asked else {}


def design_of(study):
    return catalogue.study(study).settings["design"]


def simulation_blocks(wildcards):
    from dynborrow.results.simulation import pieces

    study = catalogue.study(wildcards.study)
    return [
        f"studies/{wildcards.study}/simulations/{scenario}/{spec.slug}/{block}-{count}.npy"
        for scenario, spec, (block, count) in pieces(study, int(wildcards.datasets))
    ]


def scenario_design(wildcards):
    from dynborrow.results.simulation import one_scenario

    return one_scenario(design_of(wildcards.study), int(wildcards.scenario))


rule simulate_block:
    input:
        data="studies/{study}/data.json",
    output:
        block=r"studies/{study}/simulations/{scenario,\d+}/{method}/{block,\d+}-{rows,\d+}.npy",
    params:
        method=method_entry,
        design=scenario_design,
        block=lambda wildcards: [int(wildcards.block), int(wildcards.rows)],
        code=STATISTICS,
    run:
        perform("simulate.py", locals())


rule summarise_simulation:
    input:
        data="studies/{study}/data.json",
        blocks=simulation_blocks,
    output:
        simulation=r"studies/{study}/simulation-{datasets,\d+}.json",
    params:
        labels=lambda wildcards: [spec.label for spec in catalogue.study(wildcards.study).methods],
        design=lambda wildcards: design_of(wildcards.study),
        datasets=lambda wildcards: int(wildcards.datasets),
        code=STATISTICS,
    run:
        perform("summarise_simulation.py", locals())
