"""When the trial counts as a success."""

from typing import Annotated, Literal

from pydantic import Field

from dynborrow.study.sections.base import AnyCase, Probability, Section


class Success(Section):
    """Success is P(effect > margin) > probability, or P(effect < margin) if lower is better."""

    better: Annotated[Literal["higher", "lower", "either"], AnyCase] = Field(
        default="higher",
        description="Which direction of the effect is a benefit; `either` is two-sided.",
    )
    margin: float | None = Field(
        default=None,
        description="On the effect's scale. By default no effect: 0, or 1 for a ratio.",
    )
    probability: Probability = Field(
        default=0.975, description="The posterior probability to exceed."
    )
