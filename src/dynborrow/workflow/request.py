"""What a run is asked to build, and where. It reaches the Snakefile as Snakemake's config."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from dynborrow.audit.names import WORK
from dynborrow.errors import InputError, suggest

# The name under which the rules know the study that the user gave.
USER_STUDY = "study"


@dataclass(frozen=True)
class Request:
    """With no `products`, every bundled one is built.

    Each product gets a folder in `out`, beside an index, unless the request is `flat`: then
    its one product fills `out` itself. `study` is the path of the user's study file, and
    `checked` that study as JSON, which spares Snakemake a second reading. `files` stands in
    for the files that the study names. `options` are for the rules of one command.
    `printed_software` is what a rerun's report names in place of the installed software.
    """

    out: str = "reports"
    products: list[str] = field(default_factory=list)
    flat: bool = False
    study: str | None = None
    checked: str | None = None
    files: dict[str, str] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    printed_software: dict[str, Any] | None = None
    launched: bool = False

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Request":
        known = [each.name for each in fields(cls)]
        for key in config:
            if key not in known:
                raise InputError(f"The workflow has no setting '{key}'. {suggest(key, known)}")
        given = dict(config)
        if isinstance(given.get("products"), str):
            given["products"] = given["products"].split(",")
        if given.get("study"):
            given = {"products": [USER_STUDY], "flat": True, **given}
            given["study"] = str(Path(given["study"]).absolute())
        given["out"] = str(Path(given.get("out", cls.out)).resolve())
        return cls(**given)

    @property
    def work(self) -> Path:
        """Snakemake's working directory. Every path in a rule is relative to it."""
        return Path(self.out, WORK)
