"""Sieve sizes: the ready sets, and the ways people write them."""

import re
import unicodedata
from decimal import Decimal
from functools import cache

from soilcalc.numbers import parse_number
from soilcalc.standards import Standard

SIEVE_SETS = {
    "IS": "80 40 20 10 4.75 2 1 0.6 0.425 0.3 0.212 0.15 0.075",
    "IS, 2.36 and 1.18 series": "80 40 20 10 4.75 2.36 1.18 0.6 0.425 0.3 0.15 0.075",
    "ASTM": "75 50 37.5 25 19 9.5 4.75 2 0.85 0.425 0.25 0.15 0.106 0.075",
    "BS": "75 63 50 37.5 28 20 14 10 6.3 5 3.35 2 1.18 0.6 0.425 0.3 0.212 0.15 0.063",
}
_BY_NUMBER = {
    "4": "4.75", "5": "4", "6": "3.35", "7": "2.8", "8": "2.36", "10": "2", "12": "1.7", "14": "1.4", "16": "1.18",
    "18": "1", "20": "0.85", "25": "0.71", "30": "0.6", "35": "0.5", "40": "0.425", "45": "0.355", "50": "0.3",
    "60": "0.25", "70": "0.212", "80": "0.18", "100": "0.15", "120": "0.125", "140": "0.106", "170": "0.09",
    "200": "0.075", "230": "0.063", "270": "0.053", "325": "0.045", "400": "0.038",
}  # fmt: skip
_BY_INCHES = {
    "12": "300", "6": "150", "5": "125", "4": "100", "3": "75", "2 1/2": "63", "2.5": "63", "2": "50",
    "1 1/2": "37.5", "1.5": "37.5", "1": "25", "3/4": "19", "0.75": "19", "5/8": "16", "1/2": "12.5", "0.5": "12.5",
    "3/8": "9.5", "0.375": "9.5", "5/16": "8", "1/4": "6.3", "0.25": "6.3",
}  # fmt: skip
_OTHER_SIZES = "90 53 45 31.5 26.5 22.4 13.2 11.2 6.7 5.6 0.63 0.315 0.2 0.16 0.1 0.08 0.02 0.006 0.002"
_NUMBERED = re.compile(r"(?:#|no\.?|number)\s*(\d+)")
_INCHES = re.compile(r"([\d/. -]+?)\s*(?:\"|”|''|′′|in\.?|inch|inches)")
_MICRONS = re.compile(r"([\d.,]+)\s*-?\s*(?:μm?|um?|mic\.?|microns?)")


def ready_set(standard: Standard) -> list[str]:
    return SIEVE_SETS[standard].split()


@cache
def usual_sizes_mm() -> frozenset[Decimal]:
    """The openings of the IS, ASTM, BS and ISO series, and the size at which clay begins."""
    sizes = [*" ".join(SIEVE_SETS.values()).split(), *_BY_NUMBER.values(), *_BY_INCHES.values(), *_OTHER_SIZES.split()]
    return frozenset(map(Decimal, sizes))


def designation(size_mm: str) -> str:
    """`#200` or `3/4"`, as ASTM names it; the size as it is, where it has no such name."""
    for number, size in _BY_NUMBER.items():
        if size == size_mm:
            return f"#{number}"
    for inches, size in _BY_INCHES.items():
        if size == size_mm:
            return f'{inches.replace(" ", "-")}"'
    return size_mm


def parse_size_mm(value: object, unit: str = "mm") -> Decimal:
    """Read `0.075`, `75 µ`, `75 micron`, `#200`, `No. 4` or `3/4"` as millimetres."""
    if not isinstance(value, str) or len(value) > 40:
        return parse_number(value, unit)
    spaced = re.sub(r"(?<=\d)(?=[¼½¾⅜⅝])", " ", value)
    text = unicodedata.normalize("NFKC", spaced).replace("⁄", "/").strip().lower()
    if match := _MICRONS.fullmatch(text):
        return (parse_number(match[1]) / 1000).normalize()
    for pattern, sizes in ((_NUMBERED, _BY_NUMBER), (_INCHES, _BY_INCHES)):
        if match := pattern.fullmatch(text):
            if size := sizes.get(match[1].replace("-", " ")):
                return Decimal(size)
            raise ValueError(f"“{value.strip()}” is not an ASTM sieve. Give its opening in mm.")
    return parse_number(value, unit)
