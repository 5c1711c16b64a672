"""A worksheet in a project's units. A bare number typed under a customary head is stored with that unit."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from soilcalc.errors import Json
from soilcalc.layout import Node, Nodes, find, flatten, layout
from soilcalc.method import Method
from soilcalc.moisture import Tin
from soilcalc.sieves import designation, parse_size_mm
from soilcalc.standards import Standard
from soilcalc.typed import nest
from soilcalc.unit_systems import Units

_DIAL_STEP_IN = Decimal("0.025")
_MM_IN_AN_INCH = Decimal("25.4")


def nodes_in(units: Units, method: Method[Any], nodes: Nodes | None = None) -> Nodes:
    """Each with the unit that it is typed in. Tins are in grams everywhere, and a long series names its own units."""
    nodes = layout(method.readings) if nodes is None else nodes
    if units is Units.SI or not method.in_bulk:
        return nodes
    converter = units.converter(method)

    def shown(node: Node) -> Node:
        if node.is_whole([]) or node.name in Tin.model_fields:
            return node
        if node.children:
            return replace(node, children=tuple(map(shown, node.children)))
        if node.kind == "choice":
            choices = tuple((value, _word(units, method, value, text)) for value, text in node.hints.choices)
            return replace(node, hints=replace(node.hints, choices=choices))
        return replace(node, shown_unit=converter.unit(node.unit)) if node.unit in converter.table else node

    return tuple(map(shown, nodes))


def _word(units: Units, method: Method[Any], value: str, text: str) -> str:
    word = method.word_for(value, units)
    return text if word == value else word.capitalize()


def to_store(nodes: Nodes, cells: Mapping[str, Any]) -> Json:
    """Cells by path, as they were typed on a sheet of these nodes."""
    return {path: node.to_store(text) if (node := find(nodes, path)) else text for path, text in cells.items()}


def to_show(nodes: Nodes, cells: Mapping[str, Any]) -> Json:
    """Stored cells by path, where `*` may stand for any row."""
    shown = {}
    for path, value in cells.items():
        node = find(nodes, path.replace("*", "0"))
        shown[path] = node.in_cell(value) if node else value
    return shown


def starting_readings(method: Method[Any], standard: Standard, units: Units) -> Json:
    """What a new sheet holds: in US units, sieves by their numbers, and a dial's usual steps in inches."""
    blank = method.blank(standard) if method.blank else {}
    if units is not Units.US:
        return blank
    nodes = nodes_in(units, method)
    cells = flatten(nodes, blank)
    dial = {}
    for path, value in cells.items():
        node = find(nodes, path)
        if node and node.quantity and node.quantity.parse is parse_size_mm and node.hints.preset:
            cells[path] = designation(value)
        elif node and (node.unit, node.shown_unit) == ("mm", "in"):
            dial[path] = _in_dial_steps(Decimal(value))
    if all(dial.values()):
        cells |= dial
    return nest(nodes, cells)


def _in_dial_steps(length_mm: Decimal) -> str:
    """Empty for a length that is no round number of inches."""
    inches = round(length_mm / _MM_IN_AN_INCH / _DIAL_STEP_IN) * _DIAL_STEP_IN
    return f"{inches} in" if abs(inches * _MM_IN_AN_INCH - length_mm) < Decimal("0.006") else ""
