"""Our source as text for a bundle: under plain file names, yet fit for `pip install`."""

import json
from importlib.metadata import metadata
from pathlib import PurePosixPath

from dynborrow.audit.names import plain_name
from dynborrow.audit.software import requirements, source_files

FOLDER = "software"
_SHIPPED = ("Snakefile", "config", "envs", "profiles", "rules", "scripts", "templates")


def stored_name(name: str) -> str:
    path = PurePosixPath(name)
    return f"{FOLDER}/{path.with_name(plain_name(path.name))}"


def source_members() -> dict[str, bytes]:
    files = source_files(_SHIPPED)
    members = {stored_name(name): file.read_bytes() for name, file in files.items()}
    assert len(members) == len(files), "two source files have the same plain name"
    return members | {f"{FOLDER}/pyproject.toml": _project_file(list(files)).encode()}


def _project_file(names: list[str]) -> str:
    """A pyproject.toml that installs each file under its true name."""

    def installed(name: str) -> str:
        return name.removeprefix("src/") if name.startswith("src/") else f"dynborrow/bundled/{name}"

    about = metadata("dynborrow")
    lines = [
        "[build-system]",
        'requires = ["hatchling>=1.26"]',
        'build-backend = "hatchling.build"',
        "\n[project]",
        'name = "dynborrow"',
        f'version = "{about["Version"]}"',
        'license = "MIT"',
        f'requires-python = "{about["Requires-Python"]}"',
        f"dependencies = {json.dumps([str(need) for need in requirements('dynborrow')])}",
        'scripts = { dynborrow = "dynborrow.cli:main" }',
        "\n[tool.hatch.build.targets.wheel]",
        "bypass-selection = true",
        "\n[tool.hatch.build.targets.wheel.force-include]",
        *(f'"{stored_name(name)[len(FOLDER) + 1 :]}" = "{installed(name)}"' for name in names),
    ]
    return "\n".join(lines) + "\n"
