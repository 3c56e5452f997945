# The course: on the user's study if there is one, and else on the bundled ones.

from dynborrow.teach.lessons import LESSONS, MAIN_EXAMPLE


def taught(example):
    return f"studies/{'study' if session.request.study else example}/study.json"


def course_files():
    parts = ["index.html", "lessons", "notebooks", "figures", "handout.pdf", "slides.pdf"]
    for name in ("exercises", "solutions", "explainer"):
        parts += [f"{name}.html", f"{name}.pdf"]
    return [f"course/{part}" for part in parts + ["inputs"] * bool(session.request.study)]


catalogue.products["course"] = Product(
    files=course_files,
    facts=lambda: {
        "title": "Borrowing from earlier trials",
        "group": "Teaching",
        "summary": "A half-day course: lessons with figures to move, slides, notebooks, exercises.",
    },
)

COURSE = {
    "lessons": [f"course/composed/{name}.json" for name in LESSONS],
    "studies": list(dict.fromkeys(map(taught, LESSONS.values()))),
}


rule compose_lesson:
    input:
        study=lambda wildcards: taught(LESSONS[wildcards.lesson]),
    output:
        lesson="course/composed/{lesson}.json",
    params:
        lesson="{lesson}",
        code=EVERYTHING,
    run:
        perform("compose_lesson.py", locals())


# The handout holds every figure of the course, so draw_figures makes them all from it.
rule compose_handout:
    input:
        **COURSE,
    output:
        document="course/document.json",
    params:
        code=EVERYTHING,
    run:
        perform("compose_handout.py", locals())


rule write_lessons:
    input:
        **COURSE,
        figures="course/figures",
    output:
        page="course/index.html",
        lessons=directory("course/lessons"),
        notebooks=directory("course/notebooks"),
    params:
        code=EVERYTHING,
    run:
        perform("write_lessons.py", locals())


rule write_handout:
    input:
        document="course/document.json",
        figures="course/figures",
    output:
        pdf="course/handout.pdf",
    params:
        code=EVERYTHING,
    run:
        perform("write_pdf.py", locals())


rule write_slides:
    input:
        **COURSE,
        figures="course/figures",
    output:
        pdf="course/slides.pdf",
    params:
        code=EVERYTHING,
    run:
        perform("write_slides.py", locals())


rule write_exercises:
    input:
        study=taught(MAIN_EXAMPLE),
    output:
        html="course/{sheet}.html",
        pdf="course/{sheet}.pdf",
    wildcard_constraints:
        sheet="exercises|solutions",
    params:
        sheet="{sheet}",
        seed=session.request.options.get("seed", 1),
        code=EVERYTHING,
    run:
        perform("write_exercises.py", locals())


rule write_explainer:
    input:
        study=taught(MAIN_EXAMPLE),
    output:
        html="course/explainer.html",
        pdf="course/explainer.pdf",
    params:
        code=EVERYTHING,
    run:
        perform("write_explainer.py", locals())


# With the study's own files beside it, `dynborrow verify --rerun` can rebuild the course.
rule copy_course_inputs:
    input:
        files="studies/study/inputs",
    output:
        files=directory("course/inputs"),
    localrule: True
    params:
        code=EVERYTHING,
    run:
        perform("copy_course_inputs.py", locals())
