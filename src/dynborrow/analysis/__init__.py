"""What a finished trial shows: posteriors, patients gained, conflict and sensitivity."""

from dynborrow.analysis.posterior import Analysis, analyse
from dynborrow.analysis.success import Success, criteria

__all__ = ["Analysis", "Success", "analyse", "criteria"]
