"""Mappings kept by name, and offered for the next file of the same shape."""

from dataclasses import replace

from django.core.exceptions import ValidationError
from django.utils import timezone

from accounts import records
from accounts.models import STAFF, User
from exchange.limits import Unreadable, without_controls
from exchange.models import SavedMapping
from exchange.report import Options, Report
from exchange.sheets.grid import Grid, cell_at
from exchange.sheets.mapping import EVERY_SHEET, read_mapping
from exchange.sheets.parts import HEADING_ROWS
from exchange.sheets.preview import shape_of
from soilcalc.errors import Json

LONGEST_NAME = 80


def save(name: str, sheets: list[Json], *, by: User | None) -> None:
    """From a report's sheets, in place of any mapping of that name. A sample's own name is not part of it."""
    records.require_role(by, *STAFF)
    name = " ".join(without_controls(name).split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise ValidationError(f"Give the mapping a name of at most {LONGEST_NAME} characters.")
    kept = {}
    for sheet in sheets:
        mapping = {part: value for part, value in sheet["mapping"].items() if part not in ("names", "heading_row")}
        kept[str(sheet["shape"])] = {"shape": sheet["shape"], "mapping": mapping | {"turned": sheet["turned"]}}
    values = {"sheets": list(kept.values()), "saved_at": timezone.now(), "saved_by": by.name if by else ""}
    SavedMapping.objects.update_or_create(name=name, defaults=values)


def forget(name: str, *, by: User | None) -> None:
    records.require_role(by, *STAFF)
    SavedMapping.objects.filter(name=name).delete()


def _heading_row(saved: Json, grid: Grid) -> int | None:
    """Where the sheet has the saved headings, however many rows of titles stand above them."""
    if saved["mapping"]["turned"]:
        start = [cells for _, cells in grid.lines[: 10 * HEADING_ROWS]]
        lines = [(index + 1, [cell_at(cells, index) for cells in start]) for index in range(HEADING_ROWS)]
    else:
        lines = grid.lines[:HEADING_ROWS]
    shape = set(saved["shape"])
    return next((number for number, cells in lines if shape and shape.issubset(shape_of(cells))), None)


def _fitted(saved: SavedMapping, grids: list[Grid]) -> dict[str, Json]:
    """The mapping for each sheet that it fits."""
    fitted = {}
    for grid in grids:
        for sheet in sorted(saved.sheets, key=lambda sheet: len(sheet["shape"])):
            if number := _heading_row(sheet, grid):
                fitted[grid.name] = sheet["mapping"] | {"heading_row": number}
    return fitted


def with_saved(options: Options, grids: list[Grid], report: Report) -> Options:
    """The options, over the saved mapping that they name. The report is told of all that fit."""
    if not grids:
        return options
    fitting = {saved.name: _fitted(saved, grids) for saved in SavedMapping.objects.order_by("-saved_at")}
    report.mappings = [name for name, fitted in fitting.items() if fitted]
    if not options.mapping:
        return options
    if options.mapping not in report.mappings:
        cause = "does not fit this file's headings" if options.mapping in fitting else "does not exist"
        others = ", ".join(f"“{name}”" for name in report.mappings) or "none"
        raise Unreadable(f"The saved mapping “{options.mapping[:LONGEST_NAME]}” {cause}. Those that fit: {others}.")
    common = read_mapping(options.sheets.get(EVERY_SHEET, {})).over(read_mapping({"columns": options.matches}))
    sheets = dict(options.sheets)
    for name, saved_sheet in fitting[options.mapping].items():
        own = read_mapping(options.sheets.get(name, {})).over(common)
        sheets[name] = own.over(read_mapping(saved_sheet)).model_dump(exclude_defaults=True)
    return replace(options, sheets=sheets)
