"""Deciding what each column of a table is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from exchange.sheets import wide
from exchange.sheets.columns import (
    SIEVE_SIZE,
    SIZE,
    UNIT,
    WORKED,
    Column,
    import_columns,
)
from exchange.sheets.facts import NAMES
from exchange.sheets.grid import cell_at
from exchange.sheets.headings import Heading, distinct, sieve_columns
from exchange.sheets.mapping import SheetMapping
from exchange.sheets.parts import Part
from exchange.sheets.sizes import measure_in, size_heading, unit_of_sizes

_TRIAL = "trial "  # how a slot that is no size begins


@dataclass
class Taken:
    """A column of the sheet, or a fact above it, and what it is taken for."""

    heading: Heading
    cells: list[str]  # one to each line
    column: Column | None = None
    unit: str = ""
    slot: str = ""  # its sieve or trial, where several columns are taken for the same thing
    is_weak: bool = False
    is_chosen: bool = False  # by the user

    @property
    def size(self) -> str:
        """The sieve or penetration that this column is of, if it is of one."""
        return "" if self.slot.startswith(_TRIAL) else self.slot

    @property
    def key(self) -> str:
        return self.column.key if self.column and self.column.is_read else ""


def columns_in(part: Part) -> list[Taken]:
    """The table's own columns, and then its facts, each as a column that holds the same all the way down."""
    stated = [Heading(fact.label, fact.label, row=fact.row, is_fact=True) for fact in part.facts]
    cells = [[cell_at(cells, index) for _, cells in part.lines] for index in range(len(part.headings))]
    cells += [[fact.value] * len(part.lines) for fact in part.facts]
    return [Taken(*pair) for pair in zip(distinct([*part.headings, *stated]), cells, strict=True)]


@cache
def _by_key(kind: str) -> dict[str, Column]:
    """Also by a key's last part, so that one mapping serves the tins of two tests on a sheet."""
    columns = import_columns(kind)
    short = sorted((column for column in columns if column.is_read), key=lambda column: -column.key.count("."))
    by_end = {f".{column.key.rpartition('.')[2]}": column for column in short if ": " not in column.label}
    return by_end | {column.key: column for column in columns}


def _take(one: Taken, kind: str, mapping: SheetMapping) -> Taken:
    taken = Taken(one.heading, one.cells)
    match = one.heading.match(kind)
    if one.heading.name in mapping.columns:
        key = mapping.columns[one.heading.name]
        taken.column = _by_key(kind).get(key) or _by_key(kind).get(f".{key.rpartition('.')[2]}")
        taken.is_chosen = taken.column is not None or not key
        taken.unit = one.heading.unit() if taken.column and taken.column.unit else ""
    elif match:
        taken.column = match.column
        taken.unit = match.unit
        taken.slot = _TRIAL + match.trial if match.trial else ""
        taken.is_weak = match.is_weak
    if taken.key in (SIZE.key, SIEVE_SIZE):
        taken.unit = taken.unit or unit_of_sizes(one.heading.text)
    taken.unit = mapping.units.get(one.heading.name) or taken.unit
    return taken


def assign(columns: Sequence[Taken], kind: str, mapping: SheetMapping, measure: str = "") -> list[Taken]:
    """`measure` is the key for the columns that stand each for a sieve."""
    taken = [_take(one, kind, mapping) for one in columns]
    if measure in _by_key(kind):
        _take_sieves(taken, _by_key(kind)[measure], mapping)
    _number_slots(taken, kind)
    _settle_rivals(taken)
    return taken


def _take_sieves(taken: list[Taken], column: Column, mapping: SheetMapping) -> None:
    for index, size in sieve_columns([one.heading for one in taken], ["sieve"]).items():
        one = taken[index]
        if not one.is_chosen:
            stated = measure_in(one.heading.own) or measure_in(one.heading.group)
            is_worked = stated not in ("", column.key)
            one.column = WORKED if is_worked else column
            one.unit = mapping.units.get(one.heading.name) or wide.unit_of_values(one.heading, column)
            one.slot, one.is_weak = size.size, False
    for one in taken:
        if one.key in (SIZE.key, SIEVE_SIZE) and one.heading.may_name and not one.is_chosen:
            one.column = None  # the corner's heading is of the sieves, and its cells are the samples' names


def _number_slots(taken: list[Taken], kind: str) -> None:
    """Columns that the user took for one reading are its trials, or its sieves if each is headed by a size."""
    keys = {one.key for one in taken}
    for key in dict.fromkeys(one.key for one in taken if one.is_chosen and wide.is_repeatable(one.key)):
        same = [one for one in taken if one.key == key and not one.heading.is_fact]
        sizes = [size_heading(one.heading.own, any_words=True) for one in same]
        if wide.scale_of(kind, key) not in {"", *keys} and all(sizes):
            for one, size in zip(same, sizes, strict=True):
                one.slot = size.size if size else ""
        elif len(same) > 1:
            for number, one in enumerate(same, start=1):
                one.slot = f"{_TRIAL}{number}"


def _settle_rivals(taken: list[Taken]) -> None:
    """Of two columns for one thing, the surer is kept. Two that are equally sure are left, to be a problem."""

    def sureness(one: Taken) -> tuple[bool, ...]:
        return one.is_chosen, any(one.cells), not one.is_weak, not one.heading.is_fact or one.key in NAMES

    best: dict[tuple[str, str], Taken] = {}
    for one in sorted(taken, key=sureness, reverse=True):
        if not one.key or one.column == UNIT:
            continue
        first = best.setdefault((one.key, one.slot), one)
        if first is one:
            continue
        is_restated = first.cells == one.cells or (first.unit and one.unit and first.unit != one.unit)
        if is_restated or (one.is_weak and one.key in (SIZE.key, SIEVE_SIZE)):
            one.column = WORKED
        elif sureness(one) < sureness(first):
            one.column = None
    keys = {one.key for one in taken}
    # Cu may be a shear strength, and Cc a compression index.
    if len(keys & {"result.cu", "result.cc", "result.d10_mm", "result.d60_mm"}) < 2:
        for one in taken:
            if one.key in ("result.cu", "result.cc") and not one.is_chosen and len(one.heading.own) < 4:
                one.column = None
