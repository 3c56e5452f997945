"""Finds the character encoding of a text file: the one place where bytes become text."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from dynborrow.errors import InputError
from dynborrow.study.problems import listed, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [f"cp{n}" for n in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_BLOCK = 1 << 20
_WORD_WITH_ACCENTS = re.compile(rb'[^\0- ,;"\x80-\xff]{0,20}[\x80-\xff][^\0- ,;"]{0,60}')
# What other code pages look like in the Western one: runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f\xa0]{3}|\ufffd|[¡-¿ƒˆ˜](?<![µ´·°ºª«¿¡])[^\W\d]|[^\W\d][£¥¨¯¸ˆ˜]|[a-zà-ÿ][À-ÖØ-ÞŒŸŠŽ]\b"
)
_CLEAR_LEAD = 0.2


@dataclass(frozen=True)
class Encoding:
    """A codec, and a sentence for the user if it had to be inferred."""

    codec: str
    note: str = ""


def detect_encoding(path: Path, name: str, declared: str | None = None) -> Encoding:
    """A byte-order mark decides; then the user's word; then UTF-8; then a Windows code page."""
    with path.open("rb") as file:
        start = file.read(_BLOCK)
    marked = next((codec for mark, codec in _MARKS if start.startswith(mark)), None)
    if codec := marked or declared or _unmarked_utf16(start):
        if _first_bad_block(path, codec) is not None:
            raise InputError(
                f"{name}: the file is not valid {codec} text"
                f"{'' if declared and not marked else ', though it starts that way'}. "
                "Save it again as UTF-8."
            )
        return Encoding(codec)
    if b"\0" in start:
        raise InputError(f"{name}: this is not a text file. Save it as UTF-8 text.")
    block = _first_bad_block(path, "utf-8")
    return Encoding("utf-8") if block is None else _code_page(path, name, block)


def _unmarked_utf16(start: bytes) -> str | None:
    """In UTF-16 every other byte of a digit, a Latin letter or a line ending is zero."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) < max(len(start) / 8, 10 * min(even, odd), 1):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _first_bad_block(path: Path, codec: str) -> bytes | None:
    decoder = codecs.getincrementaldecoder(codec)()
    block = b""
    try:
        with path.open("rb") as file:
            while following := file.read(_BLOCK):
                block = following
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return block
    return None


def _code_page(path: Path, name: str, block: bytes) -> Encoding:
    words = list(dict.fromkeys(_WORD_WITH_ACCENTS.findall(block)))[:500]
    broken = [word for word in words if not _is_utf8(word)]
    if broken and re.search("[\u00a0-\u017f]", b" ".join(words).decode(errors="ignore")):
        raise InputError(
            f"{name}: the file seems to mix UTF-8 with another encoding, at "
            f"{quoted(broken[0].decode(errors='replace'))}. Retype that, and save it as UTF-8."
        )
    pages = [page for page in _likely_pages(broken) if _first_bad_block(path, page) is None]
    spelt = [f"{page} gives {quoted(broken[0].decode(page, errors='ignore'))}" for page in pages]
    if len(pages) != 1:
        raise InputError(
            f"{name}: the file is not UTF-8, and its code page is unclear"
            f"{': ' + listed(spelt) if spelt else ''}. Save it as UTF-8 (in Excel, 'CSV UTF-8'), "
            f"or for a data file set, say, 'encoding: {pages[0] if pages else 'cp1250'}'."
        )
    return Encoding(
        pages[0],
        f"{name} is not UTF-8, and was read in a Windows code page: {spelt[0]}. If that spelling "
        "is wrong, save the file as UTF-8.",
    )


def _is_utf8(word: bytes) -> bool:
    return word.decode(errors="ignore").encode() == word


def _likely_pages(words: list[bytes]) -> list[str]:
    """Accents among Latin letters mean Western text, on which detectors err in short files."""
    if not words:
        return []
    if not any(_NOT_WESTERN.search(word.decode("cp1252", errors="replace")) for word in words):
        return ["cp1252"]
    from charset_normalizer import from_bytes

    found = list(from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES))
    return [
        match.encoding
        for match in found
        if match.chaos <= found[0].chaos + _CLEAR_LEAD
        and match.coherence >= found[0].coherence - _CLEAR_LEAD
    ]
