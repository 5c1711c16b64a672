"""Finding the tables in a sheet: their kinds, their headings, their units and their rows."""

from collections.abc import Sequence
from pathlib import PurePath

from exchange.report import Intake
from exchange.sheets import cells, naming, preview, scales, wide
from exchange.sheets.assigning import Taken, assign, columns_in
from exchange.sheets.columns import (
    BOREHOLES,
    PERCENTAGES,
    REGISTER,
    SERIAL,
    SIEVE_SIZE,
    SIZE,
    UNIT,
    import_kinds,
    kind_named,
    kinds,
)
from exchange.sheets.grid import Grid, column_letter
from exchange.sheets.holding import Holding, holding
from exchange.sheets.mapping import SheetMapping, mapping_for
from exchange.sheets.matching import read_key
from exchange.sheets.parts import Part, cut
from exchange.sheets.rows import Row, Table
from exchange.sheets.sizes import SIEVE_NUMBER, numbered, settle_sizes, unit_of_sizes
from exchange.sheets.splitting import by_test
from exchange.sheets.turning import looks_turned, turn

__all__ = ["Row", "Table", "find_table", "find_tables"]


def find_table(grid: Grid, intake: Intake) -> Table | None:
    """The first of a sheet's tables."""
    return next(iter(find_tables(grid, intake, mapping_for(grid.name, intake.options))), None)


def find_tables(grid: Grid, intake: Intake, mapping: SheetMapping, *, is_alone: bool = True) -> list[Table]:
    """`is_alone` says that the file has no other sheet."""
    is_turned = looks_turned(grid.lines) if mapping.turned is None else mapping.turned
    parts = (turn if is_turned else cut)(grid.lines, mapping.heading_row)
    sheet = preview.sheet_view(grid, parts[0], mapping)
    intake.report.sheets.append(sheet)
    if mapping.left_out:
        intake.report.leave_out(f"sheet “{grid.name}”", f"Sheet “{grid.name}” was left out, as you chose.")
        return []
    tables = []
    for index, (part, test) in enumerate(one for whole in parts for one in by_test(whole, mapping)):
        columns = columns_in(part)
        titles = [test, *reversed(part.titles), grid.name, PurePath(intake.filename).stem]
        stated = mapping.method_of(index)
        if test and not _has_own_methods(mapping, intake):
            stated = kind_named(test) or stated
        held = holding(columns, titles, mapping, stated)
        taken = assign(columns, held.kind or held.candidates[0], mapping, held.measure)
        added = naming.add_condition(taken, held.kind, titles)
        table = _table(grid, part, [*taken, *added], held, mapping, intake)
        intake.report.headings_seen.update(one.heading.name for one in taken)
        preview.add_table(sheet, grid, part, taken, held, mapping.method_of(index))
        if table:
            naming.name_by_sheet(table, grid, is_alone=is_alone)
            naming.borehole_by_sheet(table, grid)
            tables.append(table)
    return tables


def _has_own_methods(mapping: SheetMapping, intake: Intake) -> bool:
    """The option `method` is for a file that does not say, but a sheet's own mapping overrules the file."""
    return any(mapping.methods) and mapping.methods != [intake.options.method]


def _table(
    grid: Grid, part: Part, taken: list[Taken], held: Holding, mapping: SheetMapping, intake: Intake
) -> Table | None:
    table = Table(grid.name, held.kind or held.candidates[0], intake, is_turned=part.is_turned)
    head = Row(part.heading_row, {})
    known = [one for one in taken if one.key and not one.heading.is_fact]
    if not held.kind:
        titles = ", ".join(kinds()[one] for one in held.candidates[:4])
        several = f"These columns fit several tests ({titles}). Name the test in a column headed Test, or choose it."
        table.problem(head, "", held.doubt or several)
        return None
    if len(known) < (1 if any(one.is_chosen for one in known) or any(mapping.methods) else 2):
        _leave_out_unknown(grid, part, intake)
        return None
    if table.kind not in (REGISTER, BOREHOLES) and _has_only_unknown_readings(taken):
        table.problem(head, "", f"No column is known as a reading of {kinds()[table.kind]}. Say what each one is.")
        return None
    for one in taken:
        if one.column == UNIT and not one.is_chosen and not cells.holds_units(one):
            one.column = None
    statements = [*part.titles, *(f"{fact.label}: {fact.value}" for fact in part.facts)]
    scales.apply_statements(taken, [*statements, *(" ".join(line) for _, line in part.footnotes)])
    scales.share_depth_unit(taken)
    taken = [*taken, *naming.add_names(taken, table.kind, mapping)]
    _take_headings(table, head, taken, mapping)
    if head.is_bad:
        return None
    intake.report.note(held.note)
    for number, _ in part.footnotes:
        intake.report.note("Signatures and footnotes were passed over.", number)
    table.rows = list(cells.read_rows(table, part, taken, grid))
    table.decimal_mark = intake.options.decimal_mark or cells.decimal_mark(table, grid)
    if part.is_turned and held.measure:
        _drop_envelopes(table)
    if doubt := naming.doubt_about_names(table, taken):
        table.problem(head, "", doubt)
    elif any(one.slot for one in taken if one.key):
        _lengthen(table, head, taken, mapping, part.titles)
    return None if head.is_bad else table


def _has_only_unknown_readings(taken: Sequence[Taken]) -> bool:
    if any(one.key and one.column and one.column.node for one in taken):
        return False
    return any(cell[:1].isdecimal() for one in taken if not one.column and not one.is_chosen for cell in one.cells)


def _leave_out_unknown(grid: Grid, part: Part, intake: Intake) -> None:
    place = f"column {column_letter(part.heading_row - 1)}" if part.is_turned else f"row {part.heading_row}"
    seen = ", ".join(f"“{heading.name[:30]}”" for heading in part.headings[:5])
    message = f"In sheet “{grid.name}”, {place} has {seen or 'nothing'}, with fewer than two known headings."
    intake.report.leave_out(f"sheet “{grid.name}”", f"{message} What stands under them was left out.")
    intake.report.unknown_tables.append(message)


def _take_headings(table: Table, head: Row, taken: Sequence[Taken], mapping: SheetMapping) -> None:
    report = table.intake.report
    passed_over = []
    for one in taken:
        name = one.heading.name
        key = cells.slotted_key(one)
        if one.column is None and mapping.columns.get(name):
            message = (
                f"{mapping.columns[name]} is not one of its columns. Match it again, or choose what the table holds."
            )
            table.problem(head, name, f"This table is read as “{import_kinds()[table.kind]}”, and {message}")
        elif one.column is None:
            if any(one.cells) and not one.heading.is_fact:
                why = ", as you chose" if one.is_chosen else ": it is not recognised"
                what = "Row" if table.is_turned else "Column"
                report.leave_out(f"“{name}”", f"{what} “{name}” of sheet “{table.name}” was left out{why}.")
            elif any(one.cells):
                report.note(f"“{name}”, outside the table of sheet “{table.name}”, was not used.")
        elif one.column.key in cells.OF_AN_EXPORT:
            _add_column(table, one, mapping)
        elif not one.key:
            if any(one.cells) and one.column != SERIAL:
                passed_over.append(f"“{name}”")
        elif key in table.headings and one.column != UNIT:
            message = f"“{name}” and “{table.headings[key]}” both stand for {one.column.label}. Leave one out."
            table.problem(head, key, message)
        else:
            _add_column(table, one, mapping)
            if doubt := scales.doubt_about_unit(one, taken):
                table.problem(head, key, doubt)
    if passed_over:
        listed = ", ".join(passed_over[:6]) + (f" and {len(passed_over) - 6} more" if len(passed_over) > 6 else "")
        report.note(f"Passed over, as SoilBench works out such values for itself: {listed}.")
    _check_sieves(table, head, taken)


def _check_sieves(table: Table, head: Row, taken: Sequence[Taken]) -> None:
    if lost := wide.lost_sieve(taken):
        table.problem(head, lost.heading.name, "This stands by the sieves, but has no size. Match it, or leave it out.")
    has_sizes = SIZE.key in table.columns
    shares = [one for one in taken if one.column in PERCENTAGES and any(one.cells)]
    if not has_sizes and not all(one.size for one in shares):
        table.problem(head, shares[0].key, "Nothing says which sieve this is of. Match that column, or leave this out.")
    if has_sizes and not shares and any(taken[0].cells):
        table.problem(head, SIZE.key, "No column seems to hold what passed or was retained. Match the one that does.")


def _add_column(table: Table, one: Taken, mapping: SheetMapping) -> None:
    assert one.column
    key = cells.slotted_key(one)
    table.columns[one.column.key] = one.column
    table.headings[key] = one.heading.name
    if one.unit:
        table.units[one.key] = one.unit
    if one.heading.name in mapping.units:
        table.chosen_units.add(one.key)
    if one.heading.row:
        table.heading_rows[key] = one.heading.row


def _drop_envelopes(table: Table) -> None:
    for row in list(table.rows):
        if naming.is_envelope(name := row.cells.get("client_reference", "")):
            table.rows.remove(row)
            table.intake.report.leave_out(f"“{name}”", f"“{name}” looks like a specification, and was left out.")


def _lengthen(table: Table, head: Row, taken: Sequence[Taken], mapping: SheetMapping, titles: list[str]) -> None:
    sized = [one for one in taken if one.key and one.size]
    slots = list(dict.fromkeys(one.slot for one in sized))
    sizes = slots
    if sized and wide.scale_of(table.kind, sized[0].key) in (SIZE.key, SIEVE_SIZE):
        over = [one.heading.own for one in taken if one.heading.may_name] + [sized[0].heading.group]
        over += [title for title in titles if read_key(title).endswith("size_mm")]
        try:
            sizes = numbered(slots) if mapping.size_unit == SIEVE_NUMBER else slots
            sizes, note = settle_sizes(sizes, mapping.size_unit or unit_of_sizes(" ".join(over)))
        except ValueError as error:
            table.problem(head, cells.slotted_key(sized[0]), str(error))
            return
        table.intake.report.note(note)
    wide.lengthen(table, dict(zip(slots, sizes, strict=True)))
