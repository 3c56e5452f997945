"""Where the files that ship with dynborrow are: the workflow, templates and bundled studies."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# A wheel carries them inside the package; a checkout keeps them at its top.
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]


def resource(*parts: str) -> Path:
    """A shipped file or folder, by its path from the top of the repository."""
    return ROOT.joinpath(*parts)
