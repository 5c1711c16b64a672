"""Distances along a road, as its engineers write them: 12+100 is 12 km and 100 m; in feet, 12+50 is station 12.5."""

import re
from decimal import Decimal

from soilcalc.numbers import parse_number

_WRITTEN = re.compile(r"(?:(?:ch|km|sta)\.?\s*)?(\d{1,6})\s*\+\s*(\d[\d.,]*\s*\D*)", re.IGNORECASE)


def _station(unit: str) -> int:
    return 1000 if unit == "m" else 100


def is_chainage(text: str) -> bool:
    return _WRITTEN.fullmatch(text.strip()) is not None


def parse_chainage(value: object, unit: str = "m") -> Decimal:
    """A plain number is a length in that unit. Raises ValueError."""
    match = _WRITTEN.fullmatch(str(value).strip())
    if match is None:
        try:
            return parse_number(value, unit)
        except ValueError:
            raise ValueError(f"“{str(value)[:40]}” is not a chainage such as {_example(unit)}.") from None
    rest = parse_number(match[2], unit)
    if rest >= _station(unit):
        raise ValueError(f"What follows the + must be under {_station(unit)}, as in {_example(unit)}.")
    return int(match[1]) * _station(unit) + rest


def _example(unit: str) -> str:
    return "12+100" if unit == "m" else "12+50"


def as_chainage(length: Decimal, unit: str = "m") -> str:
    if length < 0:
        return f"−{as_chainage(-length, unit)}"
    stations, rest = divmod(length, _station(unit))
    whole, point, part = f"{rest.normalize():f}".partition(".")
    return f"{int(stations)}+{whole.zfill(3 if unit == 'm' else 2)}{point}{part}"
