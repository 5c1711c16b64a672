"""A worksheet at any stage: what is wrong, what is still to come, and what can be worked out so far."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from soilcalc.errors import Json, MissingReading, ReadingError, Refusal, join_path
from soilcalc.layout import layout, rows_of, walk
from soilcalc.method import Method, Outcome
from soilcalc.readings import Readings
from soilcalc.settings import DEFAULT_SETTINGS, Settings
from soilcalc.standards import Standard
from soilcalc.typed import place, used_rows
from soilcalc.unit_systems import Units


@dataclass
class Sheet:
    errors: dict[str, str] = field(default_factory=dict)  # by the path of the cell as typed
    missing: dict[str, str] = field(default_factory=dict)
    outcome: Outcome | None = None  # of the finished rows alone while anything is missing
    cells: dict[str, str] = field(default_factory=dict)  # each row's results, by path
    supplied: Json = field(default_factory=dict)  # the sample's values that were used
    places: dict[str, str] = field(default_factory=dict)  # where each of the outcome's rows stands on the sheet

    @property
    def complete(self) -> bool:
        return self.outcome is not None and not self.errors and not self.missing

    def cells_with(self, reported: Json) -> dict[str, str]:
        """With the rows of the outcome's `reported` as given here, in other units."""
        return self.cells | dict(_row_texts(reported, "", self.places))

    def refuse_errors(self) -> None:
        """For callers with no page on which a slip could stay."""
        if self.errors:
            raise Refusal(ReadingError(path, message) for path, message in self.errors.items())


def evaluate(
    method: Method[Any],
    typed: Json,
    standard: Standard,
    settings: Settings = DEFAULT_SETTINGS,
    offered: Mapping[str, Any] | None = None,
    units: Units = Units.SI,
) -> Sheet:
    """Work out tidied readings. `offered` holds the sample's values, for cells that were left blank."""
    offered = {name: value for name, value in (offered or {}).items() if name not in typed}
    hints = {node.name: node.hints for node in layout(method.readings)}
    always = {name: value for name, value in offered.items() if not hints[name].only_if_needed}
    sheet = _evaluate(method, typed, standard, settings, always, units)
    if sheet.missing and always != offered:
        helped = _evaluate(method, typed, standard, settings, dict(offered), units)
        return helped if helped.complete else sheet
    return sheet


def _evaluate(
    method: Method[Any], typed: Json, standard: Standard, settings: Settings, supplied: Json, units: Units
) -> Sheet:
    sheet = Sheet(supplied=supplied)
    nodes = layout(method.readings)
    unfinished: frozenset[str] = frozenset()
    while True:
        readings, places = used_rows(nodes, typed, unfinished)
        try:
            sheet.outcome = method.run(readings | supplied, standard, settings, units, is_stored=True)
        except Refusal as refusal:
            for error in refusal.errors:
                if not isinstance(error, MissingReading):
                    sheet.errors[place(error.field, places)] = error.message
                elif error.field.count(".") or not unfinished:
                    sheet.missing[place(error.field, places)] = error.message
            rows = frozenset(filter(None, map(_row_of, sheet.missing)))
            if not sheet.errors and rows != unfinished:
                unfinished = rows
                continue
        break
    sheet.cells = _own_results(method, typed, standard)
    sheet.places = places
    if sheet.outcome:
        sheet.cells = sheet.cells_with(sheet.outcome.reported)
    return sheet


def _row_of(path: str) -> str:
    parts = path.split(".")
    while parts and not parts[-1].isdigit():
        parts.pop()
    return ".".join(parts)


def stored_cells(method: Method[Any], typed: Json, reported: Json) -> dict[str, str]:
    """Each row's results as they were stored, with no new calculation."""
    return dict(_row_texts(reported, "", used_rows(layout(method.readings), typed)[1]))


def _row_texts(reported: Json, path: str, places: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for key, value in reported.items():
        if isinstance(value, list):
            for index, row in enumerate(value):
                if join_path(path, key, index) in places:
                    yield from _row_texts(row, join_path(path, key, index), places)
        elif path and value is not None:
            yield join_path(places[path], key), value


def _own_results(method: Method[Any], typed: Json, standard: Standard) -> dict[str, str]:
    cells = {}
    for path, node, value in walk(layout(method.readings), typed):
        if node.kind != "table" or node.is_series or node.model is None or node.model.derived is Readings.derived:
            continue
        for index, row in enumerate(rows_of(value)):
            with suppress(Refusal):
                derived = node.model.read(used_rows(node.children, row)[0]).derived()
                for output in method.columns.get(node.name, ()):
                    if text := output.text(derived.get(output.key), standard):
                        cells[join_path(path, index, output.key)] = text
    return cells
