"""The PDF's fonts, and which characters they can show."""

import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import typst


@contextmanager
def available(system: bool) -> Iterator[typst.Fonts]:
    """Typst's own fonts, backed up by DejaVu Sans and, if asked for, by the system's."""
    # Only DejaVu is copied: matplotlib also ships a font that hides every gap behind a box.
    with TemporaryDirectory() as folder:
        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSans-Oblique.ttf"):
            shutil.copy(_matplotlib_fonts() / name, folder)
        yield typst.Fonts(system, font_paths=[folder])


def _matplotlib_fonts() -> Path:
    """Found without the cost of importing matplotlib."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"


def not_bundled(text: str) -> set[str]:
    beyond_ascii = {c for c in text if not c.isascii() and unicodedata.category(c) != "Cf"}
    return _not_in(beyond_ascii, _matplotlib_fonts() / "DejaVuSans.ttf")


def not_installed(characters: set[str]) -> set[str]:
    families = {font.family: font for font in typst.Fonts(include_embedded_fonts=False).fonts()}
    for font in families.values():
        if characters and font.path:
            characters = _not_in(characters, Path(font.path))
    return characters


def _not_in(characters: set[str], path: Path) -> set[str]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(str(path))
    except (OSError, RuntimeError):
        return characters
    return {character for character in characters if not font.get_char_index(ord(character))}
