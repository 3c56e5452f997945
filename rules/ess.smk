# What each method's prior is worth in patients.


rule measure_ess:
    input:
        data="studies/{study}/data.json",
    output:
        ess="studies/{study}/ess/{method}.json",
    params:
        method=method_entry,
        code=STATISTICS,
    run:
        perform("ess.py", locals())
