"""Names as people type them: when two spellings are the same name."""

import re
import unicodedata

from dynborrow.study import limits
from dynborrow.study.problems import quoted

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u00ad\u200e\u200f"))
# Controls, lone surrogates, non-characters, and overrides that reverse the text after them.
FORBIDDEN = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff\u202d\u202e]"
)


def tidy(text: str) -> str:
    """The text without the differences that nobody can see."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def folded(text: str) -> str:
    """The key under which two names count as the same."""
    return tidy(text).casefold()


def checked_name(text: str) -> str:
    """A tidy name that every output can show, or a ValueError that says why not."""
    name = tidy(text)
    if not name:
        raise ValueError("the name is empty.")
    if len(name) > limits.NAME_CHARACTERS:
        raise ValueError(f"{quoted(name)} is longer than {limits.NAME_CHARACTERS} characters.")
    if FORBIDDEN.search(name):
        raise ValueError(f"{quoted(name)} holds a control character. Retype it.")
    return name
