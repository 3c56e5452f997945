"""The papers, and the jobs that each one needs."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    """One computing job. Its fields name study files in config/papers, by what it takes of them.

    `read` takes the study alone, `fitted` its fits too, `measured` its fits and their ESS, and
    `simulated` its simulation. `regressed` names bundled examples with patient data instead.
    """

    read: tuple[str, ...] = ()
    fitted: tuple[str, ...] = ()
    measured: tuple[str, ...] = ()
    simulated: tuple[str, ...] = ()
    regressed: tuple[str, ...] = ()

    @property
    def studies(self) -> tuple[str, ...]:
        return (*self.read, *self.fitted, *self.measured, *self.simulated)


@dataclass(frozen=True)
class Paper:
    """The part NAME of PAPER is computed by the module `computing.PAPER_NAME`."""

    title: str
    summary: str
    parts: Mapping[str, Part]

    @property
    def simulates(self) -> bool:
        return any(part.simulated for part in self.parts.values())


_SIMULATIONS = tuple(f"banbeta-{trials}-of-{n}" for trials in (3, 5) for n in (100, 150))

PAPERS = {
    "review": Paper(
        "A review of dynamic borrowing methods",
        "Lesaffre and colleagues: the HOVON analyses, effective sample sizes and a planned trial.",
        {
            "gaussian": Part(),
            "transplant": Part(read=("transplant",)),
            "power": Part(read=("hovon-43",)),
            "hovon": Part(measured=("hovon-42", "hovon-29-42")),
            "incontinence": Part(regressed=("incontinence",)),
        },
    ),
    "banbeta": Paper(
        "The modified power prior with several historical trials",
        "Banbeta and colleagues: two real trials, and a simulation study of eight methods.",
        {
            "trials": Part(fitted=("hovon-29-42", "colitis")),
            "simulation": Part(simulated=_SIMULATIONS),
        },
    ),
    "hybrid": Paper(
        "A Bayesian hybrid design",
        "Lu and colleagues: the dynamic power prior's error rates and sample sizes, made exact.",
        {
            "weights": Part(),
            "simulation": Part(read=("hybrid-simulation",)),
            "example": Part(read=("hybrid-example",)),
        },
    ),
    "wang": Paper(
        "A discussion of power priors",
        "Wang: borrowing stated in patients, power against mixture priors, and the temporal prior.",
        {"patients": Part(), "curves": Part(), "temporal": Part()},
    ),
}
