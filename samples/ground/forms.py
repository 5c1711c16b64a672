"""The page on which a borehole's record is typed or pasted: its details, and a grid for each table."""

import re
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from samples.ground.models import BoreholeRecord
from samples.ground.services import new_faults
from samples.ground.tables import DETAILS, MOST_ROWS, STRATA, TABLES, Column, Table
from samples.models import Project
from soilcalc.ground.record import Ground
from soilcalc.unit_systems import units_named

_LEAST_ROWS = {"strata": 5, "penetration_tests": 5}
_LISTS = {"legend": "legends", "tip": "tips", "is_fine_under_water": "answers"}


@dataclass
class Cell:
    column: Column
    name: str
    label: str
    text: str
    error: str = ""

    @property
    def suggestions(self) -> str:
        return _LISTS.get(self.column.key, "")


@dataclass
class Grid:
    table: Table
    heads: list[str]
    rows: list[list[Cell]]


class RecordForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    units = forms.CharField(widget=forms.HiddenInput, required=False)  # those that the page was drawn in

    def __init__(self, *args: Any, record: BoreholeRecord, project: Project, day_first: bool) -> None:
        super().__init__(*args)
        self.initial = {"version": record.version, "units": project.units}
        self.project, self.day_first = project, day_first
        self.before = record.ground
        self.shown_in = units_named(self.data.get("units")) if self.is_bound else project.unit_system
        self._stored = self._stored_by_text()
        for column in DETAILS:
            self.fields[column.key] = forms.CharField(label=column.head(self.shown_in), required=False)
            self.initial[column.key] = column.write(getattr(self.before, column.key), self.shown_in)
        self.fields["method"].widget.attrs["list"] = "methods"
        self.fields["supplied_by"].help_text = "The driller or client. Logs and reports name them."
        self.is_too_long = False
        self.grids = [self._grid(table) for table in TABLES.values()]

    def _stored_by_text(self) -> dict[tuple[str, str, str], Any]:
        """A value that is shown rounded, in feet say, is kept as it is unless it is typed over."""
        cells = [(column, self.before) for column in DETAILS]
        for key, table in TABLES.items():
            cells += [(column, row) for row in getattr(self.before, key) for column in table.columns]
        values = [(column, getattr(holder, column.key)) for column, holder in cells]
        return {
            (column.kind, column.unit, column.write(value, self.shown_in)): value
            for column, value in values
            if value and (column.kind != "number" or value > 0) and column.kind != "text"
        }

    def _grid(self, table: Table) -> Grid:
        heads = [column.head(self.shown_in) for column in table.columns]
        stored = getattr(self.before, table.key)
        count = max(len(stored) + 1, _LEAST_ROWS.get(table.key, 1))
        if self.is_bound:
            named = (re.match(rf"{table.key}\.(\d{{1,9}})\.", name) for name in self.data)
            count = max((int(match[1]) for match in named if match), default=0) + 1
        self.is_too_long |= count > MOST_ROWS + 1
        rows = []
        for index in range(min(count, MOST_ROWS + 1)):
            cells = []
            for column, head in zip(table.columns, heads, strict=True):
                name = f"{table.key}.{index}.{column.key}"
                text = self.data.get(name, "")
                if not self.is_bound and index < len(stored):
                    text = column.write(getattr(stored[index], column.key), self.shown_in)
                cells.append(Cell(column, name, f"{table.singular.capitalize()} {index + 1}, {head}", text))
            rows.append(cells)
        return Grid(table, heads, rows)

    def _read(self, column: Column, text: str) -> Any:
        if (column.kind, column.unit, text) in self._stored:
            return self._stored[column.kind, column.unit, text]
        return column.read(text, column.unit_in(self.shown_in), day_first=self.day_first)

    def _read_grid(self, grid: Grid) -> list[tuple[Any, list[Cell]]]:
        """A blank row is no row, and a stratum with no top begins where the one above it ends."""
        rows = []
        above = "0"
        for cells in (cells for cells in grid.rows if any(cell.text.strip() for cell in cells)):
            if grid.table is STRATA:
                cells[0].text = cells[0].text.strip() or above
                above = cells[1].text
            values = {}
            for cell in cells:
                try:
                    values[cell.column.key] = self._read(cell.column, cell.text)
                except ValueError as error:
                    cell.error = str(error)
            if len(values) == len(cells):
                rows.append((grid.table.row_type(**values), cells))
        return rows

    def clean(self) -> dict[str, Any]:
        if self.is_too_long:
            raise ValidationError(f"A grid takes at most {MOST_ROWS:,} rows.")
        parts: dict[str, Any] = {}
        for column in DETAILS:
            try:
                parts[column.key] = self._read(column, self.cleaned_data.get(column.key, ""))
            except ValueError as error:
                self.add_error(column.key, str(error))
        rows = {grid.table.key: self._read_grid(grid) for grid in self.grids}
        ground = Ground(**parts, **{key: tuple(row for row, _ in found) for key, found in rows.items()})  # type: ignore[arg-type]
        for fault in new_faults(ground, self.project, self.before):
            if fault.table:
                cells = rows[fault.table][fault.index][1]
                next(cell for cell in cells if cell.column.key == fault.key).error = fault.message
            else:
                self.add_error(fault.key, fault.message)
        if self.errors or any(cell.error for grid in self.grids for cells in grid.rows for cell in cells):
            raise ValidationError("Nothing is saved yet. Correct what is marked.")
        return {"ground": ground, "version": self.cleaned_data["version"]}
