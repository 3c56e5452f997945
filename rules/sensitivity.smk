# How far the primary analysis depends on what it borrows.


def sensitivity_results(study):
    if catalogue.study(study).planned:
        return {}
    return {"sensitivity": per_method(study, "sensitivity")[:1]}


rule vary_borrowing:
    input:
        data="studies/{study}/data.json",
    output:
        sensitivity="studies/{study}/sensitivity/{method}.json",
    params:
        method=method_entry,
        code=STATISTICS,
    run:
        perform("sensitivity.py", locals())
