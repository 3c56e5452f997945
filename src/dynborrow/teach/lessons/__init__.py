"""The lessons. Each is the module of its name here, with a function `lesson(words)`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dynborrow.study.resolved import Study
    from dynborrow.teach.lesson import Lesson

#: In teaching order, each with the bundled study that shows its idea best.
LESSONS = {
    "why-borrow": "hovon",
    "power-prior": "hovon",
    "random-weight": "hovon",
    "heterogeneity": "transplant",
    "robust-priors": "colitis",
    "worth-in-patients": "hovon",
    "no-free-lunch": "transplant",
    "hybrid-trial": "transplant",
}
#: The study of the exercises and of the explainer, where the user gives none.
MAIN_EXAMPLE = "hovon"


def compose_lesson(name: str, study: "Study") -> "Lesson":
    from dynborrow.teach.case import Case
    from dynborrow.teach.wording import Wording

    module = import_module(f"{__name__}.{name.replace('-', '_')}")
    lesson: Lesson = module.lesson(Wording(Case(study)))
    return lesson


def file_stem(name: str) -> str:
    return f"{list(LESSONS).index(name) + 1}-{name}"
