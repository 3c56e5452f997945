"""What a computing job is given: the outputs of the rules that serve any user's study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

from dynborrow.design.plan import Plan
from dynborrow.methods import Method
from dynborrow.reproduce.computing.values import Computed
from dynborrow.results import trial
from dynborrow.results.records import Record, read_record
from dynborrow.study import engine
from dynborrow.study.resolved import Study


@dataclass(frozen=True)
class Analysed:
    """A study with its records. Those of its methods go by their labels."""

    study: Study
    fits: Mapping[str, Record] = field(default_factory=dict)
    ess: Mapping[str, Record] = field(default_factory=dict)
    simulation: Record = field(default_factory=dict)
    blocks: Sequence[Path] = ()
    described: Record = field(default_factory=dict)

    @property
    def methods(self) -> dict[str, Method]:
        return {spec.label: engine.method(self.study, spec) for spec in self.study.methods}

    def plan(self, method: Method) -> Plan:
        settings = self.study.settings
        prior = trial.stated_prior(self.study, method)
        return Plan.read(settings["design"], prior, settings["success"], settings["effect"])


Studies = Mapping[str, Analysed]


def compute_part(paper: str, part: str, inputs: Mapping[str, Sequence[Path]]) -> Computed:
    """`inputs` are named STAGE:STUDY."""

    def records(name: str) -> dict[str, Record]:
        return {record["label"]: record for record in map(read_record, inputs.get(name, ()))}

    def single(name: str) -> Record:
        return read_record(inputs[name][0]) if name in inputs else {}

    names = [key.removeprefix("study:") for key in inputs if key.startswith("study:")]
    studies = {
        name: Analysed(
            Study.read(inputs[f"study:{name}"][0]),
            records(f"fits:{name}"),
            records(f"ess:{name}"),
            single(f"simulation:{name}"),
            inputs.get(f"blocks:{name}", ()),
            single(f"described:{name}"),
        )
        for name in names
    }
    computed: Computed = import_module(f"{__package__}.{paper}_{part}").compute(studies)
    return computed
