# A study's results become one document, and any document becomes HTML and PDF.


def study_results(wildcards):
    """Everything that the study's report rests on, by the names that its script uses."""
    if catalogue.study(wildcards.study).level == "patient":
        return regression_results(wildcards.study) | validation_results(wildcards.study)
    return {
        "fits": per_method(wildcards.study, "fits"),
        "ess": per_method(wildcards.study, "ess"),
        **design_results(wildcards.study),
        **simulation_results(wildcards.study),
        **validation_results(wildcards.study),
        **sensitivity_results(wildcards.study),
    }


rule compose_report:
    input:
        unpack(study_results),
        study="studies/{study}/study.json",
        plans="studies/{study}/plans.json",
    output:
        document="studies/{study}/document.json",
        tables=directory("studies/{study}/tables"),
        priors=directory("studies/{study}/priors"),
    params:
        code=EVERYTHING,
    run:
        perform("compose.py", locals(), software=session.request.printed_software)


rule write_html:
    input:
        document="{folder}/document.json",
        figures="{folder}/figures",
    output:
        html="{folder}/report.html",
    params:
        code=EVERYTHING,
    run:
        perform("write_html.py", locals())


rule write_pdf:
    input:
        document="{folder}/document.json",
        figures="{folder}/figures",
    output:
        pdf="{folder}/report.pdf",
    params:
        code=EVERYTHING,
    run:
        perform("write_pdf.py", locals())
