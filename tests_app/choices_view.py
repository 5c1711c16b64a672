"""The reviewer's page of constructions: charts whose handles can be moved, and the results that follow."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.template.loader import render_to_string

from accounts.models import Laboratory
from soilcalc.charts.chart import Chart, Handle, Mark
from soilcalc.charts.converted import charts_in
from soilcalc.charts.inline import as_movable_svg
from soilcalc.choices import open_choices, with_choices
from soilcalc.display import heading, result_rows
from soilcalc.errors import Json, Refusal, join_path
from soilcalc.layout import layout, path_label
from soilcalc.readings import is_blank
from soilcalc.sheet import evaluate, stored_cells
from soilcalc.typed import place, used_rows
from tests_app.models import TestRecord

MOST_OPEN = 3  # rows whose choices are all shown at once


def _row_of(path: str) -> str:
    """Such as `steps.2`; empty for a choice of the whole test."""
    return ".".join(path.split(".")[:2]) if "." in path else ""


class ChoicesView:
    def __init__(self, test: TestRecord, laboratory: Laboratory, chosen: Mapping[str, Any] | None = None) -> None:
        """As the test stands or, with `chosen`, as it would. Choices that give no result leave it as it stands."""
        self.test = test
        self.method = test.definition
        self.nodes = layout(self.method.readings)
        self.results = test.results
        self.reported = test.reported
        self.warnings = test.warnings
        self.errors: dict[str, str] = {}
        if chosen is not None:
            self._try(chosen, laboratory)
        self.allowed = open_choices(self.method, test.readings)
        self.places = used_rows(self.nodes, test.readings)[1]
        self.shown = test.units.of_test(self.method, self.results, self.reported, test.rules)
        found = charts_in(test.units, self.method, self.results, test.rules)
        self.charts = {one.name: self._for_this_sheet(one.chart) for one in found}
        self.titles = {one.name: one.title for one in found}

    def _try(self, chosen: Mapping[str, Any], laboratory: Laboratory) -> None:
        test = self.test
        try:
            made = {path: value for path, value in chosen.items() if value is not False and not is_blank(value)}
            typed = with_choices(self.method, test.readings, made)
        except Refusal as refusal:
            self.errors = {error.field: error.message for error in refusal.errors}
            return
        offered = {name: offer["value"] for name, offer in test.offers.items()}
        sheet = evaluate(self.method, typed, test.rules, laboratory.settings, offered, test.working_units)
        self.errors = sheet.errors | sheet.missing
        if sheet.outcome and sheet.complete:
            self.results = sheet.outcome.results
            self.reported = sheet.outcome.reported
            self.warnings = sheet.outcome.warnings

    def _for_this_sheet(self, chart: Chart | str) -> Chart | str:
        """A chart counts the rows that were used, and a choice is named by its row on the sheet."""
        if not isinstance(chart, Chart):
            return chart

        def marks(found: Any) -> Iterator[Mark]:
            for mark in found:
                if isinstance(mark, Handle):
                    mark = replace(
                        mark, choice=place(mark.choice, self.places), y_choice=place(mark.y_choice, self.places)
                    )
                if not isinstance(mark, Handle) or mark.choice in self.allowed:
                    yield mark

        return replace(chart, panels=[replace(panel, marks=tuple(marks(panel.marks))) for panel in chart.panels])

    def _handles(self, name: str) -> list[Handle]:
        chart = self.charts[name]
        panels = chart.panels if isinstance(chart, Chart) else ()
        return [mark for panel in panels for mark in panel.marks if isinstance(mark, Handle)]

    def placed(self) -> dict[str, str]:
        """What each construction now is, by the path of its choice."""
        handles = [handle for name in self.charts for handle in self._handles(name) if handle.is_placed]
        return {path: f"{value:.6g}" for handle in handles for path, value in handle.values.items()}

    def _figures(self) -> dict[str, str]:
        """The results of each row that has choices, in a line."""
        cells = stored_cells(self.method, self.test.readings, self.shown)
        head = self.test.units.converter(self.method).head
        figures = {}
        for row in filter(None, dict.fromkeys(map(_row_of, self.allowed))):
            every = self.method.columns.get(row.partition(".")[0], ())
            columns = [one for index, one in enumerate(every) if one.on_sheet or index == 0]
            found = [(head(heading(one)), cells.get(join_path(row, one.key))) for one in columns]
            figures[row] = "; ".join(f"{label} {text}" for label, text in found if text)
        return figures

    def sections(self, form: forms.BaseForm) -> list[Json]:
        """The whole test's choices and charts, and then each row's. Rows that have only a tick stand together."""
        rows: dict[str, Json] = {"": {"title": "", "fields": [], "charts": []}}
        figures = self._figures()
        for path, node in self.allowed.items():
            row = _row_of(path)
            section = rows.setdefault(
                row, {"title": path_label(self.nodes, row), "row": row, "fields": [], "charts": []}
            )
            section["fields"].append(form[path])
            section["figures"] = figures.get(row, "")
            section["is_plain"] = section.get("is_plain", True) and node.kind == "tick"
            section["is_open"] = section.get("is_open") or bool(form[path].value() or form[path].errors)
        for section in (section for row, section in rows.items() if row and not section["is_plain"]):
            for field in section["fields"]:  # its heading says which row
                label = field.label.partition(", ")[2]
                field.label = label if label[1:2].isdigit() else label[0].upper() + label[1:]
        for name, chart in self.charts.items():
            row = next((_row_of(handle.choice) for handle in self._handles(name)), "")
            rows[row]["charts"].append((name, self.titles[name], as_movable_svg(chart)))
        charted = [section for section in rows.values() if section["charts"]]
        for section in charted[: MOST_OPEN + 1]:
            section["is_open"] = True
        return list(rows.values())

    def panel(self) -> Json:
        return {
            "errors": [(path_label(self.nodes, path), message) for path, message in self.errors.items()],
            "warnings": [] if self.errors else self.warnings,
            "rows": [] if self.errors else result_rows(self.method.outputs, self.shown),
        }

    def answer(self) -> Json:
        answer = {"errors": self.errors, "panel": render_to_string("tests_app/_panel.html", {"panel": self.panel()})}
        if self.errors:
            return answer
        charts = {name: as_movable_svg(chart) for name, chart in self.charts.items()}
        return answer | {"charts": charts, "figures": self._figures(), "placed": self.placed()}
