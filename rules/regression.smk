# Patient-level data: one description of the patients, and one regression for each method.


def regression_results(study):
    """What a patient-level report rests on. Before the trial there is no conclusion to tip."""
    return {
        "described": f"studies/{study}/patients.json",
        "fits": per_method(study, "regressions"),
        "tipping": [] if catalogue.study(study).planned else per_method(study, "tipping")[:1],
    }


def sampler_seed(wildcards):
    return catalogue.study(wildcards.study).settings["sampler"]["seed"]


rule describe_patients:
    input:
        data="studies/{study}/data.json",
        patients="studies/{study}/patients.npz",
    output:
        described="studies/{study}/patients.json",
    params:
        seed=sampler_seed,
        code=STATISTICS,
    run:
        perform("describe_patients.py", locals())


rule fit_regression:
    input:
        data="studies/{study}/data.json",
        patients="studies/{study}/patients.npz",
    output:
        fit="studies/{study}/regressions/{method}.json",
    params:
        method=method_entry,
        seed=sampler_seed,
        code=STATISTICS,
    run:
        perform("fit_regression.py", locals())


rule find_tipping_point:
    input:
        data="studies/{study}/data.json",
        patients="studies/{study}/patients.npz",
    output:
        tipping="studies/{study}/tipping/{method}.json",
    params:
        method=method_entry,
        seed=sampler_seed,
        code=STATISTICS,
    run:
        perform("find_tipping_point.py", locals())
