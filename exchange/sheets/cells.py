"""Reading a table's cells into rows: ditto marks, units, and what is no value at all."""

import re
from collections.abc import Iterator, Sequence

from exchange.sheets.assigning import Taken
from exchange.sheets.columns import BOREHOLES, SIEVE_SIZE, SIZE, UNIT
from exchange.sheets.facts import STATISTIC
from exchange.sheets.grid import NO_VALUE, Grid, Stored, column_letter
from exchange.sheets.parts import Part
from exchange.sheets.rows import Row, Table
from exchange.sheets.words import as_unit
from soilcalc.numbers import same_unit

OF_AN_EXPORT = ("result.status", "result.tested_by")  # not stored, but they tell where a summary's results are from
NOT_MEASURED = re.compile(r"[-–—]{1,3}|n/?a|n\.a\.?", re.IGNORECASE)
SPREADSHEET_ERROR = re.compile(
    r"#(div/0!|n/a|name\?|null!|num!|ref!|value!|spill!|calc!|error!|#+)|err:\d+", re.IGNORECASE
)
_NO_NUMBER = re.compile(r"n[./]?[td]\.?|not (tested|determined|done|measured)|nan|null|none", re.IGNORECASE)
DITTO = re.compile(r"""[-–— ]*(do|ditto|idem|(same )?as above|same|["”“„〃″]|''|,,)\.?[-–— ]*""", re.IGNORECASE)
_BARE = re.compile(r"([-+−\d\s.,'’–]|to|(?<=\d)e(?=[-+\d]))*\d\.?", re.IGNORECASE)
_AFTER = r"( ?[^\d.,].{0,11})?"
_COMMA_DECIMAL = re.compile(rf"[-+]?(\d+,(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}),\d+|\d+(\.\d{{3}})+,\d+){_AFTER}")
_POINT_DECIMAL = re.compile(rf"[-+]?([\d,]*\.(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}})?\.\d+|\d+(,\d{{3}})+\.\d+){_AFTER}")


def slotted_key(one: Taken) -> str:
    key = one.column.key if one.column else ""
    return f"{key}@{one.slot}" if one.slot else key


def _without_dittos(cells: list[str]) -> list[str]:
    above = ""
    plain = []
    for cell in cells:
        if not (above and DITTO.fullmatch(cell)):
            above = cell or above
            plain.append(cell)
        else:
            plain.append(above)
    return plain


def with_unit(cell: str, unit: str) -> str:
    """A bare number is kept as typed, with its column's unit beside it."""
    if not unit or len(cell) > 60 or not _BARE.fullmatch(cell):
        return cell
    return Stored(f"{cell} {unit}") if isinstance(cell, Stored) else f"{cell} {unit}"


def _values(one: Taken, units: Taken | None) -> list[str]:
    cells = _without_dittos(one.cells)
    assert one.column
    if one.column.is_numeric:
        cells = ["" if _NO_NUMBER.fullmatch(cell) else cell for cell in cells]
    if units:
        cells = [with_unit(cell, unit) for cell, unit in zip(cells, _without_dittos(units.cells), strict=True)]
    is_size = one.key in (SIZE.key, SIEVE_SIZE)  # whose unit is settled stack by stack
    if one.unit and not is_size and not same_unit(one.unit, one.column.unit):
        cells = [with_unit(cell, one.unit) for cell in cells]
    return cells


def _is_statistic(cells: list[str], taken: Sequence[Taken]) -> bool:
    words = [(cell, one) for cell, one in zip(cells, taken, strict=False) if cell]
    for place, (cell, one) in enumerate(words):
        is_label = place == 0 or (one.key not in ("", "description", "method") and one.column != UNIT)
        if (is_label or one.heading.may_name or one.heading.own == "Serial no.") and STATISTIC.fullmatch(cell):
            return True
    return False


def read_rows(table: Table, part: Part, taken: Sequence[Taken], grid: Grid) -> Iterator[Row]:
    values = {}
    for one, following in zip(taken, [*taken[1:], None], strict=True):
        if (one.key and one.column != UNIT) or slotted_key(one) in OF_AN_EXPORT:
            values[slotted_key(one)] = _values(one, following if following and following.column == UNIT else None)
    stated = {slotted_key(one) for one in taken if one.heading.is_fact}
    above: dict[str, str] = {}
    for place, (number, cells) in enumerate(part.lines):
        row = Row(number, {})
        if _is_statistic(cells, taken):
            table.note("Totals and statistics were passed over.", row)
            continue
        _check_overflow(table, row, cells, len(part.headings), grid)
        for key, column_values in values.items():
            _put(table, row, key, column_values[place])
        own = row.cells.keys() - stated
        if own == {"borehole"} and not row.is_bad and table.kind != BOREHOLES:  # a block's heading, or a footnote
            table.note("A row with nothing but a borehole's name made no sample.", row)
            above = row.cells
        elif own or row.is_bad:
            row.cells, above = above | row.cells, {}
            yield row


def _put(table: Table, row: Row, key: str, cell: str) -> None:
    if not cell or NOT_MEASURED.fullmatch(cell):
        return
    if cell == NO_VALUE:
        table.problem(row, key, "This formula has no stored value. Open the workbook and save it again.")
    elif SPREADSHEET_ERROR.fullmatch(cell):
        table.problem(row, key, f"This cell holds the spreadsheet error {cell}.")
    else:
        row.cells[key] = cell


def _check_overflow(table: Table, row: Row, cells: list[str], width: int, grid: Grid) -> None:
    """In a text file, a cell past the last heading may mean that the whole row has shifted."""
    for index, cell in enumerate(cells[width:], start=width):
        if not cell:
            continue
        if grid.is_text and (index == width or cell[0].isdecimal()):
            message = f"“{cell[:40]}” stands under no heading. An unquoted comma may have split a value."
            table.problem(row, f"column {index + 1}", message)
        else:
            place = f"column {column_letter(index)} of sheet “{table.name}”"
            table.intake.report.leave_out(place, f"What stands under no heading, in {place}, was left out.", row.number)


def holds_units(one: Taken) -> bool:
    """A column headed “Unit” may be of strata."""
    return any((as_unit(cell) and len(cell) > 1) or cell in ("g", "m", "N", "%") for cell in set(one.cells))


def decimal_mark(table: Table, grid: Grid) -> str:
    numeric = {key for key in table.headings if table.columns[key.partition("@")[0]].is_numeric}
    typed = {cell for row in table.rows for key, cell in row.cells.items() if key in numeric}
    typed = {cell for cell in typed if not isinstance(cell, Stored)}
    has_commas = any(map(_COMMA_DECIMAL.fullmatch, typed))
    has_points = any(map(_POINT_DECIMAL.fullmatch, typed))
    if has_commas and has_points:
        return ""
    if has_commas or has_points:
        return "comma" if has_commas else "point"
    return "" if any("." in cell for cell in typed) else grid.decimal_mark
