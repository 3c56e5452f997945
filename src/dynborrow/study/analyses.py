"""The methods that a study asks for."""

from dynborrow.study.model import StudyFile
from dynborrow.study.names import folded
from dynborrow.study.problems import Problems, quoted
from dynborrow.study.resolved import MethodSpec, Study
from dynborrow.study.yaml_file import YamlFile

DEFAULT_METHODS = ("robust-map", "map", "mpp", "current", "pooled")


def with_defaults(given: StudyFile, file: YamlFile, problems: Problems) -> StudyFile:
    """The study file with the defaults that depend on the endpoint filled in."""
    effect = given.effect or "difference"
    margin = given.success.margin
    if margin is None:
        margin = 1.0 if effect in ("ratio", "odds-ratio") else 0.0
    success = given.success.model_copy(update={"margin": margin})
    return given.model_copy(update={"effect": effect, "success": success})


def method_specs(given: StudyFile, file: YamlFile, problems: Problems) -> tuple[MethodSpec, ...]:
    if given.methods is None:
        return tuple(MethodSpec(name, name) for name in DEFAULT_METHODS)
    specs = tuple(entry.spec() for entry in given.methods)
    labels = [folded(spec.label) for spec in specs]
    for i, spec in enumerate(specs):
        if labels[i] in labels[:i]:
            problems.add(
                file.place("methods", i),
                f"two methods are labelled {quoted(spec.label)}. Delete the duplicate, or give it "
                f"a label of its own: {{name: {spec.name}, label: another name}}.",
            )
    return specs


def check_against_data(study: Study, file: YamlFile, problems: Problems) -> None:
    if not study.historical():
        problems.add(file.name, "there is no historical trial to borrow from.")
