"""A method's readings as cells, groups and tables: the shape that worksheets, spreadsheets and reports draw."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args, get_origin

from soilcalc.columns import Columns
from soilcalc.errors import Json, join_path
from soilcalc.numbers import is_bare
from soilcalc.quantities import Quantity
from soilcalc.readings import MOST_SERIES_ROWS_AS_CELLS, Hints, Readings, bare_type, describe, is_blank


@dataclass(frozen=True)
class Node:
    name: str  # empty for the one cell in each row of a plain list
    label: str
    kind: Literal["number", "text", "choice", "tick", "group", "table"]
    hints: Hints
    quantity: Quantity | None = None
    note: str = ""
    default: Any = None
    required: bool = False
    children: tuple["Node", ...] = ()
    model: type[Readings] | None = None
    shown_unit: str = ""  # a project's own, in which a bare number is then typed

    @property
    def unit(self) -> str:
        return self.quantity.unit if self.quantity and self.kind == "number" else ""

    @property
    def typed_unit(self) -> str:
        return self.shown_unit or self.unit

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.typed_unit})" if self.unit else self.label

    @property
    def keypad(self) -> str:
        """A tablet's number pad has no minus sign."""
        bounds = (self.quantity.above, self.quantity.least) if self.quantity else ()
        is_unsigned = any(bound is not None and bound >= 0 for bound in bounds)
        return "decimal" if is_unsigned else "text"

    @property
    def is_cell(self) -> bool:
        return self.kind not in ("group", "table")

    @property
    def is_series(self) -> bool:
        return self.kind == "table" and self.hints.series

    @property
    def is_plain_list(self) -> bool:
        return self.kind == "table" and self.model is None

    def is_whole(self, value: Any) -> bool:
        """True for a series that is shown, compared and audited as one thing, and not cell by cell."""
        if not self.is_series:
            return False
        return not self.hints.rows or len(rows_of(value)) > MOST_SERIES_ROWS_AS_CELLS

    def value_in(self, holder: Any) -> Any:
        if not self.name:
            return holder
        return holder.get(self.name) if isinstance(holder, dict) else None

    def in_cell(self, stored: Any) -> Any:
        """Bare only where it is in the unit of the cell's head."""
        return _rebased(stored, self.unit, self.shown_unit) if self.shown_unit else stored

    def to_store(self, typed: Any) -> Any:
        """Bare only where it is in the unit of its key."""
        return _rebased(typed, self.shown_unit, self.unit) if self.shown_unit else typed

    def with_unit(self, value: Any) -> str:
        text = self.as_typed(value)
        return f"{text} {self.typed_unit}".strip() if is_bare(text) else text

    def as_typed(self, value: Any) -> str:
        """As `show` gives it, but one that was typed in another unit stays in that."""
        text = self.show(value)
        if self.kind == "number" and not is_bare(str(value)) and text not in str(value).replace(",", "."):
            return "" if is_blank(value) else str(value)
        return text

    def show(self, value: Any) -> str:
        """A typed value as a report prints it: 12.50 stays 12.50, and `30,32 g` becomes 30.32."""
        if is_blank(value):
            return ""
        if self.kind == "tick":
            return "Yes" if value else "No"
        if self.shown_unit:
            return str(self.in_cell(value))
        if self.kind == "number" and self.quantity:
            try:
                return f"{self.quantity.read(value):f}"
            except ValueError:
                pass
        return dict(self.hints.choices).get(str(value), str(value))


def _rebased(value: Any, old_unit: str, new_unit: str) -> Any:
    """The same amount, written for a place where a bare number is in the new unit."""
    text = str(value).strip()
    if is_bare(text):
        return f"{text} {old_unit}"
    number = text.removesuffix(f" {new_unit}")
    return number if is_bare(number) else value


Nodes = tuple[Node, ...]


_layouts: dict[type[Readings], Nodes] = {}


def layout(model: type[Readings]) -> Nodes:
    if model not in _layouts:
        nodes = (_node(model, name) for name in model.model_fields)
        _layouts[model] = tuple(sorted(nodes, key=lambda node: node.hints.late))
    return _layouts[model]


def _node(model: type[Readings], name: str) -> Node:
    field = model.model_fields[name]
    label, hints, quantity = describe(model, name)
    required = field.is_required()
    node = Node(
        name, label, "number", hints, quantity, field.description or "", None if required else field.default, required
    )
    kind = bare_type(field.annotation)
    if get_origin(kind) in (list, Columns):
        row = bare_type(get_args(kind)[0])
        if issubclass(row, Readings):
            return replace(node, kind="table", children=layout(row), model=row)
        return replace(node, kind="table", children=(replace(node, name="", note=""),))
    if get_origin(kind) is Literal:
        return replace(node, kind="choice")
    if issubclass(kind, Readings):
        return replace(node, kind="group", children=layout(kind), model=kind)
    return node if quantity else replace(node, kind="tick" if kind is bool else "text")


def rows_of(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def walk(nodes: Nodes, holder: Any, path: str = "") -> Iterator[tuple[str, Node, Any]]:
    """Every node of some readings, with its dotted path and value. A whole series is one node."""
    for node in nodes:
        here, value = join_path(path, node.name), node.value_in(holder)
        yield here, node, value
        if node.kind == "group":
            yield from walk(node.children, value, here)
        elif node.kind == "table" and not node.is_whole(value):
            for index, row in enumerate(rows_of(value)):
                yield from walk(node.children, row, join_path(here, index))


def flatten(nodes: Nodes, readings: Json) -> Json:
    """The filled cells, and each series whole, by path."""
    cells = {}
    for path, node, value in walk(nodes, readings):
        if (node.is_cell and not is_blank(value)) or (value and node.is_whole(value)):
            cells[path] = value
    return cells


def find(nodes: Nodes, path: str) -> Node | None:
    node = None
    for part in path.split("."):
        if not (part.isdigit() and node and node.kind == "table"):
            node = next((child for child in (node.children if node else nodes) if child.name == part), None)
            if node is None:
                return None
    return node.children[0] if node and node.is_plain_list and part.isdigit() else node


def path_label(nodes: Nodes, path: str) -> str:
    """`trials.1.dry_g` in a technician's words: “Trial 2, tin + dry soil”."""
    parts = path.split(".")
    words: list[str] = []
    for end, part in enumerate(parts, start=1):
        node = find(nodes, ".".join(parts[: end - 1] if part.isdigit() else parts[:end]))
        if node is None:
            return path
        if part.isdigit():
            words[-1] = f"{node.hints.row} {int(part) + 1}"
        else:
            words.append(node.label)
    return ", ".join(words[:1] + [word[0].lower() + word[1:] for word in words[1:]])


def questions(nodes: Nodes) -> dict[str, list[str]]:
    """Each question that these readings can be taken by, with its answers, the usual one first."""
    asked: dict[str, list[str]] = {}
    for node in nodes:
        inner = questions(node.children)
        if way := node.hints.way:
            inner = {way.question: [answer for answer in (way.instead_of, way.answer) if answer]} | inner
        for question, answers in inner.items():
            asked[question] = list(dict.fromkeys(asked.get(question, []) + answers))
    return asked
