"""A table whose columns are known: its rows by key, and its way of writing numbers."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.core.exceptions import ValidationError

from exchange.report import Intake
from exchange.sheets.columns import ACROSS_AND_UP, IDENTITY, Column, import_columns
from exchange.sheets.grid import Stored, column_letter
from exchange.sheets.sizes import SIEVE_NUMBER, numbered, settle_sizes
from samples.dates import parse_date
from samples.models import Material
from soilcalc.numbers import parse_number

NAMING = (*(column.key for column in IDENTITY), *ACROSS_AND_UP, "run", "specimen")
NON_PLASTIC = re.compile(r"n[./]?\s?p\.?|non[- ]?plastic", re.IGNORECASE)
_THREE_AFTER = re.compile(r"([-+]?[1-9]\d{0,2})([.,])(\d{3})([^\d.,].*)?")  # a second mark would settle it


@dataclass
class Row:
    number: int  # in a turned sheet, of its column
    cells: dict[str, str]  # by column key, without blanks
    is_bad: bool = False
    slot: str = ""  # the sieve or trial, where a row of the sheet holds several side by side
    points: list["Row"] | None = None  # a grading's percentages, a row to each sieve


@dataclass
class Table:
    name: str
    kind: str
    intake: Intake
    columns: dict[str, Column] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)  # as the file writes them
    units: dict[str, str] = field(default_factory=dict)  # those that the file or the user states
    decimal_mark: str = ""
    rows: list[Row] = field(default_factory=list)
    heading_rows: dict[str, int] = field(default_factory=dict)  # of facts, and of every heading in a turned sheet
    is_turned: bool = False
    chosen_units: set[str] = field(default_factory=set)  # the keys whose unit the user set

    @cached_property
    def materials(self) -> list[Material]:
        return list(self.intake.project.materials.all())

    def problem(self, row: Row, key: str, message: str) -> None:
        row.is_bad = True
        if f"{key}@{row.slot}" in self.headings:
            key = f"{key}@{row.slot}"
        known = next((column.heading for column in import_columns(self.kind) if column.key == key), key)
        heading = self.headings.get(key, known)
        if self.is_turned:
            place = ", ".join(filter(None, [heading, f"column {column_letter(row.number - 1)}"]))
            self.intake.report.problem(self.name, self.heading_rows.get(key), place, message)
        else:
            self.intake.report.problem(self.name, self.heading_rows.get(key, row.number), heading, message)

    def refused(self, row: Row, refusal: ValidationError) -> None:
        by_field = refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
        for name, messages in by_field.items():
            self.problem(row, {"name": "borehole", "__all__": ""}.get(name, name), " ".join(messages))

    def row_number(self, row: Row) -> int | None:
        """For a note. A turned sheet's rows are columns, and have none."""
        return None if self.is_turned else row.number

    def note(self, message: str, row: Row) -> None:
        self.intake.report.note(message, self.row_number(row))

    def number_text(self, text: str) -> str:
        """Settle `1,234` by the way the rest of the sheet writes numbers. Left as it is, the parser asks."""
        match = None if isinstance(text, Stored) else _THREE_AFTER.fullmatch(text)
        if not match:
            return str(text)
        whole, mark, digits, rest = match.groups("")
        if mark == "." and self.decimal_mark == "comma":
            raise ValueError(f"Is {text} meant as {whole},{digits} or {whole}{digits}? This sheet has decimal commas.")
        if mark == "," and self.decimal_mark == "comma":
            return f"{whole}.{digits}{rest}"
        if mark == "," and self.decimal_mark == "point":
            return f"{whole}{digits}{rest}"
        return text

    def metres(self, text: str) -> Decimal:
        return round(parse_number(self.number_text(text), "m"), 3)

    def day(self, text: str) -> date:
        if isinstance(text, Stored):
            raise ValueError(f"{text} is a number, not a date. Format the cell as a date.")
        return parse_date(text, self.intake.laboratory.day_first)

    def settle_sizes(self, rows: list[Row], key: str) -> None:
        """Give one stack's bare sizes the unit that they must be in, or make them a problem."""
        rows = [row for row in rows if key in row.cells and not row.slot]
        unit = self.units.get(key, "")
        try:
            sizes = [self.number_text(row.cells[key]) for row in rows]
            if unit == SIEVE_NUMBER and key in self.chosen_units:
                sizes = numbered(sizes)
            sizes, note = settle_sizes(sizes, unit)
        except ValueError as error:
            self.problem(rows[0], key, str(error))
            return
        for row, size in zip(rows, sizes, strict=True):
            row.cells[key] = Stored(size)
        if note:
            self.note(note, rows[0])

    def by_sample(self) -> list[tuple[dict[str, str], list[Row]]]:
        """Rows under the names that they go by. Names carry down from the first row of a block."""
        blocks: dict[tuple[str, ...], tuple[dict[str, str], list[Row]]] = {}
        names: dict[str, str] = {}
        for row in self.rows:
            given = {key: row.cells[key] for key in NAMING if key in row.cells}
            if any(folded(names.get(key, "")) != folded(value) for key, value in given.items()):
                names = _still_named(names, given) | given
            if not names:
                self.problem(row, "borehole", "This row names no sample, and none comes before it.")
                continue
            identity = tuple(folded(names.get(key, "")) for key in NAMING)
            blocks.setdefault(identity, (names, []))[1].append(row)
        self._refuse_half_named(list(blocks.values()))
        return list(blocks.values())

    def _refuse_half_named(self, blocks: list[tuple[dict[str, str], list[Row]]]) -> None:
        """A depth left out of some of a test's rows would make two tests of it, each with too few trials."""

        def name(names: dict[str, str]) -> tuple[str, ...]:
            return tuple(folded(names.get(key, "")) for key in ("number", "borehole", "client_reference", "run"))

        with_depth = {name(names) for names, _ in blocks if {"depth_top_m", "client_reference"} <= names.keys()}
        for names, rows in blocks:
            if "depth_top_m" not in names and name(names) in with_depth:
                message = "Another row has the same reference, with a depth. Give the depth here too."
                self.problem(rows[0], "depth_top_m", message)


def folded(name: str) -> str:
    """Neither capitals nor a stray space or line break make another name."""
    return "".join(name.split()).casefold()


def _still_named(names: dict[str, str], given: dict[str, str]) -> dict[str, str]:
    if given.keys() <= {"run", "specimen"}:
        return names
    if "number" in given or "borehole" not in names:
        return {}
    return {"borehole": names["borehole"]}
