"""Taking the borehole records of a spreadsheet into a project."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError

from exchange.ground.kinds import BLOWS, DRILLING, INCREMENTS, KNOWN_ERRORS, THICKNESS
from exchange.ground.reconciling import reconcile
from exchange.ground.sheet_tables import GroundTable
from exchange.ground.storing import store
from exchange.report import Intake
from exchange.sheets.finder import Samples
from exchange.sheets.register import read_values
from exchange.sheets.rows import Row
from samples.ground.services import locked_record, new_faults
from samples.ground.tables import DETAILS, PENETRATION_TESTS, STRATA, TABLES, Column, Table
from samples.models import Borehole
from soilcalc.ground.record import Ground

_RANGE = re.compile(r"(g\.?l\.?|\d[\d.,]*)(?!e)\s*([a-z']*\.?)\s*(?:-|–|—|to)\s*(\d[\d.,]*)\s*(\D*)", re.IGNORECASE)
_DRIVES = [f"{PENETRATION_TESTS.key}.{key}" for key in ("seating", "second", "third")]
_TOP, _BASE = "strata.top_m", "strata.base_m"
_Place = tuple[GroundTable, Row]


@dataclass
class _Said:
    """What the file says of one borehole."""

    first: _Place
    has_known_errors: bool = False
    details: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, list[tuple[dict[str, Any], _Place]]] = field(default_factory=lambda: defaultdict(list))


def take_in(tables: list[GroundTable], samples: Samples) -> None:
    said: dict[Borehole, _Said] = {}
    for table in sorted(tables, key=lambda table: table.kind != DRILLING):
        for row in table.rows:
            if borehole := _borehole(table, row, samples):
                _read_row(table, row, said.setdefault(borehole, _Said((table, row))))
    for borehole, of_one in said.items():
        _store(borehole, of_one, samples.intake)
        samples.intake.pace.rest()


def _borehole(table: GroundTable, row: Row, samples: Samples) -> Borehole | None:
    values = read_values(table, row)
    if "borehole" not in values:
        table.problem(row, "borehole", "This row names no borehole. Give it a column, or name it in the preview.")
    try:
        return None if row.is_bad else samples.borehole(values)
    except ValidationError as refusal:
        table.refused(row, refusal)
        return None


def _read_row(table: GroundTable, row: Row, said: _Said) -> None:
    _spread_cells(table, row)
    said.has_known_errors |= KNOWN_ERRORS[0] in row.cells
    details = _values(table, row, DRILLING, DETAILS)
    found = {key: _values(table, row, key, one.columns) for key, one in TABLES.items()}
    if THICKNESS in row.cells:
        found[STRATA.key] |= _values(table, row, STRATA.key, (replace(STRATA.columns[1], key="thickness_m"),))
    tests = found[PENETRATION_TESTS.key]
    if not any(tests.get(key) for key in ("seating", "second", "third", "stated_n")):
        if tests.keys() > {"depth_m"} and "remarks" in tests:
            table.note("A row with neither blows nor N made no penetration test.", row)
        tests.clear()
    for key, value in details.items():
        if said.details.setdefault(key, value) != value:
            table.problem(row, f"{DRILLING}.{key}", "An earlier row says otherwise of this borehole.")
    for key, values in found.items():
        if values and not row.is_bad:
            said.rows[key].append((values, (table, row)))


def _spread_cells(table: GroundTable, row: Row) -> None:
    """A range of depths, a list of blows or six increments, into the columns that a record has."""
    cells = row.cells
    for key in (_TOP, f"{PENETRATION_TESTS.key}.depth_m"):
        if match := _RANGE.fullmatch(cells.get(key, "")):
            top, top_unit, base, base_unit = match.groups()
            base_unit = base_unit or top_unit or table.units.get(key, "")
            cells[key] = f"{top} {top_unit or base_unit}".strip() if top[0].isdecimal() else "0"
            if key == _TOP:
                cells.setdefault(_BASE, f"{base} {base_unit}".strip())
    counts = [cells.get(key, "") for key in INCREMENTS]
    in_halves = any(counts)
    if BLOWS in cells:
        counts, in_halves = _listed_blows(cells[BLOWS])
    while counts and not counts[-1]:
        counts.pop()
    if not in_halves:
        drives = counts[:3]
    else:
        drives = ["+".join(counts[start : start + 2]) for start in range(0, len(counts), 2)]
        if len(counts) % 2 and "/" not in counts[-1] and counts[-1].isdecimal():
            drives[-1] += "/75 mm"
    if len(counts) > 6:
        table.problem(row, BLOWS, "These are more blows than a test has: three drives, or six increments.")
    for key, drive in zip(_DRIVES, drives, strict=False):
        cells.setdefault(key, drive)


def _listed_blows(text: str) -> tuple[list[str], bool]:
    """`5-8-12`, `12, 50/75` or `2,5/6,4,3,4`; and whether they are of 75 mm each."""
    plain = text.strip("() ")
    if halves := re.fullmatch(r"(\d+\s*,\s*\d+)\s*/\s*(\d+\s*,.*)", plain):
        return [count.strip() for count in f"{halves[1]},{halves[2]}".split(",")], True
    if re.fullmatch(r"\d+(\s*/\s*\d+){2,}", plain):
        plain = plain.replace("/", ",")
    counts = re.split(r"\s*[-–,;]\s*|(?<=\d)\s+(?=\d)", plain)
    return counts, len(counts) > 4


def _values(table: GroundTable, row: Row, kind: str, columns: tuple[Column, ...]) -> dict[str, Any]:
    values = {}
    for column in columns:
        key = f"{kind}.{column.key}"
        if key in row.cells:
            try:
                value = _value(table, row, column, row.cells[key])
            except ValueError as error:
                table.problem(row, key if key in table.headings or BLOWS not in table.headings else BLOWS, str(error))
                continue
            if value is not None and value != "":
                values[column.key] = value
    return values


def _value(table: GroundTable, row: Row, column: Column, text: str) -> Any:
    if column.kind == "date":
        return table.day(text)
    if column.kind == "number":
        return column.read(table.number_text(text))
    if column.kind in ("drive", "count"):
        if re.search(r"/\s*[\d.]+\s*($|\+)", text):
            table.note(f"A penetration with no unit, as in 50/10, was read in {table.penetration_unit}.", row)
        return column.read(text, table.penetration_unit)
    return column.read(text)


def _complete_strata(said: _Said) -> None:
    """A sheet may give only the tops, only the bases, or a thickness."""
    rows = said.rows[STRATA.key]
    reached_m: Decimal | None = Decimal(0)
    for index, (values, (table, _)) in enumerate(rows):
        thickness_m = values.pop("thickness_m", None)
        if _TOP not in table.headings and reached_m is not None:
            values["top_m"] = reached_m
            table.intake.report.note("The sheet gives no tops, so each stratum begins where the one above ends.")
        if "base_m" not in values and "top_m" in values and thickness_m is not None:
            values["base_m"] = values["top_m"] + thickness_m
        elif "base_m" not in values and _BASE not in table.headings:
            below = rows[index + 1][0].get("top_m") if index + 1 < len(rows) else said.details.get("final_depth_m")
            values |= {} if below is None else {"base_m": below}
            table.intake.report.note("The sheet gives no bases, so each stratum ends where the next begins.")
        reached_m = values.get("base_m")


def _rows(of: Table, found: list[tuple[dict[str, Any], _Place]]) -> list[tuple[Any, _Place]]:
    rows = []
    for values, (table, row) in found:
        for column in of.columns:
            if column.is_needed and column.key not in values:
                table.problem(row, f"{of.key}.{column.key}", f"A {of.singular} needs this.")
        if not row.is_bad:
            rows.append((of.row_type(**values), (table, row)))
    return rows


def _store(borehole: Borehole, said: _Said, intake: Intake) -> None:
    _complete_strata(said)
    rows = {key: _rows(table, said.rows[key]) for key, table in TABLES.items()}
    parts: dict[str, Any] = {key: tuple(row for row, _ in found) for key, found in rows.items()}
    given = Ground(**said.details, **parts)
    if given == Ground():
        return
    record = locked_record(borehole)
    faults = [] if said.has_known_errors else new_faults(given, intake.project, record.ground)
    for fault in faults:
        table, row = rows[fault.table][fault.index][1] if fault.table else said.first
        table.problem(row, f"{fault.table or DRILLING}.{fault.key}", fault.message)
    if faults:
        return
    given = replace(given, supplied_by=given.supplied_by or intake.options.tested_by)
    # Over a supplier's AGS file, a spreadsheet is the laboratory's amendment.
    is_amendment = bool(record.ags_groups) and not intake.options.tested_by
    received = Ground() if is_amendment else record.received_ground
    outcome = reconcile(record.ground, received, given, intake.project, is_whole=False)
    if is_amendment or outcome.ground == record.ground:
        outcome.received = record.received_ground
    try:
        store(borehole, outcome, given, intake, keeps_faults=said.has_known_errors)
    except ValidationError as refusal:
        table, row = said.first
        table.problem(row, "borehole", f"With what {borehole} already has: {' '.join(refusal.messages)}")
