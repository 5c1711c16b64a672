"""Importing one method's readings for many samples: a block of rows to each test."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError

from exchange.sheets import results
from exchange.sheets.columns import RUNNING_MASS, SIEVE_MASS, SIEVE_SIZE, reading_columns
from exchange.sheets.finder import Samples
from exchange.sheets.register import read_values
from exchange.sheets.rows import NAMING, NON_PLASTIC, Row, Table
from exchange.sheets.sizes import PAN
from exchange.sheets.words import condition_word
from samples.models import Sample
from soilcalc import series
from soilcalc.errors import Json, Refusal, join_path
from soilcalc.layout import Node, Nodes, layout
from soilcalc.numbers import parse_number
from soilcalc.quantities import read_tick
from soilcalc.registry import all_methods
from soilcalc.typed import nest

_SUMMED = "The dry mass taken was not recorded, and is the sum of the sieves and the pan."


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
            self.table.problem(row, key, f"An earlier row gives {self.cells[path]} for the same test.")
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


def _value(table: Table, node: Node, text: str) -> Any:
    if node.kind == "tick":
        return read_tick(text)
    if node.kind == "choice":
        words = {
            name.casefold().replace("_", " "): code for code, label in node.hints.choices for name in (code, label)
        }
        first_word = condition_word(text.casefold().split()[0])  # “Modified Proctor”
        return words.get(text.casefold().replace("_", " ")) or words.get(first_word, str(text))
    if node.kind == "text":
        return " ".join(text.split())
    return " ".join(table.number_text(text).split())


@cache
def _nodes(kind: str) -> dict[str, Node | None]:
    return {column.key: column.node for column in reading_columns(kind)}


@cache
def _alternatives(kind: str) -> list[list[set[str]]]:
    """For each question such as where a water content is from, the readings of each answer, the usual one first."""
    ways: dict[tuple[str, str], dict[str, set[str]]] = {}
    for key, node in _nodes(kind).items():
        if node and node.kind == "number" and node.hints.way:
            question = ways.setdefault((key.rpartition(".")[0], node.hints.way.question), {})
            question.setdefault(node.hints.way.answer, set()).add(key)
    return [list(answers.values()) for answers in ways.values() if len(answers) > 1]


def _without_worked(table: Table, cells: dict[str, str]) -> dict[str, str]:
    """A water content beside the masses that give it is a worked value, and no second reading."""
    for answers in _alternatives(table.kind):
        complete = [keys for keys in answers if keys <= cells.keys()]
        for key in (key for keys in complete[1:] for key in keys):
            del cells[key]
            heading = table.headings.get(key, key)
            table.intake.report.note(f"“{heading}” was passed over, as other readings of the same row give it.")
    return cells


def _sieve_cells(table: Table, row: Row, cells: dict[str, str]) -> dict[str, str]:
    if RUNNING_MASS in row.cells and not any(key.startswith(SIEVE_MASS) for key in table.headings):
        cells |= {SIEVE_MASS: row.cells[RUNNING_MASS], "cumulative": "yes"}
    if not PAN.fullmatch(cells.get(SIEVE_SIZE, "")):
        return cells
    pan = cells.get(SIEVE_MASS)
    if pan is None and "sieves.with_soil_g" in cells:
        try:
            empty_g, full_g = (
                parse_number(table.number_text(cells.get(key, "")), "g")
                for key in ("sieves.sieve_g", "sieves.with_soil_g")
            )
            pan = f"{full_g - empty_g:f} g"
        except ValueError:
            table.problem(row, "sieves.with_soil_g", "Give the empty pan's mass too, or the soil in the pan alone.")
    cells = {key: text for key, text in cells.items() if not key.startswith("sieves.")}
    return cells if pan is None else cells | {"pan_g": pan}


def _readings_of(table: Table, row: Row) -> dict[str, Any]:
    nodes = _nodes(table.kind)
    cells = {key: text for key, text in row.cells.items() if key in nodes}
    cells = _without_worked(table, _sieve_cells(table, row, cells))
    flag = next((name for name in ("non_plastic", "not_obtainable") if name in nodes), None)
    marked = [key for key, text in cells.items() if NON_PLASTIC.fullmatch(text)]
    if flag and marked:
        cells = {key: text for key, text in cells.items() if key not in marked and not key.endswith(("tin_no", "#"))}
        cells[flag] = "yes"
    values = {}
    for key, text in cells.items():
        node = nodes[key]
        try:
            values[key] = _value(table, node, text) if node else str(text)
        except ValueError as error:
            table.problem(row, key, str(error))
    return values


def _by_specimen(kind: str, lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Where a column numbers several moulds, the plain columns beside it are those of each mould."""
    for node in layout(all_methods()[kind].readings):
        if not node.hints.stands_for:
            continue
        number = f"{node.name}.#"
        is_plain = any(key.startswith(f"{node.hints.stands_for}.") for line in lines for key in line)
        if not is_plain:
            continue
        if len({line[number] for line in lines if number in line}) < 2:
            return [{key: value for key, value in line.items() if key != number} for line in lines]
        inner = {key.removeprefix(f"{node.name}."): key for key in _nodes(kind) if key.startswith(f"{node.name}.")}
        return [{inner.get(key, key): value for key, value in line.items()} for line in lines]
    return lines


def _untimed(table: Table, values: dict[str, Any]) -> dict[str, Any]:
    """A column headed Dial, with no times beside it, holds each step's final reading."""
    for parent, child in series.found_in(layout(all_methods()[table.kind].readings)):
        inside = [key for key in table.columns if parent and key.startswith(f"{parent.name}.{child.name}.")]
        if len(inside) == 1 and inside[0] in values:
            own = inside[0].replace(f".{child.name}.", ".")
            if own in _nodes(table.kind) and own not in table.columns:
                values[own] = values.pop(inside[0])
    return values


def _details(block: Block) -> Json:
    table = block.table
    details: Json = {}
    if "specimen" in block.names:
        details["specimen"] = " ".join(block.names["specimen"].split())[:40]
    for row in block.rows:
        if "deviations" in row.cells:
            details["deviations"] = row.cells["deviations"][:1000]
        try:
            if "tested_on" in row.cells:
                details["tested_on"] = table.day(row.cells["tested_on"])
        except ValueError as error:
            table.problem(row, "tested_on", str(error))
    return details


def _total_g(masses: list[str]) -> Decimal:
    return sum((parse_number(mass, "g") for mass in masses), Decimal(0))


def _sum_dry_mass(block: Block, details: Json) -> None:
    """Sieves and pan together hold all that was taken. The reviewer is told, since washing would make it untrue."""
    cells = block.cells
    if "pan_g" not in cells or "dry_mass_g" in block.table.columns or cells.get("washed") or cells.get("cumulative"):
        return
    masses = [value for path, value in cells.items() if path.endswith((".retained_g", ".with_soil_g", "pan_g"))]
    empty = [cells.get(path.replace("with_soil_g", "sieve_g"), "") for path in cells if path.endswith(".with_soil_g")]
    with suppress(ValueError):  # the worksheet's own check will name the cell
        if len(masses) > 1:
            cells["dry_mass_g"] = f"{_total_g(masses) - _total_g(empty):f}"
            details["deviations"] = f"{details.get('deviations', '')[:900]} {_SUMMED}".strip()
            block.table.note(_SUMMED, block.rows[0])


def take_in(table: Table, samples: Samples) -> list[tuple[Sample, list[results.Result]]]:
    """Store the readings. Any results of other tests that stand beside them are handed back."""
    nodes = layout(all_methods()[table.kind].readings)
    with table.intake.pace.reading():
        blocks = [Block(table, names, rows) for names, rows in table.by_sample()]
    beside = []
    for done, block in enumerate(blocks):
        table.settle_sizes(block.rows, SIEVE_SIZE)
        about = {key: text for row in reversed(block.rows) for key, text in row.cells.items() if key not in NAMING}
        about = {key: text for key, text in about.items() if key not in _nodes(table.kind)}
        head = Row(block.rows[0].number, about | block.names)
        values = read_values(table, head)
        found = results.read(table, head)
        lines = [_untimed(table, _readings_of(table, row)) for row in block.rows]
        for row, line in zip(block.rows, _by_specimen(table.kind, lines), strict=True):
            block.add(nodes, line, row)
        details = _details(block)
        _sum_dry_mass(block, details)
        if not re.fullmatch("[1-9][0-9]?", block.names.get("run", "1")):
            table.problem(head, "run", "Number a sample's runs of this test 1, 2, 3.")
        if not head.is_bad and not any(row.is_bad for row in block.rows):
            sample = _store(block, samples.placed(values, table), details, samples)
            if sample and found:
                beside.append((sample, found))
        table.intake.done(done / len(blocks))
    return beside


def _store(block: Block, values: Json, details: Json, samples: Samples) -> Sample | None:
    table = block.table
    first = block.rows[0]
    try:
        cells = {path: value for path, value in block.cells.items() if "#" not in path}
        typed = nest(layout(all_methods()[table.kind].readings), cells)
        sample = samples.find_or_register(values)
        if sample.is_cancelled:
            samples.skip_cancelled(sample, "tests", table, first)
            return None
        runs = samples.runs(sample, table.kind)
        run = int(block.names["run"]) if "run" in block.names else runs.number_for(details.get("specimen", ""))
        runs.store(run, table.row_number(first), typed, details)
        return sample
    except Refusal as refusal:
        for error in refusal.errors:
            line = re.sub(r"\.\D+$", "", error.field)
            row = block.places.get(error.field) or block.places.get(line) or first
            table.problem(row, re.sub(r"\.\d+", "", error.field), error.message)
    except ValidationError as refusal:
        table.refused(first, refusal)
    except PermissionDenied:
        table.problem(first, "", "Importing readings needs the role of technician or engineer.")
    return None
