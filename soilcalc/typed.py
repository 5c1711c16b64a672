"""Readings as typed: the form in which a record stores them, with gaps and slips and all."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from soilcalc import series
from soilcalc.errors import Json, ReadingError, Refusal, join_path
from soilcalc.layout import Node, Nodes, find, rows_of
from soilcalc.quantities import read_tick
from soilcalc.readings import MOST_ROWS, MOST_SERIES_ROWS, is_blank

LONGEST_CELL = 200


def nest(nodes: Nodes, cells: Mapping[str, Any]) -> Json:
    """Readings from cells named by path, such as a posted form. Names that are no cell's are passed over."""
    tree: Json = {}
    for path, value in cells.items():
        node = None if is_blank(value) else find(nodes, path)
        if node and (node.is_cell or (node.is_series and not path[-1].isdigit())):
            *parents, last = path.split(".")
            branch = tree
            for part in parents:
                branch = branch.setdefault(part, {})
                if not isinstance(branch, dict):
                    raise Refusal([ReadingError(path, "There is no reading of this name.")])
            branch[last] = value
    return tidy(nodes, _with_lists(nodes, tree, ""))


def _with_lists(nodes: Nodes, tree: Any, path: str) -> Any:
    for node in nodes:
        value = tree.get(node.name) if isinstance(tree, dict) else None
        here = join_path(path, node.name)
        if value and node.kind == "table" and isinstance(value, dict):
            most = MOST_SERIES_ROWS if node.is_series else MOST_ROWS
            if not all(key.isdecimal() and len(key) <= len(str(most)) for key in value):
                raise Refusal([ReadingError(here, f"A table holds at most {most:,} numbered rows.")])
            rows = [value.get(str(index)) for index in range(max(map(int, value)) + 1)]
            tree[node.name] = [_with_lists(node.children, row, here) for row in rows]
    return tree


def tidy(nodes: Nodes, readings: object) -> Json:
    """Readings fit to store: text for every number, no blank cell, no unknown name. Raises Refusal."""
    try:
        return _tidy_group(nodes, readings, "")
    except ReadingError as error:
        raise Refusal([error]) from None


def _tidy_group(nodes: Nodes, holder: object, path: str) -> Json:
    if holder is None:
        return {}
    if not isinstance(holder, dict):
        raise ReadingError(path, "Give named readings, as an object.")
    if unknown := holder.keys() - {node.name for node in nodes}:
        raise ReadingError(join_path(path, min(unknown)), "There is no reading of this name.")
    tidied = {node.name: _tidy(node, holder.get(node.name), join_path(path, node.name)) for node in nodes}
    return {name: value for name, value in tidied.items() if value}


def _tidy(node: Node, value: Any, path: str) -> Any:
    if node.kind == "group":
        return _tidy_group(node.children, value, path)
    if is_blank(value):
        return ""
    if node.is_series:
        return _tidy_series(node, value, path)
    if node.kind == "table":
        if not isinstance(value, list) or len(value) > MOST_ROWS:
            raise ReadingError(path, f"Give a list of at most {MOST_ROWS} rows.")
        rows = [
            _tidy(node.children[0], row, join_path(path, index))
            if node.is_plain_list
            else _tidy_group(node.children, row, join_path(path, index))
            for index, row in enumerate(value)
        ]
        while rows and not rows[-1]:
            rows.pop()
        return rows
    if node.kind == "tick":
        try:
            return read_tick(value)
        except ValueError as error:
            raise ReadingError(path, str(error)) from None
    text = str(value).strip()
    if isinstance(value, dict | list) or len(text) > LONGEST_CELL or not text.replace("\xa0", " ").isprintable():
        raise ReadingError(path, f"Give one value of at most {LONGEST_CELL} printable characters.")
    return text


def _tidy_series(node: Node, value: Any, path: str) -> list[Json]:
    rows = series.from_text(node, value, path) if isinstance(value, str) else value
    if not isinstance(rows, list):
        raise ReadingError(path, "Give a list of rows, or text with a row to a line.")
    series.check_length(len(rows), path)
    if node.is_whole(rows) and _is_tidy_series(node, rows):
        return rows
    tidied = [_tidy_group(node.children, row, join_path(path, index)) for index, row in enumerate(rows)]
    while tidied and not tidied[-1]:
        tidied.pop()
    return list(filter(None, tidied)) if node.is_whole(tidied) else tidied


def _is_tidy_series(node: Node, rows: list[Any]) -> bool:
    """Judged on all its text at once, as a logger's rows are too many to visit cell by cell."""
    if set(map(type, rows)) != {dict} or not all(rows):
        return False
    if not set(chain.from_iterable(rows)) <= {child.name for child in node.children}:
        return False
    cells = list(chain.from_iterable(map(dict.values, rows)))
    try:
        text = f"|{'|'.join(cells)}|"
    except TypeError:
        return False
    is_trimmed = "||" not in text and " |" not in text and "| " not in text
    return is_trimmed and text.isprintable() and max(map(len, cells)) <= LONGEST_CELL


def used_rows(nodes: Nodes, typed: Json, leave_out: frozenset[str] = frozenset()) -> tuple[Json, dict[str, str]]:
    """The readings without their unused rows, and where on the sheet each remaining row stands."""
    places: dict[str, str] = {}

    def prune(nodes: Nodes, holder: Json, used_path: str, typed_path: str) -> Json:
        kept = dict(holder)
        for node in nodes:
            if node.kind != "table" or node.name not in holder or node.is_whole(holder[node.name]):
                continue
            rows: list[Any] = []
            for index, row in enumerate(rows_of(holder[node.name])):
                new, old = join_path(used_path, node.name, len(rows)), join_path(typed_path, node.name, index)
                if old not in leave_out and _is_used(node, row):
                    places[new] = old
                    rows.append(row if node.is_plain_list else prune(node.children, row, new, old))
            kept[node.name] = rows
        return kept

    return prune(nodes, typed, "", ""), places


def _is_used(table: Node, row: Any) -> bool:
    if table.is_plain_list:
        return not is_blank(row)
    return any(
        any(_is_used(node, inner) for inner in rows_of(row.get(node.name)))
        if node.kind == "table"
        else not node.hints.preset and node.name in row
        for node in table.children
    )


def place(path: str, places: Mapping[str, str]) -> str:
    """The path on the sheet of a path among the used rows."""
    parts = path.split(".")
    for end in range(len(parts), 0, -1):
        if (row := ".".join(parts[:end])) in places:
            return join_path(places[row], *parts[end:])
    return path
