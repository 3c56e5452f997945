# The figures of any document: a study's report, a reproduction or a lesson.


rule draw_figures:
    input:
        document="{folder}/document.json",
    output:
        figures=directory("{folder}/figures"),
    params:
        code=EVERYTHING,
    run:
        perform("figures.py", locals())
