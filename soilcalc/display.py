"""Results and readings laid out as rows of text, the same for screen and paper."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from soilcalc.customary_sheets import nodes_in
from soilcalc.errors import Json, join_path
from soilcalc.layout import Node, Nodes, rows_of
from soilcalc.method import Method, Output, column
from soilcalc.readings import is_blank
from soilcalc.standards import Standard
from soilcalc.typed import used_rows
from soilcalc.unit_systems import AS_STORED, Converter, Units

UNDETERMINED = "Not determined"
_WITH_POWER = re.compile(r"([<>]?\d(?:\.\d+)?)e(-?\d+)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class ResultRow(TypedDict):
    key: str
    label: str
    text: str
    unit: str
    note: str
    is_number: bool


class Table(TypedDict):
    title: str
    head: list[str]
    rows: list[list[str]]


def printed(reported: Mapping[str, Any], key: str) -> str | None:
    """A result as pages print it: finer than it is reported, where a reader needs that to repeat a sum."""
    text: str | None = reported.get(f"{key}_printed") or reported.get(key)
    return text


def as_printed(text: str) -> str:
    """4.0e-3 as 4.0 × 10⁻³. Any other text stays as it is."""
    match = _WITH_POWER.fullmatch(text)
    return f"{match[1]} × 10{match[2].translate(_RAISED)}" if match else text


def result_rows(outputs: Iterable[Output], reported: Mapping[str, Any]) -> list[ResultRow]:
    rows: list[ResultRow] = []
    for output in outputs:
        text = printed(reported, output.key)
        if text is None and (output.optional or output.key not in reported):
            continue
        is_number = output.rounding is not None and text not in (None, "NP")
        rows.append(
            {
                "key": output.key,
                "label": output.label,
                "text": as_printed(text or UNDETERMINED),
                "unit": reported.get(f"{output.key}_unit", output.unit) if is_number else "",
                "note": reported.get(f"{output.key}_band", ""),
                "is_number": is_number,
            }
        )
    return rows


def headline(method: Method[Any], reported: Json) -> str:
    """A test's main results in one line."""
    rows = result_rows([output for output in method.outputs if output.headline] or method.outputs[:1], reported)
    return ", ".join(f"{row['label']} {row['text']} {row['unit']}".strip() for row in rows)


def heading(output: Output) -> str:
    return f"{output.label} ({output.unit})" if output.unit else output.label


def printed_tables(
    method: Method[Any], results: Json, standard: Standard, converter: Converter = AS_STORED
) -> list[Table]:
    """Those that the method declares, where the results have rows for them. A column with no values is left out."""
    tables: list[Table] = []
    for table in (table for table in method.tables if standard in table.standards):
        found = results.get(table.rows, ())
        columns = [one for one in table.columns if column(found, one.key)]
        if len(columns) < min(len(table.columns), 2):
            continue
        head = [converter.head(heading(output)) for output in columns]
        rows = [
            [as_printed(converter.text(output, row.get(output.key), standard) or "") for output in columns]
            for row in found
        ]
        if table.numbered_as:
            head.insert(0, table.numbered_as)
            rows = [[str(number), *row] for number, row in enumerate(rows, start=1)]
        if rows:
            tables.append({"title": table.title, "head": head, "rows": rows})
    return tables


def points_table(reported: Json) -> Table:
    rows = [[plain_size(point["size_mm"]), point["passing_pct"]] for point in reported["points"]]
    return {"title": "Curve", "head": ["Size (mm)", "Passing (%)"], "rows": rows}


def plain_size(size: str) -> str:
    return size.rstrip("0").rstrip(".") if "." in size else size


def reading_tables(
    method: Method[Any], typed: Json, cells: Mapping[str, str], units: Units = Units.SI
) -> tuple[list[tuple[str, str]], list[Table]]:
    """The single readings as (label, text), and each table's `title`, `head` and `rows` without its empty columns."""
    nodes, converter = nodes_in(units, method), units.converter(method)
    used = set(used_rows(nodes, typed)[1].values())
    facts: list[tuple[str, str]] = []
    tables: list[Table] = []

    def gather(nodes: Nodes, holder: Any) -> None:
        for node in nodes:
            value = node.value_in(holder)
            if node.kind == "group":
                gather(node.children, value)
            elif node.kind == "table":
                add_table(node, value, node.name, node.label)
            elif not is_blank(value):
                facts.append((node.label, node.with_unit(value)))

    def add_table(node: Node, value: Any, path: str, title: str) -> None:
        if node.hints.choice:
            return
        if node.is_whole(value):
            facts.append((title, f"{len(value):,} rows" if value else "None yet"))
            return
        rows = {join_path(path, i): row for i, row in enumerate(rows_of(value)) if join_path(path, i) in used}
        columns = [
            (n.heading, [n.as_typed(n.value_in(row)) for row in rows.values()]) for n in node.children if n.is_cell
        ]
        columns += [
            (converter.head(heading(output)), [cells.get(join_path(row, output.key), "") for row in rows])
            for output in method.sheet_columns(node.name)
        ]
        if filled := [(head, texts) for head, texts in columns if any(texts)]:
            lines = [list(line) for line in zip(*(texts for _, texts in filled), strict=True)]
            tables.append({"title": title, "head": [head for head, _ in filled], "rows": lines})
        for number, (row_path, row) in enumerate(rows.items(), start=1):
            for inner in (child for child in node.children if child.kind == "table"):
                add_table(inner, inner.value_in(row), join_path(row_path, inner.name), f"{node.hints.row} {number}")

    gather(nodes, typed)
    return facts, tables
