"""Sieve sizes in a spreadsheet: as headings, and where nothing says whether 200 is a number, microns or mm."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from exchange.sheets.columns import CUMULATIVE, PASSING, RETAINED, RUNNING_MASS, SIEVE_MASS
from exchange.sheets.words import wordings, words_of
from soilcalc.numbers import parse_number, same_unit
from soilcalc.sieves import parse_size_mm, usual_sizes_mm
from soilcalc.units import Kind, find_unit

SIEVE_NUMBER = "No."  # in place of a unit
PAN = re.compile(r"(on |in )?(the )?(bottom )?(pan|receiver)\W*(\(.*\))?", re.IGNORECASE)
_SIZE = re.compile(
    r"""(?<![\w.,/])(?:
        (?:\#|no\.?|number)\s*\d+
        | \d[\d/.\s⁄-]*?\s*(?:"|”|''|′′|in\b\.?|inch(?:es)?)
        | \d*[.,]?\d+\s*-?\s*(?:mm|μm?|um?|mic(?:rons?)?)\b\.?
        | \d*[.,]?\d+(?:e[-+]?\d\d?)?
    )(?![\w/⁄])""",
    re.IGNORECASE | re.VERBOSE,
)
_BARE = re.compile(r"\d*[.,]?\d+(e[-+]?\d\d?)?", re.IGNORECASE)
_SIEVING = frozenset({"sieve", "passing", "retained", "cumulative", "mesh", "size", "grading", "gradation", "particle"})
_BESIDE_A_SIZE = _SIEVING | {"is", "bs", "astm", "mass", "soil", "total", "less", "analysis", "through", "no"}
_LARGEST_UNMARKED_MM = 125


@dataclass(frozen=True)
class SizeHeading:
    size: str
    says_sieve: bool  # by its words, or by such a mark as # or µ


def measure_in(text: str) -> str:
    """The key of what a heading or title says that its sieves' values are, or nothing."""
    wording = wordings(text)[0]
    words = set(wording.words)
    is_mass = wording.is_mass or any(find_unit(one.unit, Kind.MASS) for one in wordings(text))
    if "passing" in words:
        return "" if "retained" in words or is_mass else PASSING.key
    if re.search(r"%|per ?cent|pct", text, re.IGNORECASE):
        return CUMULATIVE.key if "cumulative" in words else RETAINED.key if "retained" in words else ""
    if is_mass:
        return RUNNING_MASS if "cumulative" in words else SIEVE_MASS
    return ""


def says_sieve(text: str) -> bool:
    return not _SIEVING.isdisjoint(words_of(text))


def unit_of_sizes(text: str) -> str:
    """What a heading over sieves says of their sizes."""
    if length := re.search(r"\b(mm|[uμµ]m|microns?|inch(es)?)\b", text.replace("_", " "), re.IGNORECASE):
        return length[1]
    return SIEVE_NUMBER if not {"no", "mesh"}.isdisjoint(words_of(text)) else ""


@lru_cache(maxsize=4096)
def size_heading(text: str, *, any_words: bool = False) -> SizeHeading | None:
    """`4.75`, `#200`, `% passing 425 µm` or `P200`. With `any_words`, the one size in whatever heading."""
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼½¾⅜⅝])", " ", text[:100]))
    text = re.sub(r"^(?:%\s*)?(?:p_?|-|minus )#?(?=(4|10|40|200)\b)", "passing #", text, flags=re.IGNORECASE)
    text = re.sub(r"^(?:%\s*)?(?:<|p[_ ]?(?=\d))", "passing ", text, flags=re.IGNORECASE)
    text = re.sub(r"(?<=\d)_(?=\d)", ".", text).replace("_", " ")
    sizes = [size.strip() for size in _SIZE.findall(text)]
    if len(sizes) == 2 and "(" in text:  # “No. 4 (4.75 mm)”
        sizes = [size for size in sizes if not _BARE.fullmatch(size)][:1]
    if len(sizes) != 1:
        return None
    rest = re.sub(r"%|per ?cent(age)?|pct|\b(g|gm|gms|kg|mm)\b", " ", _SIZE.sub(" ", text), flags=re.IGNORECASE)
    if not any_words and not _BESIDE_A_SIZE.issuperset(words_of(rest)):
        return None
    is_marked = not _BARE.fullmatch(sizes[0].removesuffix("mm").strip())
    return SizeHeading(sizes[0], is_marked or says_sieve(rest))


def _bare(size: str) -> Decimal | None:
    with suppress(ValueError):
        return parse_number(size)
    return None


def _is_sieve_number(size: str) -> bool:
    with suppress(ValueError):
        return bool(parse_size_mm(f"No. {size}"))
    return False


def are_sieves(found: Sequence[SizeHeading], *, is_said: bool) -> bool:
    """Whether these headings are sieves, and not trials, depths or penetrations."""
    sizes = [one.size for one in found]
    if sizes[:3] in (["1", "2", "3"], ["1", "2"]):
        return False
    if is_said or any(one.says_sieve for one in found):
        return bool(found)
    numbers = [number for size in sizes if (number := _bare(size.removesuffix("mm").strip())) is not None]
    usual = [number for number in numbers if {number, number / 1000} & usual_sizes_mm() or number in (60, 200)]
    is_fine = any(0 < number < Decimal("0.5") or number in (75, 200, 425, 600) for number in usual)
    return len(numbers) >= 3 and is_fine and len(usual) >= 0.7 * len(numbers)


def settle_sizes(sizes: Sequence[str], unit: str) -> tuple[list[str], str]:
    """One stack's sizes, each with any unit that it needs, and a note on what was inferred.

    Raise ValueError where they could be read in more than one way.
    """
    bare = {size: number for size in sizes if (number := _bare(size)) is not None}
    numbers = list(bare.values())
    could_be_numbers = bool(bare) and all(map(_is_sieve_number, bare))
    is_rising = numbers == sorted(numbers)
    if could_be_numbers and (unit == SIEVE_NUMBER or (not unit and is_rising and len(bare) > 1)):
        if not ({100, 140, 200} & set(numbers) or (unit and is_rising and 4 in numbers)):
            raise ValueError(f"Are {_listed(bare)} sieve numbers or mm? Set the column's unit, or write No. 10.")
        return _marked(sizes, dict.fromkeys(bare, "No. {}")), f"{_listed(bare)} were read as ASTM sieve numbers."
    if unit == SIEVE_NUMBER:  # a heading's “No.” is often put over sizes
        unit = ""
    if microns := _unmarked_microns(bare):
        note = f"{_listed(microns)} follow sizes in mm, and were read as microns."
        return _marked(sizes, dict.fromkeys(microns, "{} µm")), note
    if unit and not same_unit(unit, "mm"):
        return _marked(sizes, dict.fromkeys(bare, "{} " + unit)), ""
    is_among_numbers = not unit and any(re.match(r"#|no", size, re.IGNORECASE) for size in sizes)
    largest = 300 if unit else _LARGEST_UNMARKED_MM
    if doubtful := [size for size in bare if bare[size] > largest or (is_among_numbers and could_be_numbers)]:
        raise ValueError(f"Is {doubtful[0]} in mm, in microns, or a sieve's number? Set the unit, or write it by each.")
    return list(sizes), ""


def numbered(sizes: Sequence[str]) -> list[str]:
    """For sizes that the user has said are sieve numbers."""
    return [f"No. {size}" if _BARE.fullmatch(size) else size for size in sizes]


def _unmarked_microns(bare: dict[str, Decimal]) -> list[str]:
    """In 4.75, 1.18, 600, 75 the stack gets finer all the way, if those after the jump are microns."""
    for order in (list(bare), list(bare)[::-1]):
        jumps = [index for index, pair in enumerate(pairwise(order), start=1) if bare[pair[1]] > bare[pair[0]]]
        if len(jumps) != 1:
            continue
        last_mm = bare[order[jumps[0] - 1]]
        tail = order[jumps[0] :]
        # 2, 75 could be a coarse sieve out of its place; 2, 600 cannot.
        is_certain = bare[tail[0]] > _LARGEST_UNMARKED_MM and bare[tail[0]] / 1000 < last_mm <= 10
        if is_certain and all(bare[size] / 1000 in usual_sizes_mm() for size in tail):
            return tail
        if last_mm <= 5 and all(bare[size] in (45, 53, 63, 75, 90) for size in tail):
            raise ValueError(f"Is {tail[0]} in mm or in microns? Write its unit beside it.")
    return []


def _marked(sizes: Sequence[str], forms: dict[str, str]) -> list[str]:
    return [forms[size].replace("{}", size) if size in forms else size for size in sizes]


def _listed(sizes: Sequence[str] | dict[str, Decimal]) -> str:
    return ", ".join(list(sizes)[:10])
