import pytest
from as_user import dynborrow
from study_files import write
from teaching_cases import SYNTHETIC


@pytest.fixture(scope="session")
def course(built_once):
    """The course on a study in sharp conflict, whose names look like markup. Do not change it."""

    def build(folder):
        table, keys = SYNTHETIC["conflict"]
        study = write(folder, table, synthetic="true", **keys)
        dynborrow("teach", study, "--out", folder / "out", "--seed", 7, "--cores", 2)

    return built_once("course", build) / "out"
