"""Importing one method's readings for many samples: a block of rows to each test."""

import re
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError

from exchange.sheets.columns import IDENTITY, kind_named, reading_columns
from exchange.sheets.register import Samples, read_values
from exchange.sheets.table import Row, Table
from soilcalc.errors import Json, Refusal, join_path
from soilcalc.layout import Node, Nodes, layout
from soilcalc.quantities import read_tick
from soilcalc.registry import all_methods
from soilcalc.typed import nest

NON_PLASTIC = re.compile(r"n\.?\s?p\.?|non[- ]?plastic", re.IGNORECASE)
PAN = re.compile(r"pan|receiver", re.IGNORECASE)
TOTAL = re.compile(r"(total|sum|mean|average)\b.*", re.IGNORECASE)
NAMING = (*(column.key for column in IDENTITY), "run")


@dataclass
class Block:
    table: Table
    names: dict[str, str]
    rows: list[Row] = field(default_factory=list)
    cells: dict[str, Any] = field(default_factory=dict)  # by path
    places: dict[str, Row] = field(default_factory=dict)  # the row that each cell and table row came from
    lengths: dict[str, int] = field(default_factory=dict)

    def put(self, row: Row, key: str, path: str, value: Any) -> None:
        if self.cells.setdefault(path, value) != value:
            self.table.problem(row, key, f"Row {self.places[path].number} gives {self.cells[path]} for the same test.")
        self.places.setdefault(path, row)

    def add(self, nodes: Nodes, values: dict[str, Any], row: Row, key: str = "", path: str = "") -> None:
        for node in nodes:
            here, at = join_path(key, node.name), join_path(path, node.name)
            if node.is_cell and here in values:
                self.put(row, here, at, values[here])
            elif node.kind == "group":
                self.add(node.children, values, row, here, at)
            elif node.kind == "table" and any(name == here or name.startswith(f"{here}.") for name in values):
                if not self._continues(node, values, here, at):
                    self.lengths[at] = self.lengths.get(at, 0) + 1
                line = join_path(at, self.lengths[at] - 1)
                self.places.setdefault(line, row)
                if f"{here}.#" in values:
                    self.cells[f"{line}.#"] = values[f"{here}.#"]
                self.add(node.children, values, row, here, line)

    def _continues(self, table: Node, values: dict[str, Any], key: str, path: str) -> bool:
        """True when this row carries on the last specimen or trial, with another of its own readings or tins."""
        inner = tuple(f"{key}.{child.name}." for child in table.children if child.kind == "table")
        if path not in self.lengths or not any(name.startswith(inner) for name in values):
            return False
        last = join_path(path, self.lengths[path] - 1)
        own = ["#"] if f"{key}.#" in values else [child.name for child in table.children if child.is_cell]
        return all(
            self.cells.get(f"{last}.{name}") == values[f"{key}.{name}"] for name in own if f"{key}.{name}" in values
        )


def _blocks(table: Table) -> list[Block]:
    """Names carry down from the first row of a block, and the borehole from the first row that gave it."""
    blocks: dict[tuple[Any, ...], Block] = {}
    names: dict[str, str] = {}
    for row in table.rows:
        given = {key: row.cells[key] for key in NAMING if key in row.cells}
        if any(names.get(key, "").casefold() != value.casefold() for key, value in given.items()):
            kept = set(NAMING) if given.keys() == {"run"} else set() if "number" in given else {"borehole"}
            names = {key: value for key, value in names.items() if key in kept} | given
        if not names:
            table.problem(row, "borehole", "This row names no sample, and none comes before it.")
            continue
        identity = tuple(names.get(key, "").casefold() for key in NAMING)
        blocks.setdefault(identity, Block(table, names)).rows.append(row)
    _refuse_half_named(table, list(blocks.values()))
    return list(blocks.values())


def _refuse_half_named(table: Table, blocks: list[Block]) -> None:
    """A depth left out of some of a test's rows would make two tests of it, each with too few trials."""

    def name(block: Block) -> tuple[str, ...]:
        return tuple(block.names.get(key, "").casefold() for key in ("number", "borehole", "client_reference", "run"))

    with_depth = {name(block): block for block in blocks if {"depth_top_m", "client_reference"} <= block.names.keys()}
    for block in blocks:
        if "depth_top_m" not in block.names and (twin := with_depth.get(name(block))):
            message = f"Row {twin.rows[0].number} has the same reference, with a depth. Give the depth here too."
            table.problem(block.rows[0], "depth_top_m", message)


def _value(table: Table, node: Node, key: str, text: str) -> Any:
    if node.kind == "tick":
        return read_tick(text)
    if node.kind == "choice":
        words = {
            name.casefold().replace("_", " "): code for code, label in node.hints.choices for name in (code, label)
        }
        return words.get(text.casefold().replace("_", " "), str(text))
    if node.kind == "text":
        return " ".join(text.split())
    text = table.number_text(text)
    return (
        f"{text} {table.units[key]}"
        if key in table.units and re.fullmatch(r"[\d.,]+", text)
        else " ".join(text.split())
    )


def _readings_of(table: Table, row: Row) -> dict[str, Any]:
    nodes = {column.key: column.node for column in reading_columns(table.kind)}
    cells = {key: text for key, text in row.cells.items() if key in nodes}
    if (stated := row.cells.get("method")) and kind_named(stated) not in (table.kind, None):
        table.problem(row, "method", "A sheet holds one kind of test. Put this one on a sheet of its own.")
    size = cells.get("sieves.size_mm", "")
    if TOTAL.fullmatch(size):
        table.intake.report.note("A row of totals was passed over.", row.number)
        return {}
    if PAN.fullmatch(size):
        if "sieves.with_soil_g" in cells:
            table.problem(row, "sieves.with_soil_g", "Give the soil in the pan alone, under Retained or Pan.")
        pan = {"pan_g": cells["sieves.retained_g"]} if "sieves.retained_g" in cells else {}
        cells = {key: text for key, text in cells.items() if not key.startswith("sieves.")} | pan
    flag = next((name for name in ("non_plastic", "not_obtainable") if name in nodes), None)
    if flag and (marked := [key for key, text in cells.items() if NON_PLASTIC.fullmatch(text)]):
        cells = {key: text for key, text in cells.items() if key not in marked and not key.endswith(("tin_no", "#"))}
        cells[flag] = "yes"
    values = {}
    for key, text in cells.items():
        try:
            values[key] = _value(table, node, key, text) if (node := nodes[key]) else str(text)
        except ValueError as error:
            table.problem(row, key, str(error))
    return values


def take_in(table: Table, samples: Samples) -> None:
    nodes, blocks = layout(all_methods()[table.kind].readings), _blocks(table)
    for done, block in enumerate(blocks):
        first = block.rows[0]
        details: Json = {}
        names = Row(first.number, block.names)
        values = read_values(table, names)
        for row in block.rows:
            block.add(nodes, _readings_of(table, row), row)
            try:
                details |= {"tested_on": table.day(row.cells["tested_on"])} if "tested_on" in row.cells else {}
            except ValueError as error:
                table.problem(row, "tested_on", str(error))
            details |= {"deviations": row.cells["deviations"][:1000]} if "deviations" in row.cells else {}
        if not re.fullmatch("[1-9][0-9]?", block.names.get("run", "1")):
            table.problem(first, "run", "Number a sample's runs of this test 1, 2, 3.")
        if not names.is_bad and not any(row.is_bad for row in block.rows):
            _store(block, values, details, samples)
        table.intake.progress(done / len(blocks))


def _store(block: Block, values: Json, details: Json, samples: Samples) -> None:
    table, first = block.table, block.rows[0]
    try:
        typed = nest(layout(all_methods()[table.kind].readings), {k: v for k, v in block.cells.items() if "#" not in k})
        runs = samples.runs(samples.find_or_register(values), table.kind)
        runs.store(int(block.names.get("run", 1)), first.number, typed, details)
    except Refusal as refusal:
        for error in refusal.errors:
            line = re.sub(r"\.\D+$", "", error.field)
            row = block.places.get(error.field) or block.places.get(line) or first
            table.problem(row, re.sub(r"\.\d+", "", error.field), error.message)
    except ValidationError as refusal:
        table.intake.report.refused(table.name, first.number, refusal, table.headings)
    except PermissionDenied:
        table.problem(first, "", "Importing readings needs the role of technician or engineer.")
