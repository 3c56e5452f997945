"""Building the course, and the size of its pages."""

import tempfile
from pathlib import Path

from measure import Result, command

from dynborrow.resources import resource

STUDIES = {"the bundled trials": (), "a survival study": (resource("config/examples/melanoma"),)}


def measure():
    for name, study in STUDIES.items():
        with tempfile.TemporaryDirectory() as folder:
            seconds, _ = command("teach", *study, "--out", folder, "--cores", 2)
            pages = [*Path(folder).glob("*.html"), *Path(folder).glob("lessons/*.html")]
            largest = max(page.stat().st_size for page in pages) / 1e6
        yield Result(f"teach, on {name}", seconds, "s", target=90)
        yield Result(f"teach, on {name}: largest page", largest, "MB", target=3)
