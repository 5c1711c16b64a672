"""The reviewer's choices, such as an origin or a point left out. They are kept apart from the readings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from soilcalc.errors import Json
from soilcalc.layout import Node, Nodes, flatten, layout, walk
from soilcalc.method import Method
from soilcalc.typed import nest, used_rows


def open_choices(method: Method[Any], typed: Json) -> dict[str, Node]:
    """The choices that these readings allow, by path."""
    nodes = layout(method.readings)
    used = set(used_rows(nodes, typed)[1].values())
    found = {}
    for path, node, _ in walk(nodes, typed):
        row = path.rpartition(".")[0]
        is_in_unused_row = row.rpartition(".")[2].isdigit() and row not in used
        if node.hints.choice and not is_in_unused_row:
            found[path] = node
    return found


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
