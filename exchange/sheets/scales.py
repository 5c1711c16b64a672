"""Whether each column's unit is known, and suits its values."""

import re
from collections.abc import Sequence
from contextlib import suppress

from exchange.sheets.assigning import Taken
from exchange.sheets.columns import PASSING, SIEVE_SIZE, SIZE
from exchange.sheets.sizes import SIEVE_NUMBER
from soilcalc.numbers import parse_number, same_unit
from soilcalc.units import Kind, can_convert, find_unit

_STATEMENT = re.compile(
    r"\b(?P<what>depth|level|mass|weight|load|densit|unit)\w*\b[^:=.;]{0,40}?(\bin\b|[:=])\s*(?P<unit>[^\s,;()]{1,12})",
    re.IGNORECASE,
)
_SOIL_WATER = ("water_content_pct", "liquid_limit_pct", "plastic_limit_pct")
_SHARES = ("gravel_pct", "sand_pct", "silt_pct", "clay_pct", "fines_pct")


def apply_statements(taken: Sequence[Taken], statements: Sequence[str]) -> None:
    """“All depths are in feet”, said above or below a table, holds for the columns that give no unit."""
    for match in (match for text in statements for match in _STATEMENT.finditer(text[:500])):
        unit = match["unit"].rstrip(".")
        what = match["what"].casefold()
        for one in taken:
            if not one.column or not one.column.unit or one.unit or not can_convert(unit, one.column.unit):
                continue
            is_length = find_unit(one.column.unit, Kind.LENGTH) is not None
            is_load = find_unit(one.column.unit, Kind.MASS) is None and find_unit(one.column.unit, Kind.FORCE)
            if is_length and not (one.column.unit == "m" and (what != "depth" or "depth" in one.key)):
                continue
            if what == "unit" or (what == "load") == bool(is_load):
                one.unit = unit


def share_depth_unit(taken: Sequence[Taken]) -> None:
    """“To” after “From (ft)” is in feet."""
    depths = [one for one in taken if one.key in ("depth_top_m", "depth_base_m")]
    unit = next((one.unit for one in depths if one.unit), "")
    for one in depths:
        one.unit = one.unit or unit


def _neighbour_in_another_unit(one: Taken, taken: Sequence[Taken]) -> Taken | None:
    """Beside “Tin (kg)”, a bare “Tin + wet soil” may be in either unit."""
    assert one.column
    is_bare = any(cell[-1:].isdecimal() for cell in one.cells)
    if one.unit or not is_bare or not one.column.unit or one.key == "pan_g":
        return None
    table = one.key.rpartition(".")[0]
    for other in taken:
        is_alike = other.column and other.column.unit == one.column.unit and other.key.rpartition(".")[0] == table
        if is_alike and other.key not in ("", "chainage_m") and can_convert(other.unit, one.column.unit):
            return None if same_unit(other.unit, one.column.unit) else other
    return None


def doubt_about_unit(one: Taken, taken: Sequence[Taken]) -> str:
    if not one.key or not one.column or not any(one.cells):
        return ""
    wanted = one.column.unit
    if one.unit == SIEVE_NUMBER and one.key in (SIZE.key, SIEVE_SIZE):
        return ""
    if one.unit and not can_convert(one.unit, wanted):
        found = find_unit(one.unit)
        seen = f"{one.unit} is a unit of {found.kind}" if found else f"“{one.unit}” is no unit that SoilBench knows"
        takes = f"is in {wanted} or another unit of that kind" if wanted else "has no unit"
        return f"{seen}, and “{one.column.label}” {takes}. Set the column's unit, or leave the column out."
    if other := _neighbour_in_another_unit(one, taken):
        return f"This gives no unit, and “{other.heading.name}” is in {other.unit}. Set this column's unit."
    if wanted == "%" and not one.unit and _are_fractions(one, taken):
        return "These values are all 1 or less, and look like fractions. Set the column's unit: fraction, or %."
    return ""


def _are_fractions(one: Taken, taken: Sequence[Taken]) -> bool:
    if one.key.endswith(_SHARES):
        together = [other for other in taken if other.key.endswith(_SHARES)]
        if len(together) < 2:
            return False
    elif one.key == PASSING.key:
        together = [other for other in taken if other.key == one.key]
        if one is not together[0]:
            return False
    elif any(name in one.key for name in _SOIL_WATER):
        together = [one]
    else:
        return False
    numbers = []
    for cell in {cell for other in together for cell in other.cells}:
        with suppress(ValueError):
            numbers.append(parse_number(cell, "%") if "%" not in cell else 100)
    # A peat may hold more than its own mass of water, but no soil has limits of 3 %.
    most = 3 if "limit" in one.key else 1
    return any(numbers) and max(numbers) <= most
