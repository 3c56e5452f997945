# Evidence for a reviewer: the primary analysis by a second route, and a test of the installation.

from dynborrow.resources import resource

catalogue.products["qualification"] = Product(
    files=lambda: [f"qualification/{part}" for part in ("report.html", "report.pdf", "tables")],
    facts=lambda: {"title": "Installation qualification", "group": "Evidence"},
    by_default=False,
)


rule qualify_installation:
    input:
        reference=str(resource("config", "qualification.yaml")),
    output:
        document="qualification/document.json",
        tables=directory("qualification/tables"),
    params:
        code=EVERYTHING,
    run:
        perform("qualify.py", locals(), software=session.request.printed_software)
