"""Conveniences for interactive work: tables as data frames, and pictures."""

from dynborrow.notebook.comparison import compare
from dynborrow.notebook.pictures import plot

__all__ = ["compare", "plot"]
