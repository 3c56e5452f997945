"""What a reviewer asks of a plan, in the user's own words, and the check of the results."""

from pydantic import Field

from dynborrow.study.sections.base import Name, Section


class Comparability(Section):
    """How one source differs from the new trial, under each of Pocock's (1976) six criteria."""

    reason: str | None = Field(default=None, description="Why this source is used.")
    treatment: str | None = Field(default=None, description="Is the control treatment the same?")
    eligibility: str | None = Field(
        default=None, description="Is the trial recent, with the same eligibility criteria?"
    )
    evaluation: str | None = Field(
        default=None, description="Was the outcome assessed in the same way?"
    )
    patients: str | None = Field(
        default=None, description="Are the patients' characteristics alike?"
    )
    investigators: str | None = Field(
        default=None, description="Are the organisation and the investigators largely the same?"
    )
    other: str | None = Field(
        default=None, description="Is there any other cause to expect a difference?"
    )


class Validation(Section):
    """The second computation of the primary analysis, by another route."""

    enabled: bool = Field(default=True, description="Set to false to leave the check out.")
    seed: int = Field(default=1, ge=0, lt=2**32, description="The sampler's seed.")


class PlanKeys(Section):
    """The plan and its audit trail."""

    rationale: str | None = Field(default=None, description="Why this trial borrows.")
    comparability: dict[Name, Comparability] = Field(
        default={}, description="For each historical trial, how it compares with the new one."
    )
    deviations: dict[str, str] = Field(
        default={},
        description="The reason for each change since `dynborrow lock`, under its item's name.",
    )
    validation: Validation = Field(
        default_factory=Validation, description="The independent check of the primary analysis."
    )
