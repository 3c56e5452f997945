# The papers' results. Their studies go through the same rules as a user's. Only compare_paper
# has the printed values among its inputs, and it computes nothing.

from types import SimpleNamespace

from dynborrow.reproduce.papers import PAPERS
from dynborrow.resources import resource

COMPUTING = code_digest(without=[*set(PRESENTATION) - {"reproduce"}, "reproduce/writing"])

for file in sorted(resource("config", "papers").glob("*.yaml")):
    catalogue.study_files[f"paper-{file.stem}"] = file


def paper_product(name, paper):
    parts = ("report.html", "report.pdf", "figures", "tables")
    return Product(
        files=lambda: [f"papers/{name}/{part}" for part in parts],
        facts=lambda: {"title": paper.title, "group": "Papers", "summary": paper.summary},
    )


for name, paper in PAPERS.items():
    catalogue.products[name] = paper_product(name, paper)


def part_inputs(wildcards):
    part = PAPERS[wildcards.paper].parts[wildcards.part]
    inputs = {f"study:{name}": f"studies/paper-{name}/study.json" for name in part.studies}
    for name in (*part.fitted, *part.measured):
        inputs[f"fits:{name}"] = per_method(f"paper-{name}", "fits")
    for name in part.measured:
        inputs[f"ess:{name}"] = per_method(f"paper-{name}", "ess")
    for name in part.simulated:
        inputs |= simulation_inputs(name)
    for name in part.regressed:
        inputs[f"study:{name}"] = f"studies/{name}/study.json"
        inputs[f"fits:{name}"] = per_method(name, "regressions")
        inputs[f"described:{name}"] = f"studies/{name}/patients.json"
    return inputs


def simulation_inputs(name):
    study = f"paper-{name}"
    datasets = session.request.options.get("datasets") or design_of(study)["simulate"]["datasets"]
    return {
        f"simulation:{name}": simulation_summary(study, datasets),
        f"blocks:{name}": simulation_blocks(SimpleNamespace(study=study, datasets=datasets)),
    }


def printed_files(wildcards):
    return sorted(map(str, resource("config", "papers", "printed", wildcards.paper).glob("*.csv")))


rule compute_paper:
    input:
        unpack(part_inputs),
    output:
        computed="papers/{paper}/computed/{part}.json",
    params:
        paper="{paper}",
        part="{part}",
        code=COMPUTING,
    run:
        perform("compute_paper.py", locals())


rule compare_paper:
    input:
        printed=printed_files,
        computed=lambda wildcards: [
            f"papers/{wildcards.paper}/computed/{part}.json"
            for part in PAPERS[wildcards.paper].parts
        ],
    output:
        document="papers/{paper}/document.json",
        tables=directory("papers/{paper}/tables"),
    params:
        paper="{paper}",
        code=EVERYTHING,
    run:
        perform("compare_paper.py", locals(), software=session.request.printed_software)
