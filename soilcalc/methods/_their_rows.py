"""What the strength and consolidation methods share in reading and writing AGS rows."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from soilcalc.ags import Row, Theirs
from soilcalc.errors import Json

_LEAST = -100_000


def their_numbers(theirs: Theirs, row: Row, keys: Mapping[str, str], *, signed: bool = False) -> Json:
    """By our key, those of the headings that hold a number."""
    found = {key: theirs.number(heading, row, least=_LEAST if signed else 0) for heading, key in keys.items()}
    return {key: value for key, value in found.items() if value is not None}


def take_numbers(theirs: Theirs, keys: Mapping[str, str], *, signed: bool = False) -> None:
    for key, value in their_numbers(theirs, theirs.row, keys, signed=signed).items():
        theirs.take(key, value)


def our_numbers(results: Json, keys: Mapping[str, str]) -> Json:
    return {heading: results.get(key) for heading, key in keys.items()}


def in_order(rows: Iterable[Row], heading: str) -> list[Row]:
    """By their numbers where all have one, and otherwise as they came."""
    rows = list(rows)
    if all(re.fullmatch(r"[0-9]{1,6}", row[heading]) for row in rows):
        rows.sort(key=lambda row: int(row[heading]))
    return rows


def remark(reported: Json, names: Mapping[str, tuple[str, str]], *others: str | None) -> str:
    """For results that AGS has no heading for. `names` has each one's symbol and unit: “c = 12 kPa; phi = 3.5 deg”."""
    parts = [f"{name} = {reported[key]} {unit}".strip() for key, (name, unit) in names.items() if reported.get(key)]
    return "; ".join(filter(None, [*parts, *others]))


def remarked(text: str, name: str, unit: str) -> Decimal | None:
    """A result that `remark` wrote."""
    ending = f" {unit}" if unit else ""
    match = re.search(rf"(?:^|; ){re.escape(name)} = ([0-9]{{1,6}}(?:\.[0-9]{{1,6}})?){re.escape(ending)}(?:;|$)", text)
    return Decimal(match[1]) if match else None


def take_remarked(theirs: Theirs, heading: str, names: Mapping[str, tuple[str, str]]) -> None:
    for key, (name, unit) in names.items():
        if (value := remarked(theirs.row[heading], name, unit)) is not None:
            theirs.take(key, value)
