"""The planned trial, and the true values under which it is evaluated."""

from typing import Annotated

from pydantic import Field

from dynborrow.study import limits
from dynborrow.study.sections.base import Section, Several

Values = Annotated[Several[float], Field(min_length=1, max_length=limits.DESIGN_VALUES)]


class Design(Section):
    """Operating characteristics are computed for each pair of a control value and an effect."""

    n_control: int = Field(
        ge=0, le=limits.DESIGN_ARM_SIZE, description="Concurrent controls; 0 for a single arm."
    )
    n_treatment: int = Field(ge=1, le=limits.DESIGN_ARM_SIZE, description="Treated patients.")
    control: Values = Field(description="True values of the control parameter.")
    effect: Values = Field(description="True effects, on the scale of `effect`.")
