"""The annex of observations: each test's readings, as they were taken."""

import json
import math
from collections.abc import Sequence

from accounts.templatetags.pages import day
from reports.documents import blocks
from reports.documents.blocks import Block
from reports.models import sha256
from soilcalc.customary_sheets import nodes_in
from soilcalc.display import as_printed, reading_tables
from soilcalc.layout import Node, path_label, rows_of, walk
from soilcalc.sheet import stored_cells
from tests_app.models import TestRecord

TITLE = "Annex: observations"
MOST_SERIES_ROWS = 300
_COLUMNS_ACROSS = 12


def digest(test: TestRecord) -> str:
    """Of all that the annex prints of a test, beyond its results."""
    return sha256(json.dumps([test.readings, _equipment(test)], sort_keys=True))


def _equipment(test: TestRecord) -> str:
    return ", ".join(item["name"] for item in test.equipment_used)


def compose(tests: Sequence[TestRecord]) -> list[Block]:
    is_of_many = len({test.sample_id for test in tests}) > 1
    content: list[Block] = [blocks.new_page(TITLE), blocks.heading(TITLE)]
    for test in tests:
        title = f"{test.sample.number}, {test.sample.place}: {test.run_title}" if is_of_many else test.run_title
        if test.other_laboratory:
            content += blocks.notes(title, [f"{test.origin}. There are no observations."])
        else:
            content += _observations(test, title)
    return content


def _observations(test: TestRecord, title: str) -> list[Block]:
    method = test.definition
    readings = test.with_choices(test.readings)
    singles, tables = reading_tables(method, readings, stored_cells(method, readings, test.shown), test.units)
    nodes = nodes_in(test.units, method)
    series = [(path, node, rows_of(rows)) for path, node, rows in walk(nodes, readings) if node.is_whole(rows)]
    told_below = {node.label for _, node, _ in series}
    borrowed = {value["label"]: f"{value['text']} {value['unit']}".strip() for value in test.shown_borrowed_values()}
    pairs = [pair for pair in singles if pair[0] not in told_below and pair[0] not in borrowed]
    pairs += borrowed.items()
    details = [f"Tested {day(test.tested_on)}." if test.tested_on else ""]
    details.append(f"Equipment: {_equipment(test)}." if test.equipment_used else "")
    details += [f"{label}: {text}." for label, text in pairs]
    content = blocks.notes(title, [" ".join(filter(None, details)) or "Date of test not recorded."])
    for table in tables:
        head = [table["title"], *table["head"]]
        rows = [[number, *map(as_printed, row)] for number, row in enumerate(table["rows"], start=1)]
        content.append(blocks.table("", head, rows, "t" + "n" * len(table["head"]), 7.2))
    for path, node, taken in series:
        content += _series(path_label(nodes, path), node, taken)
    return blocks.together(content[:2]) + content[2:]


def _series(title: str, node: Node, rows: Sequence[object]) -> list[Block]:
    """In several columns, each read downward."""
    if not rows:
        return []
    step = math.ceil(len(rows) / MOST_SERIES_ROWS)
    children = [child for child in node.children if any(child.show(child.value_in(row)) for row in rows)]
    lines = [[child.as_typed(child.value_in(row)) for child in children] for row in rows[::step]]
    length = math.ceil(len(lines) / max(_COLUMNS_ACROSS // len(children), 1))
    count = math.ceil(len(lines) / length)
    lines += [[""] * len(children)] * (count * length - len(lines))
    across = [[cell for line in lines[start::length] for cell in line] for start in range(length)]
    head = [child.heading for child in children] * count
    some = f" One in {step} is printed; the attached data holds all." if step > 1 else ""
    note = blocks.notes("", [f"{title}: {len(rows):,} readings, down each set of columns.{some}"])
    return blocks.together([*note, blocks.table("", head, across, "n" * len(head), 6.8)])
