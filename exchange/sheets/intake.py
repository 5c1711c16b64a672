"""Taking in a workbook's sheets: registers first, so that readings find their samples."""

from exchange.limits import Unreadable
from exchange.report import Intake
from exchange.sheets import readings, register
from exchange.sheets.columns import REGISTER
from exchange.sheets.table import find_table
from exchange.sheets.workbooks import Grid


def take_in(grids: list[Grid], intake: Intake) -> None:
    tables = [table for grid in grids if grid.lines and (table := find_table(grid, intake))]
    if not tables and not intake.report.problem_count:
        raise Unreadable("No sheet has headings that SoilBench knows. Start from a template, or match the columns.")
    if any(key.endswith("_on") for table in tables for key in table.columns):
        order = (
            "day first: 01/02/2026 is 1 February"
            if intake.laboratory.day_first
            else "month first: 01/02/2026 is 2 January"
        )
        intake.report.note(f"By the laboratory's setting, dates are read {order}.")
    samples = register.Samples(intake)
    for table in sorted(tables, key=lambda table: table.kind != REGISTER):
        if not table.rows:
            intake.report.note(f"Sheet “{table.name}” has headings but no rows.")
        (register.take_in if table.kind == REGISTER else readings.take_in)(table, samples)
