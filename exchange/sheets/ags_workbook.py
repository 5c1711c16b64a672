"""AGS that was saved as a workbook: a sheet to each group, or the whole file on one sheet."""

import csv
import io

from exchange.ags import reader
from exchange.report import Report
from exchange.sheets.grid import Grid, cell_at


def _is_ags(grid: Grid) -> bool:
    descriptors = [cells[0].upper() for _, cells in grid.lines[:5]]
    return "HEADING" in descriptors[:2] and not {"UNIT", "TYPE", "DATA"}.isdisjoint(descriptors)


def read(grids: list[Grid], report: Report) -> dict[str, reader.Group]:
    """The groups of the workbook, or none if it is not AGS."""
    if not any(map(_is_ags, grids)):
        return {}
    rows: list[list[str]] = []
    row_numbers: dict[int, int] = {}  # in its sheet, of each line of the text
    for grid in grids:
        if grid.is_hidden or (grid.lines and not _is_ags(grid)):
            report.leave_out(f"sheet “{grid.name}”", f"Sheet “{grid.name}” is hidden or not AGS, and was left out.")
            continue
        for number in grid.hidden_rows:
            report.note(f"Hidden rows of sheet “{grid.name}” were left out.", number)
        if grid.lines and grid.lines[0][1][0].upper() == "HEADING":
            rows.append(["GROUP", grid.name.strip()])
        width = 0
        for number, cells in grid.lines:
            if cells[0].upper() in ("GROUP", "HEADING"):
                width = len(cells)
            rows.append([" ".join(cell_at(cells, index).split()) for index in range(max(width, len(cells)))])
            row_numbers[len(rows)] = number
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
    report.note("The workbook holds AGS groups, and was read as an AGS file.")
    groups = reader.read(text.getvalue(), report)
    for group in groups.values():
        for row in group.rows:
            row.line = row_numbers.get(row.line, row.line)
    return groups
