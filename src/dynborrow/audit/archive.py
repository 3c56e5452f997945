"""A zip archive with the same bytes every time, and the unpacking of one from a stranger."""

import shutil
import stat
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from dynborrow.audit.names import is_inside

MAX_BYTES = 2**30
MAX_FILES = 10_000
_UNIX = 3


class ArchiveError(Exception):
    """An archive that is damaged, or that must not be unpacked."""


def pack(members: Mapping[str, bytes], path: Path) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name in sorted(members):
            entry = zipfile.ZipInfo(name, date_time=(2000, 1, 1, 0, 0, 0))
            entry.create_system = _UNIX
            entry.external_attr = (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, members[name], zipfile.ZIP_DEFLATED, compresslevel=9)


def unpack(path: Path, folder: Path) -> list[str]:
    """Unpack into an empty folder. Returns the names of the members that are damaged."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise ArchiveError(f"The archive is damaged: {error}.") from None
    with archive:
        _refuse_unsafe(archive.infolist())
        files = [entry for entry in archive.infolist() if not entry.is_dir()]
        return [entry.filename for entry in files if not _extract(archive, entry, folder)]


def _refuse_unsafe(entries: list[zipfile.ZipInfo]) -> None:
    # zipfile never yields more than the declared size, so the declared sizes can be trusted.
    if sum(entry.file_size for entry in entries) > MAX_BYTES:
        raise ArchiveError(f"The archive unpacks to more than the limit of {MAX_BYTES >> 20} MB.")
    if len(entries) > MAX_FILES:
        raise ArchiveError(f"The archive holds more than the limit of {MAX_FILES:,} files.")
    seen = set()
    for entry in entries:
        name = entry.orig_filename.removesuffix("/")
        if not is_inside(name):
            raise ArchiveError(f"The member {name!r} would land outside the folder.")
        if stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
            raise ArchiveError(f"The member {name!r} is a link or a device, not a file.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ArchiveError(f"The member {name!r} has a compression that no bundle uses.")
        if name.casefold() in seen:
            raise ArchiveError(f"The archive holds {name!r} twice.")
        seen.add(name.casefold())


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, folder: Path) -> bool:
    target = folder / entry.filename
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        sink = target.open("xb")
    except (FileExistsError, NotADirectoryError):
        raise ArchiveError(f"The member {entry.filename!r} collides with another.") from None
    try:
        with sink, archive.open(entry) as source:
            shutil.copyfileobj(source, sink)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        return False
    return True
