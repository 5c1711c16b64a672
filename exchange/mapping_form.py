"""The preview's grid of controls: drawn from a report's sheets, and read back into a mapping for each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from django.http import QueryDict

from exchange.limits import without_controls
from exchange.sheets.columns import (
    BOREHOLE,
    IDENTITY,
    REGISTER,
    RUNNING_MASS,
    SAMPLE,
    SIEVE_MASS,
    SIEVE_SIZE,
    SIZE,
    Column,
    import_columns,
    import_kinds,
)
from exchange.sheets.grid import cell_at
from exchange.sheets.mapping import NAMED_BY
from exchange.sheets.sizes import SIEVE_NUMBER, size_heading
from soilcalc.errors import Json
from soilcalc.units import usual_units

NOT_RECOGNISED = "?"
SIZE_UNITS = ["mm", "µm", "in", SIEVE_NUMBER]
# Choosing one of these turns a table of percentages into a sieve analysis.
_MASSES = (Column(SIEVE_MASS, "Mass retained", "g"), Column(RUNNING_MASS, "Cumulative mass retained", "g"))


@dataclass(frozen=True)
class Control:
    """The menus over one column, or beside one fact."""

    name: str
    heading: str
    key: str
    unit: str
    units: list[str]
    column: Column | None
    sieve: str
    value: str


@cache
def _menu(kind: str) -> dict[str, list[Column]]:
    groups: dict[str, list[Column]] = {}
    for column in (*import_columns(kind), *(_MASSES if kind == REGISTER else ())):
        if not column.is_read or (column.node and column.node.hints.choice):
            continue
        if column in (*IDENTITY, *SAMPLE):
            group = "Sample"
        elif column in BOREHOLE:
            group = "Borehole"
        elif column.key.startswith("result."):
            group = "Results"
        elif kind == REGISTER and "." in column.key:
            group = "Sieves"
        else:
            group = "Readings" if column.node or "." in column.key else "Test"
        groups.setdefault(group, []).append(column)
    return {
        group: groups[group]
        for group in ("Sample", "Readings", "Results", "Sieves", "Test", "Borehole")
        if group in groups
    }


def _controls(table: Json, prefix: str) -> Iterator[Control]:
    known = {column.key: column for column in (*_MASSES, *import_columns(table["choices"]))}
    for index, taken in enumerate(table["columns"]):
        column = known.get(taken["key"])
        units = usual_units(column.unit) if column and column.is_read else []
        if taken["key"] in (SIZE.key, SIEVE_SIZE):
            units = SIZE_UNITS
        if taken["unit"] and taken["unit"] not in units and column:
            units = [taken["unit"], *units]
        key = taken["key"] or ("" if taken["is_chosen"] else NOT_RECOGNISED)
        name = f"{prefix}-{index}"
        yield Control(name, taken["heading"], key, taken["unit"], units, column, taken["sieve"], taken["value"])


def _table_shown(table: Json, prefix: str) -> Json:
    controls = list(_controls(table, prefix))
    facts = [control for control, taken in zip(controls, table["columns"], strict=True) if taken["is_fact"]]
    own = controls[: len(controls) - len(facts)]
    width = max([len(own), *(len(row["cells"]) for row in table["rows"])])
    is_read = [bool(control.column and control.column.is_read) for control in own] + [False] * (width - len(own))
    rows = [
        row | {"cells": [(cell_at(row["cells"], index), is_read[index]) for index in range(width)]}
        for row in table["rows"]
    ]
    return table | {
        "name": prefix,
        "holds": import_kinds().get(table["kind"], "cannot tell"),
        "controls": own,
        "facts": facts,
        "spare": range(width - len(own)),
        "rows": rows,
        "menu": _menu(table["choices"]).items(),
    }


def _by_layout(sheets: list[Json]) -> list[list[tuple[str, Json]]]:
    """Sheets with the same headings are mapped together. Each comes with the prefix of its controls' names."""
    layouts: dict[str, list[tuple[str, Json]]] = {}
    for index, sheet in enumerate(sheets):
        if "tables" in sheet:
            kinds = [table["kind"] for table in sheet["tables"]]
            layouts.setdefault(str([sheet["shape"], sheet["heading_row"], kinds]), []).append((f"s{index}", sheet))
    return list(layouts.values())


def sheets_shown(sheets: list[Json]) -> list[Json]:
    shown = []
    for layout in _by_layout(sheets):
        prefix, sheet = layout[0]
        headings = [column["heading"] for table in sheet["tables"] for column in table["columns"]]
        has_sieves = sum(1 for heading in headings if size_heading(heading, any_words=True)) > 2
        shown.append(
            sheet
            | {
                "prefix": prefix,
                "tables": [_table_shown(table, f"{prefix}-{index}") for index, table in enumerate(sheet["tables"])],
                "more_tables": sheet["table_count"] - len(sheet["tables"]),
                "size_units": SIZE_UNITS if has_sieves else [],
                "alike": [one | {"prefix": its_prefix} for its_prefix, one in layout[1:]],
            }
        )
    return shown


def read_sheets(sheets: list[Json], posted: QueryDict) -> dict[str, Json]:
    """Each sheet's mapping as it was, with whatever the user has changed."""
    mappings = {}
    for layout in _by_layout(sheets):
        first_prefix, first = layout[0]
        is_posted = f"{first_prefix}-turned" in posted
        for prefix, sheet in layout:
            mapping = sheet["mapping"]
            if is_posted:
                names = {key: _text(posted, f"{prefix}-{key}") for key in NAMED_BY}
                own = {"names": names, "left_out": f"{prefix}-left_out" in posted}
                mapping = _layout_changed(first, first_prefix, posted) | own
            mappings[sheet["name"]] = mapping
    return mappings


def _text(posted: QueryDict, name: str, unchanged: str = "") -> str:
    return without_controls(str(posted.get(name, unchanged)))[:200]


def _layout_changed(sheet: Json, prefix: str, posted: QueryDict) -> Json:
    is_turned = posted[f"{prefix}-turned"] == "yes"
    if is_turned != sheet["turned"]:
        return {"turned": is_turned}
    mapping = dict(sheet["mapping"])
    heading_row = _text(posted, f"{prefix}-heading_row")[:6]
    if heading_row.isdecimal() and 0 < int(heading_row) != sheet["heading_row"]:
        mapping |= {"heading_row": int(heading_row), "turned": is_turned}
    size_unit = _text(posted, f"{prefix}-size_unit")
    mapping["size_unit"] = size_unit if size_unit in SIZE_UNITS else ""
    columns = mapping["columns"] = dict(mapping.get("columns", {}))
    units = mapping["units"] = dict(mapping.get("units", {}))
    methods = []
    for index, table in enumerate(sheet["tables"]):
        methods.append(_text(posted, f"{prefix}-{index}-method"))
        for control in _controls(table, f"{prefix}-{index}"):
            key = _text(posted, f"{control.name}-key", control.key)
            unit = _text(posted, f"{control.name}-unit", control.unit)
            if key not in (control.key, NOT_RECOGNISED):
                columns[control.heading] = key
                units.pop(control.heading, None)
            elif unit != control.unit:
                units[control.heading] = unit
    if sheet["tables"]:
        mapping["methods"] = methods if any(methods) else []
    return mapping
