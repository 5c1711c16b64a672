"""Which font of this machine has a character, and what to print where none has."""

import re
import unicodedata
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from anyascii import anyascii

from soilcalc.charts import fonts

_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_UNSEEN = ("Cc", "Cf", "Zs", "Zl", "Zp")  # controls, joiners and spaces need no glyph
_PICTURE_TABLES = ("CBDT", "sbix")  # emoji, which matplotlib cannot draw


@dataclass(frozen=True)
class Face:
    family: str
    path: Path
    number: int = 0  # within a collection


@cache
def _bundled_faces() -> list[Face]:
    return [Face(family, fonts.font_file(family)) for family in fonts.PACKAGES]


@cache
def _symbols_face() -> Face:
    """Typst and matplotlib each carry this one."""
    import matplotlib

    return Face("DejaVu Sans Mono", Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSansMono.ttf")


@cache
def _system_faces() -> list[Face]:
    """The plainest of each family, as Typst finds them. A "last resort" font has a box for every character."""
    import typst

    found = typst.Fonts(include_embedded_fonts=False).fonts()
    plainest: dict[str, Face] = {}
    for one in sorted(found, key=lambda one: (one.style != "normal", abs(one.weight - 400), one.family)):
        if one.path and "lastresort" not in one.family.lower().replace(" ", ""):
            plainest.setdefault(one.family, Face(one.family, Path(one.path), one.index))
    return list(plainest.values())


@cache
def _codes(face: Face) -> "array[int]":
    """Sorted and packed, since a PC may have hundreds of fonts."""
    from fontTools.ttLib import TTFont

    try:
        with TTFont(face.path, fontNumber=face.number, lazy=True) as font:
            is_of_pictures = any(table in font for table in _PICTURE_TABLES)
            return array("I", [] if is_of_pictures else sorted(font.getBestCmap() or ()))
    except Exception:  # a damaged font can raise anything, and must not stop a save
        return array("I")


def _has(face: Face, character: str) -> bool:
    codes = _codes(face)
    place = bisect_left(codes, ord(character))
    return place < len(codes) and codes[place] == ord(character)


def _faces(likeliest: str) -> Iterator[Face]:
    """In the order that opens fewest files."""
    yield from _bundled_faces()
    yield from sorted(_system_faces(), key=lambda face: face.family != likeliest)
    yield _symbols_face()


@lru_cache(maxsize=8192)
def face_of(character: str) -> Face | None:
    return next((face for face in _faces(fonts.family_of(character)) if _has(face, character)), None)


def _prints(character: str) -> bool:
    is_unseen = unicodedata.category(character) in _UNSEEN or "\ufe00" <= character <= "\ufe0f"
    return is_unseen or face_of(character) is not None


def unprintable(text: str) -> list[str]:
    """Each character that would come out as an empty box, once."""
    return [] if text.isascii() else [one for one in dict.fromkeys(_NOT_ASCII.findall(text)) if not _prints(one)]


def legible(text: str) -> str:
    """With Latin letters for any that no font has."""
    missing = unprintable(text)
    return text.translate({ord(one): anyascii(one) or "?" for one in missing}) if missing else text


def named(character: str) -> str:
    """By name too, as the reader's own screen may show it as a box."""
    name = unicodedata.name(character, "")
    return f"“{character}” ({name.title()})" if name else f"the character U+{ord(character):04X}"
