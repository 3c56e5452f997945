"""What a study delivers."""

from typing import Any

from dynborrow.study.examples import headline
from dynborrow.study.resolved import Study
from dynborrow.workflow.catalogue import PLAN, Catalogue, Product
from dynborrow.workflow.request import USER_STUDY

_REPORT = ("report.html", "report.pdf", "figures", "tables")


def _parts(study: Study) -> tuple[str, ...]:
    """A regression's prior is no mixture, so it has no file."""
    return (*_REPORT, "priors") if study.level == "summary" else _REPORT


def study_product(catalogue: Catalogue, name: str) -> Product:
    def files() -> list[str]:
        parts = [*_parts(catalogue.study(name)), "inputs"]
        # Until there are results, the report is the plan.
        if catalogue.lock(name) and not catalogue.study(name).planned:
            plan = catalogue.study(name + PLAN)
            if plan.level == "summary" or plan.patients is not None:
                parts += [f"plan/{part}" for part in _parts(plan)]
        return [f"studies/{name}/{part}" for part in parts]

    def facts() -> dict[str, Any]:
        lock = catalogue.lock(name)
        return {
            "title": catalogue.study(name).title,
            "group": "Studies",
            "summary": "" if name == USER_STUDY else headline(catalogue.study_files[name]),
            "plan_digest": lock and lock["digest"],
            # A bundled study is rerun from its copied files, as anyone's is.
            "recipe": {"product": USER_STUDY, "sources": catalogue.sources(name), "options": {}},
        }

    return Product(files, facts)
