# One job for each method.


rule fit_method:
    input:
        data="studies/{study}/data.json",
    output:
        fit="studies/{study}/fits/{method}.json",
    params:
        method=method_entry,
        code=STATISTICS,
    run:
        perform("fit.py", locals())
