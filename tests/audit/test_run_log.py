import pytest

from dynborrow.audit import runlog


@pytest.fixture
def log(tmp_path):
    for event in ("started", "finished", "started", "unfinished"):
        runlog.append(tmp_path, event, {})
    return tmp_path / runlog.NAME


def test_entries_are_only_ever_added(log, tmp_path):
    before = log.read_bytes()
    runlog.append(tmp_path, "started", {"source": "abc"})
    entries, broken = runlog.read_chain(log)
    assert log.read_bytes().startswith(before)
    assert (len(entries), entries[-1]["source"], broken) == (5, "abc", [])


@pytest.mark.parametrize(("kept", "line"), [([1, 2, 3], 1), ([0, 2, 3], 2), ([0, 1, 3, 2], 3)])
def test_a_removed_or_moved_line_breaks_the_chain(log, kept, line):
    lines = log.read_bytes().splitlines(keepends=True)
    log.write_bytes(b"".join(lines[index] for index in kept))
    assert runlog.read_chain(log)[1][0] == line


def test_a_line_torn_by_a_full_disk_is_vouched_for_by_the_next(log, tmp_path):
    log.write_bytes(log.read_bytes()[:-20])
    assert runlog.read_chain(log)[1] == [4]
    runlog.append(tmp_path, "started", {})
    assert runlog.read_chain(log)[1] == []
    log.write_bytes(log.read_bytes().replace(b"finished", b"vanished", 1))
    assert runlog.read_chain(log)[1]
