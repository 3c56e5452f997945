"""What a study delivers."""

from typing import Any

from dynborrow.study.examples import headline
from dynborrow.workflow.catalogue import Catalogue, Product
from dynborrow.workflow.request import USER_STUDY

_REPORT = ("report.html", "report.pdf", "figures", "tables")


def study_product(catalogue: Catalogue, name: str) -> Product:
    def files() -> list[str]:
        study, parts = catalogue.study(name), [*_REPORT, "inputs"]
        # Until there are results, the report is the plan. A lock holds no patients' rows.
        if catalogue.lock(name) and not study.planned and study.level == "summary":
            parts += [f"plan/{part}" for part in _REPORT]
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
