"""The reference for every method, from its definition. `python -m soilcalc.reference` writes docs/methods.md."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from soilcalc.display import heading
from soilcalc.errors import join_path
from soilcalc.layout import Node, Nodes, layout
from soilcalc.method import Method, Output
from soilcalc.readings import Readings, believable_range
from soilcalc.registry import all_methods
from soilcalc.settings import Settings

BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
OPENING = """# Methods

<!-- Written by `python -m soilcalc.reference`. Change a method's own file, not this one. -->

Each method's formula, readings, results and checks, as the code defines them. [Calculating](calculating.md) has the
rules that they share. A value in a **doubted** range is used, and gets `unusual_value` with the question shown.
The standards' own texts were not at hand: formulas agree with teaching material and worked
examples, and **Confirm** marks what a laboratory should check against its own copy of the standard.
"""


def _allowed(node: Node) -> str:
    if node.kind == "choice":
        return ", ".join(code for code, _ in node.hints.choices if code)
    if node.kind != "number" or node.quantity is None:
        return {"tick": "true or false"}.get(node.kind, "text")
    bounds = [f"{BOUNDS[name]} {bound:g}" for name, bound in node.quantity.bounds().items()]
    hints = ((">", node.hints.above), ("≥", node.hints.at_least), ("≤", node.hints.at_most))
    rules = ["whole"] if node.quantity.whole else []
    rules += bounds
    rules += [f"{sign} {name}" for sign, name in hints if name]
    return ", ".join(rules) or "any"


def _rows(nodes: Nodes, path: str) -> Iterator[tuple[str, str, str]]:
    for node in nodes:
        here = join_path(path, node.name)
        if node.is_cell:
            notes = [
                node.heading.rstrip(".") + ".",
                "" if node.default in (None, False) else f"Default {node.default}.",
                node.note,
            ]
            notes.append(node.hints.source and "If blank, from the sample's other tests.")
            yield here, _allowed(node), " ".join(filter(None, notes))
        elif node.name == "tins" and path:
            yield f"{here}[]", "tins", "Several tins in place of one."
        else:
            yield from _rows(node.children, here + "[]" * (node.kind == "table"))


def reading_rows(model: type[Readings]) -> list[tuple[str, str, str]]:
    """The name, allowed values and meaning of each reading."""
    return list(_rows(layout(model), ""))


def _table(head: str, rows: Iterable[tuple[str, ...]]) -> str:
    lines = [f"| `{name}` | {' | '.join(rest)} |" for name, *rest in rows]
    return "\n".join([f"| {head} |", "|---" * len(head.split("|")) + "|", *lines])


def _doubted_readings(nodes: Nodes, path: str) -> Iterator[tuple[str, str]]:
    for node in nodes:
        here = join_path(path, node.name)
        if node.kind == "table":
            yield from _doubted_readings(node.children, f"{here}[]")
        elif node.kind == "group":
            yield from _doubted_readings(node.children, here)
        elif believable := believable_range(node.hints, node.quantity):
            yield here, str(believable)


def _doubted(method: Method[Any]) -> list[tuple[str, str]]:
    rows = list(_doubted_readings(layout(method.readings), ""))
    rows += [(f"results.{output.key}", str(output.believable)) for output in method.outputs if output.believable]
    for name, columns in method.columns.items():
        rows += [(f"results.{name}[].{one.key}", str(one.believable)) for one in columns if one.believable]
    return rows


def _meaning(output: Output) -> str:
    return f"{heading(output)}; also as `{output.plain_key}`" if output.plain_key else heading(output)


def _section(method: Method[Any]) -> Iterator[str]:
    yield f"## {method.key}"
    documents = "; ".join(dict.fromkeys(method.references.values()))
    yield f"**{method.title}**: {documents}. Calculation version {method.version}."
    yield method.formula
    yield _table("reading | allowed | meaning", reading_rows(method.readings))
    results = [(out.key, _meaning(out), str(out.rounding or "a word")) for out in method.outputs]
    yield _table("result | meaning | reported", results)
    if doubted := _doubted(method):
        yield _table("value | doubted", doubted)
    if notes := [*method.checks, *(f"**Confirm:** {point}" for point in method.confirm)]:
        yield "\n".join(f"- {note}" for note in notes)


def markdown() -> str:
    methods = all_methods().values()
    groups = dict.fromkeys(method.group for method in methods)
    index = [
        f"- {group}: " + ", ".join(f"[{m.key}](#{m.key})" for m in methods if m.group == group) for group in groups
    ]
    parts = [OPENING.rstrip(), "\n".join(index), *(part for method in methods for part in _section(method))]
    return "\n\n".join([*parts, "## Settings", _table("setting | allowed | meaning", reading_rows(Settings))]) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "methods.md").write_text(markdown(), encoding="utf-8")
