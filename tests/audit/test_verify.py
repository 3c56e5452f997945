"""Damage is caught by the digests, and forgery by the rerun."""

import json
import shutil
import stat
import zipfile

import pytest
from as_user import delivered, dynborrow, edit

from dynborrow.audit import archive, manifest, runlog
from dynborrow.audit.bundle import write_bundle
from dynborrow.audit.chapters.traceability import LATER_RULES
from dynborrow.audit.files import file_digest, write_json
from dynborrow.audit.verify import check_folder, checksum_text
from dynborrow.errors import InputError
from dynborrow.workflow.verification import verification


@pytest.fixture
def unpacked(small_bundle, tmp_path):
    shutil.unpack_archive(small_bundle, tmp_path / "unpacked")
    return tmp_path / "unpacked"


def faults(folder):
    return {(finding.kind, finding.name) for finding in check_folder(folder)}


def cover_tracks(folder, **software):
    """Recomputes every digest, as a forger would."""
    content = json.loads((folder / "manifest.json").read_bytes())
    for name in manifest.listed(content, "input", "output"):
        content["files"][name]["sha256"] = file_digest(folder / name)
    for source in content["recipe"]["sources"]:
        source["sha256"] = file_digest(folder / source["file"])
    content["software"] |= software
    write_json(folder / "manifest.json", manifest.sealed(content))
    names = delivered(folder).keys() - {"sha256sums.txt"}
    (folder / "sha256sums.txt").write_bytes(
        checksum_text({n: file_digest(folder / n) for n in names})
    )


def test_a_changed_byte_is_caught_in_every_file(own_study):
    out = own_study / "out"
    assert faults(out) == set()
    work = ".dynborrow/studies/study/fits/current.json"
    for name in [*delivered(out), runlog.NAME, work]:
        sound = (out / name).read_bytes()
        for position in (0, len(sound) // 2, len(sound) - 1):
            damaged = bytearray(sound)
            damaged[position] ^= 1
            (out / name).write_bytes(damaged)
            assert faults(out) == {("changed", name)}
        (out / name).write_bytes(sound)


def test_missing_and_extra_files_are_named_together(own_study):
    (own_study / "out" / "report.pdf").rename(own_study / "out" / "tables" / "final.pdf")
    said = dynborrow("verify", own_study / "out", status=1).stdout
    assert "missing: report.pdf" in said
    assert "extra: tables/final.pdf" in said


@pytest.mark.parametrize(
    "name", ["guide.txt", "bundle.json", "software/snakefile.txt", "evidence/qualification.csv"]
)
def test_a_changed_byte_is_caught_in_what_a_bundle_adds(unpacked, name):
    edit(unpacked / name, "e", "E")
    assert faults(unpacked) == {("changed", name)}


def test_other_code_in_a_bundle_is_caught_though_the_checksums_match(unpacked):
    edit(unpacked / "software/src/dynborrow/methods/power.py", "weight", "height")
    cover_tracks(unpacked)
    assert faults(unpacked) == {("changed", "software/")}


def test_damage_inside_the_archive_names_the_member(small_bundle, tmp_path):
    damaged = bytearray(small_bundle.read_bytes())
    with zipfile.ZipFile(small_bundle) as sound:
        damaged[sound.getinfo("report.pdf").header_offset + 500] ^= 1
    (tmp_path / "b.zip").write_bytes(damaged)
    assert [finding.name for finding in verification(tmp_path / "b.zip").findings] == ["report.pdf"]
    (tmp_path / "b.zip").write_bytes(damaged[:1000])
    assert verification(tmp_path / "b.zip").findings[0].kind == "refused"


def test_a_forged_result_is_caught_by_the_rerun_which_runs_no_bundled_code(unpacked, tmp_path):
    edit(unpacked / "tables" / "effect.csv", "Half,0.1", "Half,0.2")
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')\n"
    for name in ("Snakefile", "snakemake.py", "numpy.py", "sitecustomize.py"):
        (unpacked / name).write_text(trap)
    cover_tracks(unpacked)
    assert faults(unpacked) == set()
    said = dynborrow("verify", ".", "--rerun", cwd=unpacked, status=1).stdout
    assert "differs: tables/effect.csv (line 2, column mean" in said
    assert said.count("differs:") == 1
    assert not (tmp_path / "ran").exists()


def test_a_claim_of_another_platform_excuses_rounding_but_not_forgery(unpacked):
    rows = (unpacked / "tables" / "prior.csv").read_text().splitlines()
    mean = rows[1].split(",")[1]
    edit(unpacked / "tables" / "prior.csv", mean, repr(float(mean) * (1 + 1e-8)))
    edit(unpacked / "report.html", "<p>", "<p>Approved. ")
    cover_tracks(unpacked, processor_features=["another"])
    outcome = verification(unpacked, recompute=True)
    assert [finding.name for finding in outcome.findings] == ["report.html"]
    assert "the processor differs" in " ".join(outcome.notes)


def test_a_bundled_study_cannot_read_a_file_outside_the_bundle(unpacked, small_study):
    edit(unpacked / "inputs" / "study.yaml", "Trial Data.csv", str(small_study / "Trial Data.csv"))
    cover_tracks(unpacked)
    said = dynborrow("verify", unpacked, "--rerun", status=1).stderr
    assert "not among this study's files" in said


@pytest.mark.parametrize(
    "name", ["../out.txt", "a/../../out.txt", "/out.txt", "..\\out.txt", "c:out.txt", "a/nul.txt"]
)
def test_members_that_escape_are_refused(tmp_path, name):
    (tmp_path / "a" / "b").mkdir(parents=True)
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as written:
        written.writestr("fine.txt", "")
        written.writestr(name, "")
    with pytest.raises(archive.ArchiveError, match="outside the folder"):
        archive.unpack(tmp_path / "b.zip", tmp_path / "a" / "b")
    assert list(delivered(tmp_path)) == ["b.zip"]


def test_links_twins_and_oversized_archives_are_refused(tmp_path, monkeypatch):
    link = zipfile.ZipInfo("link")
    link.external_attr = stat.S_IFLNK << 16
    monkeypatch.setattr(archive, "MAX_BYTES", 2**20)
    for members, reason in [
        ([(link, "elsewhere")], "a link"),
        ([("a.txt", ""), ("A.txt", "")], "twice"),
        ([("a", ""), ("a/b", "")], "collides"),
        ([("a.txt", "0" * 2**20), ("b.txt", "0")], "more than the limit"),
    ]:
        with zipfile.ZipFile(tmp_path / "b.zip", "w", zipfile.ZIP_DEFLATED) as written:
            for name, content in members:
                written.writestr(name, content)
        (finding,) = verification(tmp_path / "b.zip").findings
        assert reason in finding.detail


def test_a_changed_folder_is_not_bundled_and_a_users_file_is_not_replaced(own_study):
    with pytest.raises(InputError, match="not a bundle"):
        write_bundle(own_study / "out", own_study / "study.yaml")
    edit(own_study / "out" / "tables" / "effect.csv", "Half", "Full")
    with pytest.raises(InputError, match=r"changed: tables/effect\.csv"):
        write_bundle(own_study / "out", own_study / "b.zip")


def test_the_manifest_leads_from_every_output_back_to_the_inputs(small_study):
    content = manifest.read_manifest(small_study / "out")
    makers = {name: step for step in content["steps"] for name in step["outputs"]}
    assert makers.keys() == content["files"].keys()

    def origins(name):
        step = makers[name]
        return set().union(*map(origins, step["inputs"])) or {step["rule"]}

    outputs = manifest.listed(content, "output")
    assert outputs.keys() == delivered(small_study / "out").keys() - {
        "manifest.json",
        *manifest.listed(content, "input"),
    }
    assert all(origins(name) == {"ingest_study"} for name in outputs)
    arrows = {
        (makers[n]["rule"], step["rule"]) for step in content["steps"] for n in step["inputs"]
    }
    assert {arrow for arrow in arrows if arrow[0] in dict(LATER_RULES)} == set(LATER_RULES)
    assert str(small_study) not in json.dumps(content)
