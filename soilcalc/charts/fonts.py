"""The bundled fonts, and the room that text takes in them."""

import unicodedata
from functools import cache, lru_cache
from pathlib import Path

import fontpkg_ibm_plex_sans
import fontpkg_noto_sans_devanagari
import fontpkg_noto_sans_tamil
import fontpkg_noto_sans_telugu
from PIL import ImageFont

PLAIN = "IBM Plex Sans"
PACKAGES = {
    PLAIN: fontpkg_ibm_plex_sans,
    "Noto Sans Devanagari": fontpkg_noto_sans_devanagari,
    "Noto Sans Tamil": fontpkg_noto_sans_tamil,
    "Noto Sans Telugu": fontpkg_noto_sans_telugu,
}
_EM = 1000


def font_file(family: str) -> Path:
    return next(file for file in (PACKAGES[family].ROOT / "files").glob("*.ttf") if "Italic" not in file.name)


def family_of(character: str) -> str:
    """Noto names its fonts as Unicode names the scripts."""
    script = unicodedata.name(character, "").partition(" ")[0]
    if ord(character) < 0x590 or unicodedata.category(character)[0] not in "LM" or script == "LATIN":
        return PLAIN
    return f"Noto Sans {script.title()}"


@cache
def _font(family: str) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(family), _EM, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=4096)
def _advance(character: str) -> float:
    family = family_of(character)
    return _font(family).getlength(character) / _EM if family in PACKAGES else 1


def text_width(text: str, size: float) -> float:
    """Letter by letter. Shaping joins letters, so this errs on the wide side."""
    return size * sum(map(_advance, text))
