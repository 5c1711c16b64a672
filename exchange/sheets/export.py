"""A project's summary and readings as tables that import again unchanged; and the templates."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from exchange.limits import without_controls
from exchange.selection import Selected, status_of
from exchange.sheets.columns import BOREHOLE, IDENTITY, ON_THE_ROAD, REGISTER, SAMPLE, columns_of, kinds
from exchange.sheets.text import RISKY_START
from samples.models import Material, Sample
from soilcalc.classification.systems import SYSTEMS
from soilcalc.errors import Json, join_path
from soilcalc.layout import Nodes, layout, rows_of
from soilcalc.method import Output
from soilcalc.registry import all_methods
from soilcalc.sample import sample_outputs
from soilcalc.typed import tidy, used_rows
from tests_app.models import TestRecord

if TYPE_CHECKING:
    import pandas as pd

ALWAYS = {"number", "borehole", "client_reference", "depth_top_m"}
EXAMPLE_SAMPLE = {"borehole": "BH1", "client_reference": "007", "depth_top_m": Decimal("1.50")}


def _frame(kind: str, rows: Sequence[Json], always: set[str]) -> pd.DataFrame:
    """The columns that hold anything, under their headings."""
    import pandas as pd  # here, since it adds tens of megabytes to a process that may never export

    filled = always | {key for row in rows for key, value in row.items() if value not in (None, "")}
    columns = [column for column in columns_of(kind) if column.key in filled]
    cells = [[row.get(column.key) for column in columns] for row in rows]
    return pd.DataFrame(cells, columns=[column.heading for column in columns], dtype=object)


def _stored(record: Any, key: str) -> Any:
    value = getattr(record, key)
    if isinstance(value, Material):
        return value.name
    if isinstance(value, Decimal):
        return round(value, 2) if value == round(value, 2) else value
    return getattr(record, f"get_{key}_display")() if hasattr(record, f"get_{key}_display") else value


def _identity(sample: Sample) -> Json:
    names = {column.key: _stored(sample, column.key) for column in (*IDENTITY, *ON_THE_ROAD)}
    return names | {"borehole": sample.borehole.name}


def _results(outputs: Sequence[Output], reported: Json) -> Json:
    texts = ((output, reported.get(output.key)) for output in outputs)
    return {
        f"result.{out.key}": Decimal(text) if out.rounding and text[0] not in "N<>" else text
        for out, text in texts
        if text
    }


def _tested_by(test: TestRecord) -> str:
    if test.imported.get("earlier"):
        return "An earlier result of this laboratory"
    return f"Another laboratory: {test.other_laboratory}" if test.other_laboratory else ""


def summary(selected: Sequence[Selected]) -> pd.DataFrame:
    rows = []
    for one in selected:
        row = _identity(one.sample) | {column.key: _stored(one.sample, column.key) for column in SAMPLE}
        row |= {column.key: _stored(one.sample.borehole, column.key) for column in BOREHOLE}
        if one.tests:
            row |= _results(list(sample_outputs().values()), one.summary["reported"])
            row |= {f"result.{system}": one.summary["classes"][system]["symbol"] for system in SYSTEMS}
            row["result.status"] = ", ".join(dict.fromkeys(map(status_of, one.tests)))
            row["result.tested_by"] = ", ".join(dict.fromkeys(filter(None, map(_tested_by, one.tests))))
        rows.append(row)
    return _frame(REGISTER, rows, ALWAYS)


def _lines(nodes: Nodes, holder: Any, key: str = "") -> list[Json]:
    """Single readings on the first line, and tables side by side beneath them."""
    single: Json = {}
    tables: list[list[Json]] = []
    for node in nodes:
        here, value = join_path(key, node.name), node.value_in(holder)
        if node.kind == "table":
            lines: list[Json] = []
            for number, row in enumerate(rows_of(value), start=1):
                of_row = _lines(node.children, row, here)
                is_nested = any(rows_of(child.value_in(row)) for child in node.children if child.kind == "table")
                lines += [line | {f"{here}.#": number} for line in of_row] if is_nested else of_row
            tables.append(lines)
        elif node.kind == "group":
            single |= _lines(node.children, value, here)[0]
        elif value:
            single[here] = node.show(value) if node.kind == "tick" else value
            with suppress(ValueError):  # a slip on a draft goes out as it was typed
                single[here] = node.quantity.read(value) if node.kind == "number" and node.quantity else single[here]
    return [{k: v for part in parts for k, v in part.items()} for parts in zip_longest([single], *tables, fillvalue={})]


def _test_lines(key: str, typed: Json, names: Json, details: Json) -> Iterator[Json]:
    nodes = layout(all_methods()[key].readings)
    for index, line in enumerate(_lines(nodes, used_rows(nodes, typed)[0])):
        yield names | {"method": key} | line | ({} if index else details)


def readings(selected: Sequence[Selected]) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[Json]] = {}
    for one in selected:
        for test in one.tests:
            if not test.other_laboratory:
                names = _identity(one.sample) | {"run": one.runs[test.pk] if one.runs[test.pk] > 1 else None}
                names["specimen"] = test.specimen
                details = {"tested_on": test.tested_on, "deviations": test.deviations, "status": status_of(test)}
                details |= _results(test.definition.outputs, test.reported)
                typed = test.with_choices(test.readings)  # so that another installation gets the same results
                rows.setdefault(test.method, []).extend(_test_lines(test.method, typed, names, details))
    return {key: _frame(key, rows[key], ALWAYS) for key in kinds() if key in rows}


def template(kind: str) -> pd.DataFrame:
    """Every column that an import reads, with one example to overwrite."""
    choices = {column.key for column in columns_of(kind) if column.node and column.node.hints.choice}
    every = {column.key for column in columns_of(kind) if column.is_read} - {"ags_id"} - choices
    if kind == REGISTER:
        example = {"depth_base_m": Decimal("1.95"), "sample_type": "U", "description": "Example: overwrite this row"}
        return _frame(kind, [EXAMPLE_SAMPLE | example | {"sampled_on": date(2026, 1, 15)}], every)
    method = all_methods()[kind]
    return _frame(
        kind, list(_test_lines(kind, tidy(layout(method.readings), method.example), EXAMPLE_SAMPLE, {})), every
    )


def as_csv(frame: pd.DataFrame) -> bytes:
    def text(value: Any) -> str:
        if isinstance(value, str):
            return f"'{value}" if RISKY_START.match(value) else value
        return "" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)

    return str(frame.map(text).to_csv(index=False, lineterminator="\r\n")).encode("utf-8-sig")  # the mark is for Excel


def _cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if value in (None, ""):
        return None
    cell = WriteOnlyCell(sheet, without_controls(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"  # never a formula, and 007 stays 007
        cell.quotePrefix = bool(RISKY_START.match(value))
    elif isinstance(value, Decimal):
        cell.number_format = ("0." + "0" * max(-int(value.as_tuple().exponent), 0)).rstrip(".")
    elif isinstance(value, date):
        cell.number_format = "yyyy-mm-dd"
    return cell


def as_xlsx(frames: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for name, frame in frames.items():
        sheet = book.create_sheet(name[:31])
        sheet.freeze_panes = "A2"
        heads = []
        for index, heading in enumerate(frame.columns, start=1):
            column = sheet.column_dimensions[get_column_letter(index)]
            column.width = 40 if heading == "Description" else 14
            if heading == IDENTITY[2].heading:
                column.number_format = "@"
            heads.append(head := _cell(sheet, heading))
            head.font, head.fill = Font(bold=True), PatternFill("solid", fgColor="EEF2F4")
            head.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.append(heads)
        for row in frame.itertuples(index=False, name=None):
            sheet.append([_cell(sheet, value) for value in row])
    book.save(content := io.BytesIO())
    return content.getvalue()
