"""Finding the tables of a sheet that hold borehole records, and leaving the rest to be read as ever."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import PurePath

from exchange.ground import sheet_headings
from exchange.ground.kinds import DRILLING, KINDS
from exchange.ground.sheet_headings import MAY_BE_GROUND, TEST_ROLES, reaches, role_of
from exchange.report import Intake
from exchange.sheets import cells, preview, scales
from exchange.sheets.assigning import Taken, columns_in
from exchange.sheets.columns import SERIAL, WORKED, import_columns
from exchange.sheets.facts import names_in, stated_facts
from exchange.sheets.grid import Grid, Line, cell_at
from exchange.sheets.headings import joined
from exchange.sheets.holding import Holding
from exchange.sheets.mapping import SheetMapping
from exchange.sheets.parts import HEADING_ROWS, Part, carried, cut
from exchange.sheets.rows import Row, Table
from exchange.sheets.turning import turn
from soilcalc.unit_systems import Units
from soilcalc.units import can_convert

_IN_FEET = re.compile(r"\bdepths?\b[^:=.;]{0,40}?(\bin\b|[:=])\s*(feet|ft)\b", re.IGNORECASE)
_IN_METRES = re.compile(r"\bdepths?\b[^:=.;]{0,40}?(\bin\b|[:=])\s*(met(er|re)s|m)\b", re.IGNORECASE)


@dataclass
class GroundTable(Table):
    penetration_unit: str = "mm"  # of a bare one, such as the 75 of 50/75


@dataclass
class _Found:
    part: Part
    columns: list[Taken]
    roles: list[str]
    kind: str
    is_shared: bool  # it has samples too
    keys: list[str] = field(default_factory=list)


def split(
    grid: Grid, intake: Intake, mapping: SheetMapping, *, is_alone: bool
) -> tuple[list[GroundTable], Grid | None]:
    """Its tables of borehole records, and what is left of the sheet."""
    chosen = set(filter(None, mapping.methods))
    names = [grid.name, *([PurePath(intake.filename).stem] if is_alone else [])]
    opening = " | ".join([*names, *(cell[:80] for _, line in grid.lines[:HEADING_ROWS] for cell in line[:60])])
    if mapping.left_out or not (chosen & KINDS.keys() if chosen else MAY_BE_GROUND.search(opening)):
        return [], grid
    found = [_look(part, names, mapping, index) for index, part in enumerate(_parts(grid, mapping, bool(chosen)))]
    ours = [one for one in found if one.kind]
    if not ours:
        if any(sheet_headings.may_be_strata(one.columns, one.roles) for one in found):
            advice = "If they are strata, say so in the preview or with --method strata."
            intake.report.note(f"The rows of sheet “{grid.name}” were taken for samples. {advice}")
        return [], grid
    is_all_ours = len(ours) == len(found) and not any(one.is_shared for one in ours)
    sheet = preview.sheet_view(grid, ours[0].part, mapping)
    if is_all_ours:
        intake.report.sheets.append(sheet)
    tables = []
    for index, one in enumerate(ours):
        taken = _assign(one, mapping, intake)
        preview.add_table(sheet, grid, one.part, taken, Holding(one.kind, (one.kind,)), mapping.method_of(index))
        intake.report.headings_seen.update(column.heading.name for column in taken)
        if table := _table(grid, one, taken, names, mapping, intake):
            tables.append(table)
    return tables, None if is_all_ours else _rest(grid, ours)


def _is_heading(line: Line) -> bool:
    filled = [cell for cell in line[1] if cell]
    if len(filled) < 2 or filled[0][0].isdecimal() or any(len(cell) > 80 for cell in filled):
        return False
    if reaches(line[1])[0]:
        return any(map(role_of, filled))
    if any(cell[0].isdecimal() and not role_of(cell) for cell in filled) or any(":" in cell for cell in filled[:1]):
        return False
    return len(set(map(role_of, filled)) - {""}) >= 2


def _parts(grid: Grid, mapping: SheetMapping, is_chosen: bool) -> list[Part]:
    """A table of tests may stand beneath one of strata, each with headings of its own."""
    lines = grid.lines
    if mapping.turned:
        return turn(lines, mapping.heading_row) if is_chosen else []
    numbers = [number for number, _ in lines]
    first = next((place for place, line in enumerate(lines[:HEADING_ROWS]) if _is_heading(line)), None)
    if mapping.heading_row in numbers:
        first = numbers.index(mapping.heading_row)
    if first is None:
        return cut(lines, None) if is_chosen else []
    if not is_chosen and len(lines) > 20 * HEADING_ROWS and not _may_be_ours(lines[: 20 * HEADING_ROWS], first, grid):
        return []
    heads = [first]
    for place in range(first + 2, len(lines)):
        is_of_the_last = lines[heads[-1]][1] in (lines[place][1], lines[place - 1][1])  # again, or its second line
        if not is_of_the_last and _is_heading(lines[place]):
            heads.append(place)
    starts = [0, *(_opening(lines, place, above) for above, place in pairwise(heads))]
    parts: list[Part] = []
    for head, start, end in zip(heads, starts, [*starts[1:], len(lines)], strict=True):
        new = _cut(lines[start:end], head - start)
        if parts:
            new[0].facts = carried(parts[-1].facts, new[0].facts)
        parts += new
    return parts


def _may_be_ours(lines: list[Line], first: int, grid: Grid) -> bool:
    """From the start of a long sheet, and as if its name said so."""
    part = _cut(lines, first)[0]
    columns = columns_in(part)
    return bool(sheet_headings.kind_of(columns, sheet_headings.roles_of(columns), [*part.titles, grid.name, "log spt"]))


def _opening(lines: list[Line], place: int, above: int) -> int:
    """The first of the titles and facts that stand over a line of headings."""
    while place - 1 > above + 1:
        filled = [cell for cell in lines[place - 1][1] if cell]
        if filled[0][0].isdecimal() or not (len(filled) == 1 or stated_facts(lines[place - 1])):
            break
        place -= 1
    return place


def _cut(lines: list[Line], head: int) -> list[Part]:
    """As any sheet is cut; but a second line of headings may be of numbers, such as 0–15, 15–30 and 30–45."""
    upper = lines[head][1]
    lower = lines[head + 1][1] if head + 1 < len(lines) else []
    words = [cell for cell in lower if cell]
    first = next(index for index, cell in enumerate(upper) if cell)
    is_under = len(words) > 1 and cell_at(lower, first) in ("", upper[first], *filter(role_of, words))
    if is_under and (reaches(lower)[0] or all(map(role_of, words))):
        headings = joined([upper, lower])
        parts = cut([line for line in lines if line[1] != lower], lines[head][0])
        return [replace(part, headings=headings, heading_lines=lines[head : head + 2]) for part in parts]
    return cut(lines, lines[head][0])


def _look(part: Part, names: list[str], mapping: SheetMapping, index: int) -> _Found:
    columns = columns_in(part)
    roles = sheet_headings.roles_of(columns)
    stated = mapping.method_of(index)
    if stated:
        return _Found(part, columns, roles, stated if stated in KINDS else "", is_shared=False)
    for place, one in enumerate(columns):  # what the user has matched to a sample's column is theirs
        key = mapping.columns.get(one.heading.name)
        if key and key != "borehole" and key.partition(".")[0] not in KINDS and roles[place] in TEST_ROLES:
            roles[place] = ""
    kind = sheet_headings.kind_of(columns, roles, [*part.titles, *names])
    kinds_matched = [key.partition(".")[0] for key in mapping.columns.values() if key.partition(".")[0] in KINDS]
    if not kind and any(one.heading.name in mapping.columns for one in columns):
        kind = max(kinds_matched, key=lambda matched: matched != DRILLING, default="")
    return _Found(part, columns, roles, kind, kind != DRILLING and sheet_headings.has_samples(columns, roles))


def _assign(found: _Found, mapping: SheetMapping, intake: Intake) -> list[Taken]:
    known = {column.key: column for column in import_columns(found.kind)}
    found.keys = sheet_headings.keys_of(found.columns, found.roles, found.kind)
    taken = []
    for one, key, role in zip(found.columns, found.keys, found.roles, strict=True):
        name = one.heading.name
        if found.is_shared and role not in (*TEST_ROLES, "borehole", "top", "depth"):
            key = ""
        elif name in mapping.columns and (mapping.columns[name] in known or not found.is_shared):
            key = mapping.columns[name]
        column = known.get(key)
        unit = mapping.units.get(name) or (one.heading.unit() if column and column.unit else "")
        taken.append(Taken(one.heading, one.cells, column, unit, is_chosen=name in mapping.columns))
    _share_depth_unit(taken, found.part)
    return taken


def _share_depth_unit(taken: list[Taken], part: Part) -> None:
    """“To” after “From (ft)” is in feet, as is all under “Depths are in feet”."""
    depths = [one for one in taken if one.column and one.column.unit == "m" and one.key.partition(".")[0] in KINDS]
    said = " ; ".join([*part.titles, *(f"{one.label}: {one.value}" for one in part.facts)])
    said += " ; ".join(["", *(" ".join(line) for _, line in part.footnotes)])
    stated = "ft" if _IN_FEET.search(said) else "m" if _IN_METRES.search(said) else ""
    unit = next((one.unit for one in depths if can_convert(one.unit, "m") and not one.heading.is_fact), stated)
    for one in depths:
        one.unit = one.unit or unit


def _table(
    grid: Grid, found: _Found, taken: list[Taken], names: list[str], mapping: SheetMapping, intake: Intake
) -> GroundTable | None:
    part, report = found.part, intake.report
    table = GroundTable(grid.name, found.kind, intake, is_turned=part.is_turned)
    head = Row(part.heading_row, {})
    for one in taken:
        if one.key and not (one.heading.is_fact and one.key in table.columns):
            _add_column(table, head, one, taken)
        elif one.column == WORKED and any(one.cells):
            report.note(f"“{one.heading.name}” was passed over, as SoilBench works out such values for itself.")
        elif one.column is None and mapping.columns.get(one.heading.name) and not found.is_shared:
            message = f"This table is read as “{KINDS[found.kind]}”, which has no such column. Match it again."
            table.problem(head, one.heading.name, message)
        elif one.column != SERIAL and any(one.cells) and not found.is_shared:
            _leave_out(table, one)
    if head.is_bad:
        return None
    used = [one if table.headings.get(one.key) == one.heading.name else Taken(one.heading, one.cells) for one in taken]
    table.rows = list(cells.read_rows(table, part, used, grid))
    table.decimal_mark = intake.options.decimal_mark or cells.decimal_mark(table, grid)
    in_feet = any(can_convert(unit, "m") and unit.lower().startswith(("f", "'")) for unit in table.units.values())
    table.penetration_unit = reaches([one.heading.own for one in taken])[1] or ("in" if in_feet else "mm")
    for number, _ in [] if found.is_shared else part.footnotes:
        report.note("Signatures and footnotes were passed over.", number)
    if found.is_shared:
        listed = ", ".join(f"“{name}”" for key, name in table.headings.items() if key != "borehole")
        report.note(f"Sheet “{grid.name}” also gives penetration tests, in {listed}.")
    _name_borehole(table, [*reversed(part.titles), *names], mapping)
    return table


def _add_column(table: GroundTable, head: Row, one: Taken, taken: list[Taken]) -> None:
    assert one.column
    name, key = one.heading.name, one.key
    if key in table.headings:
        if any(one.cells):
            table.problem(head, name, f"“{name}” and “{table.headings[key]}” both stand for {one.column.label}.")
        return
    table.columns[key] = one.column
    table.headings[key] = name
    if one.heading.row:
        table.heading_rows[key] = one.heading.row
    if one.unit:
        table.units[key] = one.unit
        if doubt := scales.doubt_about_unit(one, taken):
            table.problem(head, key, doubt)
        return
    in_feet = table.intake.project.unit_system is Units.US and one.column.unit in ("m", "mm")
    if (in_feet or one.column.unit == "kPa") and any(cell[-1:].isdecimal() for cell in one.cells):
        table.problem(head, key, "This gives no unit, and could be in several. Set the column's unit.")


def _leave_out(table: GroundTable, one: Taken) -> None:
    name, report = one.heading.name, table.intake.report
    if one.heading.is_fact:
        report.note(f"“{name}”, outside the table of sheet “{table.name}”, was not used.")
        return
    why = ", as you chose" if one.is_chosen else f": it is no part of “{KINDS[table.kind]}”"
    report.leave_out(f"“{name}”", f"Column “{name}” of sheet “{table.name}” was left out{why}.")


def _name_borehole(table: GroundTable, titles: list[str], mapping: SheetMapping) -> None:
    """One that is named once holds for the rows beneath it."""
    name = ""
    if "borehole" not in table.columns:
        titled = next(filter(None, (names_in(title).get("borehole") for title in titles)), "")
        name = mapping.names.get("borehole") or titled
        if name == titled != "":
            table.intake.report.note(f"No cell names the borehole, so it is taken to be {name}.")
    for row in table.rows:
        name = row.cells.get("borehole") or ("" if table.kind == DRILLING else name)
        if name:
            row.cells["borehole"] = name


def _rest(grid: Grid, ours: list[_Found]) -> Grid | None:
    """Without the tables that are ours alone, and without the tests' columns of those that have samples too."""
    lines = dict(grid.lines)
    for one in ours:
        headings = {number for number, _ in one.part.heading_lines}
        for number, line in [*one.part.heading_lines, *one.part.lines]:
            roles = [*one.roles[: len(one.part.headings)], *[""] * len(line)]
            has_own_depth = "top" in roles or "depth" in roles
            dropped = TEST_ROLES - (set() if has_own_depth else {"test depth"})
            kept = ["" if role in dropped else cell for cell, role in zip(line, roles, strict=False)]
            placing = ("borehole", "top", "base", "depth", "test depth", "worked")
            if number not in headings and not any(
                cell and role not in placing for cell, role in zip(kept, roles, strict=False)
            ):
                kept = [cell if role == "borehole" else "" for cell, role in zip(kept, roles, strict=False)]
            lines[number] = kept if one.is_shared else []
    left = [(number, line) for number, line in lines.items() if any(line)]
    return replace(grid, lines=left) if left else None
