"""What a report says of each sheet, so that a page can draw it and a mapping can be saved from it."""

from collections.abc import Sequence

from exchange.sheets.assigning import Taken
from exchange.sheets.grid import Grid, Line, cell_at, column_letter
from exchange.sheets.holding import Holding
from exchange.sheets.mapping import SheetMapping
from exchange.sheets.parts import HEADING_ROWS, Part
from soilcalc.errors import Json

MOST_TABLES = 6
_ROWS_SHOWN = 8
_LONGEST_CELL = 60


def shape_of(cells: Sequence[str]) -> list[str]:
    """The words by which another file of this layout is known."""
    return sorted({" ".join(cell.split()).casefold() for cell in cells if cell})


def sheet_view(grid: Grid, first: Part, mapping: SheetMapping) -> Json:
    if first.is_turned:
        rows = {heading.row for heading in first.headings}
        shape = shape_of([cell_at(cells, first.heading_row - 1) for number, cells in grid.lines if number in rows])
    else:
        shape = shape_of(first.heading_lines[0][1])
    return {
        "name": grid.name,
        "kind": "",
        "choices": "",
        "heading_row": first.heading_row,
        "columns": [],
        "turned": first.is_turned,
        "shape": shape,
        "mapping": mapping.model_dump(exclude_defaults=True),
        "tables": [],
        "table_count": 0,
    }


def add_table(sheet: Json, grid: Grid, part: Part, taken: Sequence[Taken], held: Holding, chosen: str) -> None:
    sheet["table_count"] += 1
    if sheet["table_count"] > MOST_TABLES:
        return
    columns = [_column(one) for one in taken]
    table = {
        "kind": held.kind,
        "choices": held.kind or held.candidates[0],
        "chosen": chosen,
        "title": " · ".join(part.titles[-2:])[:200],
        "columns": columns,
        "rows": _rows(grid, part, is_first=not sheet["tables"]),
        "more_rows": max(len(part.lines) - _ROWS_SHOWN, 0),
    }
    if not sheet["tables"]:
        own = [column for column in columns if not column["is_fact"]]
        sheet |= {"kind": table["kind"], "choices": table["choices"], "columns": own}
    sheet["tables"].append(table)


def _column(one: Taken) -> Json:
    return {
        "heading": one.heading.name,
        "key": one.column.key if one.column else "",
        "unit": one.unit,
        "is_chosen": one.is_chosen,
        "sieve": one.size,
        "is_fact": one.heading.is_fact,
        "value": one.cells[0][:_LONGEST_CELL] if one.heading.is_fact and one.cells else "",
    }


def _rows(grid: Grid, part: Part, *, is_first: bool) -> list[Json]:
    """The lines above the headings, the headings, and the first values."""
    above: list[Line] = []
    if is_first and part.is_turned:
        labels = dict(grid.lines[: 3 * HEADING_ROWS])
        for index in range(min(part.heading_row - 1, HEADING_ROWS)):
            above.append((index + 1, [cell_at(labels.get(one.row or 0, []), index) for one in part.headings]))
    elif is_first:
        above = [line for line in grid.lines[:HEADING_ROWS] if line[0] < part.heading_row]
    roles = {"above": above, "heading": part.heading_lines, "values": part.lines[:_ROWS_SHOWN]}
    return [
        {
            "number": number,
            "label": column_letter(number - 1) if part.is_turned else str(number),
            "role": role,
            "cells": [cell[:_LONGEST_CELL] for cell in cells],
        }
        for role, lines in roles.items()
        for number, cells in lines
        if any(cells)
    ]
