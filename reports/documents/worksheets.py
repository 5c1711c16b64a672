"""Blank worksheets: each method's readings as a ruled form, for a pencil."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from accounts.models import Laboratory
from accounts.stationery import PAPERS
from accounts.templatetags.pages import day
from reports import typeset
from reports.documents import fitting, pages
from reports.documents.draft import cited
from soilcalc.customary_sheets import nodes_in, starting_readings
from soilcalc.display import heading
from soilcalc.errors import Json
from soilcalc.layout import Node, Nodes, questions, rows_of
from tests_app.models import TestRecord

MOST_ROWS = 22  # in one ruled table, which stays on one page
MOST_TRIALS_ACROSS = 8
MOST_COLUMNS = 8  # beyond these, what is worked out gets none
SPARE_ROWS = 2
SERIES_ROWS = 40


def blank_pdf(tests: Sequence[TestRecord], laboratory: Laboratory, site: str) -> bytes:
    paper = PAPERS[laboratory.paper]
    document = {
        "page": pages.page(paper),
        "laboratory": fitting.one_line(laboratory.name, 0.6 * pages.width(paper), 10),
        "format": laboratory.format_numbers.get("worksheet", ""),
        "sheets": [_sheet(test, laboratory, site) for test in tests],
    }
    return typeset.worksheets_pdf(document)


def _sheet(test: TestRecord, laboratory: Laboratory, site: str) -> Json:
    sample = test.sample
    particulars = [
        ("Sample", sample.number),
        ("Project", sample.project.code),
        ("Location", sample.place),
        ("Client's ref.", sample.client_reference),
        ("Specimen", test.specimen),
        ("Due", day(test.due_on)),
    ]
    form = _Form(test)
    return {
        "title": test.title,
        "reference": cited(test, laboratory),
        "sample": sample.number,
        "qr": typeset.qr_code(site + test.get_absolute_url()),
        "particulars": [(label, fitting.breakable(text, 130, 10)) for label, text in particulars],
        "instructions": fitting.breakable(test.instructions, 400, 9),
        "parts": list(form.parts(form.nodes, starting_readings(test.definition, test.rules, test.units))),
    }


class _Form:
    """With the usual way of taking each reading, as a new worksheet on screen has."""

    def __init__(self, test: TestRecord) -> None:
        self.method = test.definition
        self.converter = test.units.converter(self.method)
        self.nodes = nodes_in(test.units, self.method)
        self.usual = {question: answers[0] for question, answers in questions(self.nodes).items()}

    def _taken(self, nodes: Nodes, holder: Any) -> Iterator[tuple[Node, Any]]:
        """Cells and tables, with what each already holds. A reviewer's choices are not taken at the bench."""
        for node in nodes:
            way = node.hints.way
            if node.hints.choice or (way and self.usual[way.question] != way.answer):
                continue
            if node.kind == "group":
                yield from self._taken(node.children, node.value_in(holder))
            else:
                yield node, node.value_in(holder)

    def parts(self, nodes: Nodes, holder: Any, name: str = "") -> Iterator[Json]:
        """Single readings first, then the tables. `name` is of the specimen or step that they belong to."""
        taken = list(self._taken(nodes, holder))
        if cells := [_box(node, value) for node, value in taken if node.is_cell]:
            yield {"kind": "boxes", "title": name, "boxes": cells}
        for node, value in taken:
            if not node.is_cell:
                yield from self._table(node, rows_of(value), f"{name}: {node.label.lower()}" if name else node.label)

    def _table(self, node: Node, preset: list[Any], title: str) -> Iterator[Json]:
        count = max(node.hints.rows, len(preset), 1)
        inner = [child for child, _ in self._taken(node.children, None) if not child.is_cell]
        if len(inner) == 1 and (times := self._times(inner[0], preset)):
            yield from self._steps(node, inner[0], times, [*preset, *[None] * (count - len(preset))], title)
            return
        if inner:
            for index in range(count):
                row = preset[index] if index < len(preset) else None
                yield from self.parts(node.children, row, f"{node.hints.row} {index + 1}")
            return
        heads = [child.heading for child, _ in self._taken(node.children, None)]
        rows = [[_preset(child, value) for child, value in self._taken(node.children, row)] for row in preset]
        worked = [self.converter.head(heading(output)) for output in self.method.columns.get(node.name, ())]
        worked = [head for head in worked if head not in heads]
        if node.is_series and not node.hints.rows:
            count = SERIES_ROWS
        is_small = count <= 3 and len(heads) <= 3
        if (node.hints.across or is_small) and not node.is_series:
            rows += [[""] * len(heads)] * (max(count, 3) - len(rows))
            yield from _across(title, node.hints.row, heads, worked, rows)
        else:
            rows += [[""] * len(heads)] * (count + SPARE_ROWS - len(rows))
            yield from _down(title, heads, worked if len(heads) + len(worked) <= MOST_COLUMNS else [], rows)

    def _times(self, inner: Node, steps: Sequence[Any]) -> list[str]:
        """Where each step has one reading at each of some set times, those times."""
        columns = [child for child, _ in self._taken(inner.children, None)]
        if len(columns) != 2:
            return []
        rows = max((rows_of(inner.value_in(step)) for step in steps), key=len, default=[])
        return list(filter(None, (_preset(columns[0], columns[0].value_in(row)) for row in rows)))

    def _steps(self, node: Node, inner: Node, times: list[str], steps: Sequence[Any], title: str) -> Iterator[Json]:
        """Side by side, against one column of times."""
        time, reading = (child for child, _ in self._taken(inner.children, None))
        heads = [child.heading for child, _ in self._taken(node.children, None) if child.is_cell]
        heads += [f"{reading.heading} at {text} {time.typed_unit}" for text in (*times, *["…"] * SPARE_ROWS)]
        rows = []
        for step in steps:
            cells = [_preset(child, value) for child, value in self._taken(node.children, step) if child.is_cell]
            rows.append(cells + [""] * (len(heads) - len(cells)))
        yield from _across(title, node.hints.row, heads, [], rows)


def _box(node: Node, value: Any) -> Json:
    options = [text for value, text in node.hints.choices if value] if node.kind == "choice" else []
    if node.kind == "tick":
        options = ["Yes", "No"]
    usual = f"usually {node.with_unit(node.default)}" if node.kind == "number" and node.default else ""
    return {"label": node.heading, "note": usual, "text": _preset(node, value), "options": options}


def _preset(node: Node, value: Any) -> str:
    return "" if value is None or node.kind in ("choice", "tick") else str(node.in_cell(value))


def _even_parts(rows: list[list[str]], most: int) -> Iterator[tuple[int, list[list[str]]]]:
    length = math.ceil(len(rows) / math.ceil(len(rows) / most))
    for start in range(0, len(rows), length):
        yield start, rows[start : start + length]


def _across(title: str, word: str, heads: list[str], worked: list[str], rows: list[list[str]]) -> Iterator[Json]:
    """A trial to a column."""
    for start, trials in _even_parts(rows, MOST_TRIALS_ACROSS):
        lines = [[head, *(trial[at] for trial in trials)] for at, head in enumerate(heads)]
        lines += [[head, *[""] * len(trials)] for head in worked]
        head = [word, *(str(start + number) for number in range(1, len(trials) + 1))]
        yield {"kind": "across", "title": title, "head": head, "rows": lines, "taken": len(heads)}


def _down(title: str, heads: list[str], worked: list[str], rows: list[list[str]]) -> Iterator[Json]:
    """A reading to a line. A long, narrow table goes on in a second set of columns."""
    lines = [row + [""] * len(worked) for row in rows]
    head = [*heads, *worked]
    if len(lines) > MOST_ROWS and 2 * len(heads) <= MOST_COLUMNS:
        half = math.ceil(len(rows) / 2)
        padded = [*rows, [""] * len(heads)]
        lines = [padded[at] + padded[at + half] for at in range(half)]
        head = heads * 2
        worked = []
    for _, some in _even_parts(lines, MOST_ROWS):
        yield {"kind": "down", "title": title, "head": head, "rows": some, "taken": len(head) - len(worked)}
