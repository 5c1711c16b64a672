"""The reviewer's choices, such as an origin or a point left out. They are kept apart from the readings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from soilcalc.errors import Json, join_path
from soilcalc.layout import Node, Nodes, find, flatten, layout, path_label, rows_of, walk
from soilcalc.method import Method
from soilcalc.typed import nest, used_rows


def open_choices(method: Method[Any], typed: Json) -> dict[str, Node]:
    """The choices that these readings allow, by path."""
    nodes = layout(method.readings)
    readings, places = used_rows(nodes, typed)
    used = set(places.values())
    ways = {node.hints.way for _, node, value in walk(nodes, readings) if value and not node.hints.choice}
    found: dict[str, Node] = {}
    for path, node, _ in walk(nodes, typed):
        row = path.rpartition(".")[0]
        is_in_unused_row = row.rpartition(".")[2].isdigit() and row not in used
        if node.hints.choice and not is_in_unused_row and node.hints.way in {None, *ways}:
            found |= dict(_cells(path, node))
    return found


def _cells(path: str, node: Node) -> Iterator[tuple[str, Node]]:
    """A choice that is a table, such as the two points of a line, always has its full number of rows."""
    if node.is_cell:
        yield path, node
    for index in range(node.hints.rows):
        yield from ((join_path(path, index, child.name), child) for child in node.children)


def line_of(nodes: Nodes, path: str) -> str:
    """The path of the table of choices that this cell is in; empty for a choice that stands alone."""
    table = ".".join(path.split(".")[:-2])
    node = find(nodes, table) if table else None
    return table if node and node.hints.choice else ""


def with_choices(method: Method[Any], typed: Json, chosen: Mapping[str, Any]) -> Json:
    """The readings as the calculation takes them."""
    if not chosen:
        return typed
    nodes = layout(method.readings)
    return nest(nodes, flatten(nodes, typed) | dict(chosen))


def without_choices(method: Method[Any], typed: Json) -> Nodes:
    """The cells of a worksheet. A choice that came with the readings, from a file, stays in view."""
    nodes = layout(method.readings)
    filled = {node.name for _, node, value in walk(nodes, typed) if node.hints.choice and value}

    def kept(nodes: Nodes) -> Nodes:
        shown = [node for node in nodes if not node.hints.choice or node.name in filled]
        return tuple(replace(node, children=kept(node.children)) if node.children else node for node in shown)

    return kept(nodes)


def choice_notes(nodes: Nodes, readings: Json, choices: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Each choice in a sentence, with who made it and why. `readings` hold the choices."""
    notes = []
    for path, node, value in walk(nodes, readings):
        if not node.hints.choice or not value or line_of(nodes, path):
            continue
        what = path_label(nodes, path) + _setting(node, value)
        made = [choices[cell] for cell, _ in _cells(path, node) if cell in choices]
        whys = dict.fromkeys(f"by {choice['by']}: {choice['reason']}" for choice in made)
        notes.append(f"{what}, {'; '.join(whys) or 'as entered with the readings.'}")
    return notes


def _setting(node: Node, value: Any) -> str:
    if node.kind == "tick":
        return ""
    if node.kind == "choice":
        return f" set to “{node.show(value)}”"
    if node.is_cell:
        return f" set at {node.with_unit(value)}"
    points = (", ".join(child.with_unit(child.value_in(row)) for child in node.children) for row in rows_of(value))
    return f" set through ({') and ('.join(points)})"
