"""A series: a long table of numbers, pasted or uploaded as text, and stored as rows like any other table."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from soilcalc.errors import Json, ReadingError
from soilcalc.layout import Node, Nodes, rows_of
from soilcalc.numbers import plain_unit
from soilcalc.readings import MOST_SERIES_ROWS

MOST_SHOWN = 400  # of a series that has cells when it is short
_KEPT = re.compile(r"\s*[\d,]+ rows are stored\. Delete or replace this line to change them\.\s*")
_STARTS_A_NUMBER = re.compile(r"[-+−.,]*\d")


def found_in(nodes: Nodes) -> list[tuple[Node | None, Node]]:
    """Each series, with the table whose every row has one."""
    found: list[tuple[Node | None, Node]] = [(None, node) for node in nodes if node.is_series]
    return found + [(node, child) for node in nodes for child in node.children if child.is_series]


def check_length(count: int, path: str) -> None:
    if count > MOST_SERIES_ROWS:
        message = f"A series holds at most {MOST_SERIES_ROWS:,} rows, and this has {count:,}. Keep fewer readings."
        raise ReadingError(path, message)


def from_text(node: Node, text: str, path: str) -> list[Json]:
    """A row to a line. The columns are in the order of the sheet, unless a first line names them."""
    lines = [line for line in text.lstrip("\ufeff").splitlines() if line.strip(" \t;,")]
    if not lines:
        return []
    separator = _separator(lines[:50], len(node.children))
    names = [child.name for child in node.children]
    first = _cells(lines[0], separator)
    if not any(_STARTS_A_NUMBER.match(cell) for cell in first):
        names = [_named(node, heading, path) for heading in first]
        lines = lines[1:]
    if len(set(names)) < len(names):
        raise ReadingError(path, "Two columns have the same heading.")
    check_length(len(lines), path)
    body = "".join(lines)
    is_plain = " " not in body and '"' not in body  # so that no cell needs trimming
    rows = []
    for number, line in enumerate(lines, start=1):
        cells = line.split(separator) if is_plain else _cells(line, separator)
        if len(cells) > len(names) and any(cells[len(names) :]):
            raise ReadingError(path, f"Row {number} has {len(cells)} values. {_wanted(node)}")
        rows.append(dict(zip(names, cells)))  # noqa: B905
    return rows


def _separator(lines: list[str], column_count: int) -> str | None:
    """None for spaces. A comma separates only where it cannot be a decimal mark."""
    for separator in "\t;":
        if any(separator in line for line in lines):
            return separator
    last = lines[-1].strip()
    if column_count == 1:
        return "\t"
    is_spaced = " " in last and ", " not in last
    return "," if "," in last and not is_spaced else None


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip().strip('"') for cell in line.split(separator)]


def _named(node: Node, heading: str, path: str) -> str:
    """A heading with another unit is refused, and never read as if it had the usual one."""
    for child in node.children:
        if plain_unit(heading) in map(plain_unit, (child.name, child.label, child.heading)):
            return child.name
    raise ReadingError(path, f"The heading “{heading[:40]}” is not known. {_wanted(node)}")


def _wanted(node: Node) -> str:
    return f"The columns are: {'; '.join(child.heading for child in node.children)}."


def as_stored(column: Node) -> Node:
    """In a box of text, a bare number is in its key's unit whatever the project's are."""
    return replace(column, shown_unit="")


def as_text(node: Node, rows: Any) -> str:
    """As its control shows it. A logger's rows stay on the server, and one line stands for them."""
    if node.hints.rows and len(rows or ()) > MOST_SHOWN:
        return f"{len(rows):,} rows are stored. Delete or replace this line to change them."
    used = [child for child in node.children if child.required or any(child.name in row for row in rows or ())]
    lines = ["\t".join(str(row.get(child.name, "")) for child in used) for row in rows or ()]
    headings = "\t".join(as_stored(child).heading for child in used)
    return "\n".join([headings, *lines]) if lines else ""


def stands_for_stored(text: object) -> bool:
    return isinstance(text, str) and bool(_KEPT.fullmatch(text))


def with_stored(typed: Json, stored: Json, paths: Iterable[str]) -> Json:
    """The readings, with the series at these paths as they are stored. Those rows are not looked at again."""
    typed = dict(typed)
    for path in paths:
        match path.split("."):
            case [name] if isinstance(stored.get(name), list):
                typed[name] = stored[name]
            case [table, number, name] if number in map(str, range(len(rows_of(stored.get(table))))):
                index = int(number)
                holder = stored[table][index]
                if isinstance(holder, dict) and isinstance(kept := holder.get(name), list):
                    rows = rows_of(typed.get(table))
                    typed[table] = rows = rows + [{} for _ in range(index + 1 - len(rows))]
                    rows[index] = rows[index] | {name: kept}
    return typed


def described(rows: Any) -> str | None:
    """What the audit trail and the reviewer have of it, in place of every cell."""
    if not rows:
        return None
    digest = hashlib.sha256(json.dumps(rows, sort_keys=True, check_circular=False).encode()).hexdigest()
    return f"{len(rows):,} rows, SHA-256 {digest}"
