"""Taking in a workbook's sheets: lists first, so that readings find their samples, and bare results last."""

from exchange.ground import sheet_intake as ground_intake
from exchange.ground.sheet_tables import GroundTable, split
from exchange.limits import Unreadable
from exchange.report import Intake
from exchange.sheets import earlier, readings, register
from exchange.sheets.columns import BOREHOLES, REGISTER
from exchange.sheets.finder import Samples
from exchange.sheets.grid import Grid
from exchange.sheets.mapping import EVERY_SHEET, mapping_for
from exchange.sheets.results import Result
from exchange.sheets.table import Table, find_tables
from samples.models import Sample

_WANTED = (
    "It looks for two or more such as Borehole, Sample, Depth, Liquid limit, Sieve or Tin + wet soil. "
    "Say what each column is, in the preview or with --match, or start from a template."
)


def take_in(grids: list[Grid], intake: Intake) -> None:
    with intake.pace.reading():
        every_table = _tables(grids, intake)
        _note_date_order(every_table, intake)
        samples = Samples(intake)
    ground_intake.take_in([table for table in every_table if isinstance(table, GroundTable)], samples)
    tables = [table for table in every_table if not isinstance(table, GroundTable)]
    results: dict[Sample, list[Result]] = {}
    for table in sorted(tables, key=lambda table: (table.kind != BOREHOLES, table.kind != REGISTER)):
        if not table.rows:
            intake.report.note(f"Sheet “{table.name}” has headings but no rows.")
        if table.kind == BOREHOLES:
            register.take_in_boreholes(table, samples)
            continue
        for sample, found in (register.take_in if table.kind == REGISTER else readings.take_in)(table, samples):
            results.setdefault(sample, []).extend(found)
    for done, sample in enumerate(sorted(results, key=lambda sample: sample.number)):
        earlier.store(sample, results[sample], intake, is_new=samples.is_new(sample))
        intake.done(0.5 + done / len(results) / 2)


def _tables(grids: list[Grid], intake: Intake) -> list[Table]:
    report = intake.report
    if unknown := intake.options.sheets.keys() - {EVERY_SHEET, *(grid.name for grid in grids)}:
        raise Unreadable(f"The mapping is for a sheet “{min(unknown)[:60]}”, which this file does not have.")
    filled = [grid for grid in grids if grid.lines]
    tables: list[Table] = []
    for grid in grids:
        if grid.is_hidden:
            report.leave_out(f"hidden sheet “{grid.name}”", f"Sheet “{grid.name}” is hidden, and was left out.")
        for number in grid.hidden_rows:
            report.leave_out("hidden rows", f"Hidden rows of sheet “{grid.name}” were left out.", number)
        if not grid.lines:
            continue
        mapping = mapping_for(grid.name, intake.options)
        of_ground, rest = split(grid, intake, mapping, is_alone=len(filled) == 1)
        tables += of_ground
        if rest:
            tables += find_tables(rest, intake, mapping, is_alone=len(filled) == 1)
    if absent := intake.options.matches.keys() - report.headings_seen:
        seen = ", ".join(f"“{name}”" for name in sorted(report.headings_seen)[:20])
        raise Unreadable(f"The file has no heading “{min(absent)[:60]}” to match. It has {seen}.")
    if not tables and not report.problem_count:
        seen = " ".join(report.unknown_tables[:3]) or "Every sheet is empty, hidden or left out."
        raise Unreadable(f"No sheet has headings that SoilBench knows. {seen} {_WANTED}")
    return tables


def _note_date_order(tables: list[Table], intake: Intake) -> None:
    if not any(key.endswith("_on") for table in tables for key in table.columns):
        return
    order = "day first: 01/02/2026 is 1 February"
    if not intake.laboratory.day_first:
        order = "month first: 01/02/2026 is 2 January"
    intake.report.note(f"By the laboratory's setting, dates are read {order}.")
