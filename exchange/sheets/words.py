"""What a heading says: its words in one spelling, and the unit that it gives."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from exchange.sheets.vocabulary import CONDITIONS, FILLERS, PHRASES, SYNONYMS
from soilcalc.units import find_unit

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PERCENT = re.compile(r"%(?:\s*age\b)?|(?<![a-z])(?:per ?cent(?:age)?|pct|perc)(?![a-z])", re.IGNORECASE)
_BELOW_GROUND = re.compile(r"(?<=[\s(\[_]m|ft)\.?\s*(b\.?g\.?[ls]|a?\.?o\.?d|a?\.?m?\.?s\.?l)\b\.?", re.IGNORECASE)
_STANDARD = re.compile(r"\b(as per\s+)?(is|bs|astm|aashto|iso)[\s:]*[dt]?[\s-]?\d{3,5}\b[^()\[\]]*", re.IGNORECASE)
_TERM = r"(?:[a-zγρ]\d?|[wmvγρ][a-z]|\d+)"
_SYMBOL = re.compile(rf"{_TERM}(\s*[-+−=/×*]\s*{_TERM})*|[-–]?", re.IGNORECASE)  # W1, or a formula of such
_SIZE_UNIT = re.compile(r"mm|[uμ]m|microns?", re.IGNORECASE)
_SYMBOL_WORD = re.compile(r"[wm]\d|[wmvp][a-z]?|[dhlnt]")


@dataclass(frozen=True)
class Wording:
    """One way to read a heading."""

    words: tuple[str, ...]
    unit: str = ""
    unread: str = ""  # what stood in brackets and is not understood: it may be a unit
    is_mass: bool = False
    is_bare_unit: bool = False  # the unit stood outside brackets, so it may be no unit at all
    is_loose: bool = False  # symbols such as W1 were dropped
    number: str = ""  # as in “Tin 2”


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:200].replace("º", "°"))
    return " ".join(text.split()).strip(" :=*")


@lru_cache(maxsize=8192)
def _all_words(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _tidy(text)).casefold()
    text = re.sub(r"['’]s\b", "", text)
    text = re.sub(r"\b([a-z])[./](?=[a-z]\b)", r"\1", text)  # L.L.
    text = re.sub(r"(?<=[a-z]{3})(?=\d)", " ", text).replace("#", " no ").replace("n°", " no ").replace("ø", " ")
    text = re.sub(r"[\W_]+", " ", re.sub("[γρ]", " density ", text))
    for phrase, word in PHRASES:
        text = phrase.sub(word, text)
    return tuple(_usual(word) for word in text.split())


def _usual(word: str) -> str:
    if word not in SYNONYMS and len(word) > 3 and not word.endswith(("ss", "us")):
        word = word.removesuffix("s")
    return SYNONYMS.get(word, word)


def words_of(text: str) -> tuple[str, ...]:
    words = _all_words(text)
    return tuple(word for word in words if word not in FILLERS) or tuple(word for word in words if word == "mass")


def condition_word(word: str) -> str:
    """A method's own word for a condition: “modified” is “heavy”."""
    return next((own for own, words in CONDITIONS.items() if word in words.split("|")), word)


def as_unit(text: str) -> str:
    """The unit that a cell or a bracket holds and nothing else, or nothing."""
    text = _BELOW_GROUND.sub("", " " + _tidy(text).strip("()[] ")).strip()
    text = re.sub(r"^(in|en)\s+(?=\S)|(?<=%)\s*(by\s+)?(dry\s+)?(mass|weight|wt\.?|w/w)$", "", text, flags=re.I)
    return text if text and find_unit(text) else ""


def _trailing_unit(text: str) -> tuple[str, str]:
    """`Load in kg` and `density_g_cm3`, each as its name and its unit."""
    words = [word for word in re.split(r"[\s_,]+|(?<=[a-z]{3})[-/](?=[^/]+$)", text) if word]
    for count in (3, 2, 1):
        name, end = words[:-count], words[-count:]
        unit = as_unit(" ".join(end)) or as_unit("/".join(end))
        if name and unit:
            return " ".join(name), unit
    return text, ""


@lru_cache(maxsize=8192)
def wordings(heading: str) -> tuple[Wording, ...]:
    """The ways to read a heading, the most literal first."""
    text = _STANDARD.sub("", _BELOW_GROUND.sub("", _tidy(heading)))
    is_mass = "mass" in _all_words(text)
    unit = ""
    remarks = []
    for inside in _BRACKETS.findall(text):
        found = as_unit(inside) or as_unit(inside.rpartition(",")[2])
        is_symbol = bool(_SYMBOL.fullmatch(inside.strip()))
        if found and not (is_symbol and unit):
            unit = found
        elif inside.strip() and not found:
            remarks.append(inside.strip())
    text = _BRACKETS.sub(" ", text).partition("=")[0]
    if _PERCENT.search(" ".join([text, *remarks])):
        text = _PERCENT.sub(" ", text)
        remarks = [_PERCENT.sub(" ", remark).strip() for remark in remarks]
        unit = unit or "%"
        is_mass = False
    unread = " ".join(remark for remark in remarks if not _SYMBOL.fullmatch(remark))
    name, bare_unit = _trailing_unit(text)
    if _SIZE_UNIT.fullmatch(text.strip()):  # a column of sizes may be headed by its unit alone
        unit = text.strip()
    names = [(text, unit, False)]
    if bare_unit and (not unit or _SYMBOL.fullmatch(bare_unit) or _SYMBOL.fullmatch(unit)):
        names.append((name, unit or bare_unit, not unit))
    found_wordings = []
    for more, left in ((" ".join(remarks), ""), ("", unread)):
        for name, unit, is_bare in names:
            found_wordings.append(Wording(words_of(f"{name} {more}"), unit, left, is_mass, is_bare))
    return tuple(dict.fromkeys([*found_wordings, *(loose for one in found_wordings for loose in _loosened(one))]))


def _loosened(wording: Wording) -> list[Wording]:
    """Without symbols and a trial's number, and with the sample as the soil that it is."""
    numbers = [word for word in wording.words if word.isdecimal() and len(word) < 3]
    words = [word for word in wording.words if word not in numbers and not _SYMBOL_WORD.fullmatch(word)]
    if numbers:
        words = [word for word in words if word != "trial"]
    as_soil = ["soil" if word in ("sample", "specimen") else word for word in words]
    return [
        Wording(
            tuple(some), wording.unit, wording.unread, wording.is_mass, wording.is_bare_unit, True, "".join(numbers)
        )
        for some in (words, as_soil)
        if some and len(numbers) < 2
    ]


def plain_heading(text: str) -> tuple[str, str]:
    """A heading's bare words, and the unit that it gives."""
    literal = [wording for wording in wordings(text) if not wording.is_loose][-1]
    return "".join(literal.words), literal.unit or literal.unread
