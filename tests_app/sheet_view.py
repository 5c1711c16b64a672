"""A method's worksheet as the templates draw it, and the answer that brings an open one up to date."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from django.template.loader import render_to_string

from soilcalc import series
from soilcalc.charts.converted import charts_in
from soilcalc.charts.inline import as_svg
from soilcalc.choices import without_choices
from soilcalc.conformity import Judgement
from soilcalc.customary_sheets import nodes_in
from soilcalc.display import heading, result_rows
from soilcalc.errors import Json, MissingReading, join_path
from soilcalc.layout import Node, Nodes, find, path_label, questions, rows_of, walk
from soilcalc.method import Method, Output
from soilcalc.readings import is_blank
from soilcalc.sheet import Sheet
from soilcalc.standards import Standard
from soilcalc.typed import used_rows
from soilcalc.unit_systems import Units
from tests_app.services import verdicts

MOST_LISTED = 30


def _offered_text(node: Node, offer: Json) -> str:
    unit = offer.get("unit", node.unit)
    return str(offer["text"]) if unit == node.typed_unit else f"{offer['text']} {unit}"


def _is_filled(node: Node, value: Any) -> bool:
    """What a blank sheet already prints does not count."""
    if node.kind == "table" and not node.is_whole(value):
        return bool(used_rows((node,), {node.name: value})[1])
    return bool(value)


class SheetView:
    def __init__(
        self,
        method: Method[Any],
        typed: Json,
        sheet: Sheet,
        standard: Standard,
        offers: Mapping[str, Json] | None = None,
        more_warnings: Sequence[Json] = (),
        units: Units = Units.SI,
    ) -> None:
        self.method, self.typed, self.sheet, self.standard = method, typed, sheet, standard
        self.units = units
        self.converter = units.converter(method)
        self.nodes = nodes_in(units, method, without_choices(method, typed))
        self.reported: Json = {}
        if sheet.outcome:
            self.reported = units.of_test(method, sheet.outcome.results, sheet.outcome.reported, standard)
        self.cells = sheet.cells_with(self.reported) if self.converter.table else sheet.cells
        self.offers, self.more_warnings = offers or {}, more_warnings
        self.judgement: Judgement | None = None
        self.posted: dict[str, str] = {}  # so that a series that could not be read stays on the page

    def answer(self) -> Json:
        return {
            "errors": self.sheet.errors | self._series_errors(),
            "cells": self.cells,
            "sources": self.sources(),
            "complete": self.sheet.complete,
            "missing": self.sheet.missing,
            "verdict": self.judgement.verdict if self.judgement else None,
            "panel": render_to_string("tests_app/_panel.html", {"panel": self.panel()}),
        }

    def _series_errors(self) -> dict[str, str]:
        """A series has no cell to mark, so its first fault is shown beneath it."""
        errors = {}
        for path in (path for path, node, value in walk(self.nodes, self.typed) if node.is_whole(value)):
            within = (fault for fault in self.sheet.errors.items() if fault[0].startswith(f"{path}."))
            if first := next(within, None):
                errors[path] = f"{path_label(self.nodes, first[0])}: {first[1]}"
        return errors

    def sources(self) -> dict[str, Json]:
        """For each cell that another test can fill: the value shown in it, and the note beneath it."""
        notes = {}
        for node in self.nodes:
            if not node.hints.source:
                continue
            offer = self.offers.get(node.name)
            text = _offered_text(node, offer) if offer else ""
            if node.name in self.typed:
                measured = f"; measured {text}" if offer else ""
                notes[node.name] = {"value": "", "note": f"Assumed{measured}"}
            elif offer and (node.name in self.sheet.supplied):
                notes[node.name] = {"value": text, "note": f"From: {offer['title']}"}
            else:
                notes[node.name] = {"value": "", "note": ""}
        return notes

    def panel(self) -> Json:
        outcome = self.sheet.outcome
        charts = self._charts(outcome.results) if outcome else []
        return {
            "errors": self._listed(self.sheet.errors),
            "missing": self._listed(self.sheet.missing),
            "still_to_enter": self._still_to_enter(),
            "advice": next((text for text in self.sheet.missing.values() if text != MissingReading("").message), ""),
            "judgement": self.judgement,
            "against_limits": verdicts.warnings(self.judgement) if self.judgement else [],
            "is_partial": not self.sheet.complete,
            "rows": result_rows(self.method.outputs, self.reported),
            "warnings": [*(outcome.warnings if outcome and self.sheet.complete else ()), *self.more_warnings],
            "results": outcome.results if outcome else {},
            "chart": charts[0] if charts else None,
            "more_charts": charts[1:],
        }

    def _still_to_enter(self) -> str:
        labels = [label.lower() for label, _ in self._listed(self.sheet.missing)]
        return "; ".join(labels[:6]) + (" and more" if len(labels) > 6 else "")

    def _charts(self, results: Json) -> list[str]:
        charts = charts_in(self.units, self.method, results, self.standard)
        for many in (chart for chart in self.method.charts if chart.live):
            earlier = [one.name for one in charts if one.name.rpartition("_")[0] == many.name][: -many.live]
            charts = [one for one in charts if one.name not in earlier]
        return [as_svg(one.chart) for one in charts]

    def _listed(self, messages: Mapping[str, str]) -> list[tuple[str, str]]:
        return [(path_label(self.nodes, path), message) for path, message in islice(messages.items(), MOST_LISTED)]

    def form(self) -> Json:
        """`questions` for the ways of taking readings, and `parts`: runs of single cells, and tables."""
        filled = {
            (way.question, way.answer)
            for path, node, value in walk(self.nodes, self.typed)
            if (way := node.hints.way) and _is_filled(node, value)
        }
        asked = questions(self.nodes)
        chosen = {q: next((a for a in answers if (q, a) in filled), answers[0]) for q, answers in asked.items()}
        self._shown = filled | set(chosen.items())
        self._notes = self.sources()
        parts: list[Json] = []
        for item in self._items(self.nodes, self.typed, ""):
            if item["kind"] in ("table", "series"):
                parts.append(item)
            elif parts and parts[-1]["kind"] == "cells":
                parts[-1]["cells"].append(item)
            else:
                parts.append({"kind": "cells", "cells": [item]})
        return {
            "questions": [(q, answers, chosen[q]) for q, answers in asked.items()],
            "parts": parts,
            "units": "" if self.units is Units.SI else self.units,
            "takes_logger": bool(series.found_in(self.nodes)),
            "first": None if self.sheet.complete else next(iter(self.sheet.errors | self.sheet.missing), ""),
        }

    def _way(self, node: Node) -> Json:
        way = node.hints.way
        if node.hints.only_for:
            name, *values = node.hints.only_for
            chosen = self.typed.get(name) or next(one.default for one in self.nodes if one.name == name)
            return {"way": "|".join([f"={name}", *values]), "hidden": bool(chosen) and chosen not in values}
        if way is None:
            return {}
        return {"way": f"{way.question}|{way.answer}", "hidden": (way.question, way.answer) not in self._shown}

    def _items(self, nodes: Nodes, holder: Any, path: str) -> list[Json]:
        items = []
        for node in nodes:
            here, value = join_path(path, node.name), node.value_in(holder)
            if node.kind == "group":
                items += [item | self._way(node) for item in self._items(node.children, value, here)]
                continue
            item: Json = {"kind": node.kind, "node": node, "path": here, "error": self.sheet.errors.get(here, "")}
            if node.is_whole(value) or (node.is_series and here in self.posted):
                item |= self._series(node, value, here)
            elif node.kind == "table":
                item |= self._table(node, rows_of(value), here)
            else:
                item |= {"value": "" if is_blank(value) else node.in_cell(value), "label": path_label(self.nodes, here)}
                item["source"] = self._notes.get(here)
                item["usual"] = "" if node.default is None else node.in_cell(node.default)
                if node.kind == "choice":
                    item["value"] = item["value"] or node.default
            items.append(item | self._way(node))
        return items

    def _series(self, node: Node, rows: Any, path: str) -> Json:
        return {
            "kind": "series",
            "label": path_label(self.nodes, path),
            "headings": [series.as_stored(child).heading for child in node.children],
            "text": self.posted.get(path) or series.as_text(node, rows),
            "error": self.sheet.errors.get(path) or self._series_errors().get(path, ""),
        }

    def _table(self, node: Node, rows: list[Any], path: str) -> Json:
        outputs = self.method.sheet_columns(node.name)
        rows = rows + [None] * (max(node.hints.rows, 1) - len(rows))
        return {
            "notes": [(one.label, one.note) for child in node.children for one in child.children if one.note],
            "in_blocks": any(child.is_series for child in node.children),
            "heads": [{"text": child.heading} | self._way(child) for child in node.children],
            "computed_heads": [self.converter.head(heading(output)) for output in outputs],
            "rows": [
                {
                    "cells": self._items(node.children, row, join_path(path, index)),
                    "results": [self._result(one, join_path(path, index, one.key)) for one in outputs],
                    "computed": [
                        (key, self.cells.get(key, "")) for key in (join_path(path, index, o.key) for o in outputs)
                    ],
                }
                for index, row in enumerate(rows)
            ],
        }

    def _result(self, output: Output, path: str) -> tuple[str, str, str]:
        return self.converter.head(heading(output)), path, self.cells.get(path, "")

    def has_cell(self, path: str) -> bool:
        return find(self.nodes, path) is not None

    def has_tins(self) -> bool:
        return self.has_cell("tins.0.tin_no") or self.has_cell("trials.0.tin_no")
