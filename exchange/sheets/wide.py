"""Tables with a column to each sieve or trial, which are read as if they had a row to each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING

from exchange.sheets.columns import PASSING, REGISTER, RETAINED, RUNNING_MASS, SIEVE_MASS, SIZE, Column, import_columns
from exchange.sheets.facts import STATISTIC
from exchange.sheets.grid import Stored
from exchange.sheets.headings import Heading
from exchange.sheets.mapping import SheetMapping
from exchange.sheets.matching import read_key
from exchange.sheets.rows import Row, Table
from exchange.sheets.sizes import SizeHeading, measure_in, settle_sizes, unit_of_sizes
from soilcalc.numbers import parse_number
from soilcalc.sieves import parse_size_mm
from soilcalc.units import can_convert

if TYPE_CHECKING:
    from exchange.sheets.assigning import Taken

_DOUBT = (
    "The columns headed {sizes} look like sieves, but nothing says whether they hold percentages passing, percentages "
    "retained or masses. Choose which for one of them, or say it in a title above the table."
)


def is_repeatable(key: str) -> bool:
    """True for a cell of a trial, a sieve or a point."""
    return "." in key and not key.startswith("result.")


def scale_of(kind: str, key: str) -> str:
    """The key of the size or penetration that a blank worksheet prints beside this reading, or nothing."""
    if kind == REGISTER:
        return SIZE.key
    table = key.rpartition(".")[0]
    printed = (one for one in import_columns(kind) if one.node and one.node.hints.preset)
    return next((one.key for one in printed if one.key.rpartition(".")[0] == table and one.key != key), "")


def unit_of_values(heading: Heading, column: Column) -> str:
    words = re.findall(r"%|(?<![\d.])\b[a-z]{1,6}\b", heading.text, re.IGNORECASE)
    return next((word for word in words if can_convert(word, column.unit)), "")


def measure_of(
    columns: Sequence[Taken], sieves: dict[int, SizeHeading], titles: Sequence[str], mapping: SheetMapping, kind: str
) -> tuple[str, str]:
    """The key of what the sieves' columns hold and a note on how that was told; or no key, and why not."""
    headings = [columns[index].heading for index in sieves]
    chosen = [mapping.columns[one.name] for one in headings if is_repeatable(mapping.columns.get(one.name, ""))]
    if chosen:
        return chosen[0], ""
    said = {measure_in(heading.own) or measure_in(heading.group) for heading in headings} - {""}
    corners = [text for one in columns if one.heading.may_name for text in (one.heading.own, *one.cells)]
    said_of_samples = set(map(measure_in, corners)) - {""}
    if len(said_of_samples) > 1:
        return "", "Some samples' columns hold one thing and some another. Leave only masses, or only percentages."
    said = said or said_of_samples
    if not said:
        stated = (measure_in(title) for title in titles if re.search("pass|finer|retain", title, re.IGNORECASE))
        said = set(list(filter(None, stated))[:1])
    keys = {one.key for one in columns}
    if said:
        masses = sorted(said & {SIEVE_MASS, RUNNING_MASS}, reverse=True)
        shares = sorted(said - set(masses), key=lambda key: key != PASSING.key)
        return masses[0] if masses and ("dry_mass_g" in keys or not shares) else shares[0], ""
    stacks = _stacks(columns, sieves)
    is_retained = any(re.search("retain", text, re.IGNORECASE) for text in [*titles, *(one.text for one in headings)])
    has_results = any(key.startswith("result.") for key in keys)
    if not is_retained and kind in ("", REGISTER) and "pan_g" not in keys and _are_passing(stacks, has_results):
        return (
            PASSING.key,
            "The sieves' values fall from 100 or less, and were read as percentages passing.",
        )
    if kind != REGISTER and _are_masses(stacks, columns):
        return SIEVE_MASS, "The sieves' values add up as masses would, and were read as the mass retained on each."
    return "", _DOUBT.format(sizes=", ".join(size.size for size in list(sieves.values())[:3]))


def _number(text: str, unit: str = "") -> Decimal | None:
    with suppress(ValueError):
        return parse_number(text.removesuffix("%"), unit)
    return None


def _grams(masses: Taken | None, place: int) -> Decimal | None:
    if masses is None:
        return None
    cell = masses.cells[place]
    return _number(f"{cell} {masses.unit}", "g") or _number(cell, "g")


def _stacks(columns: Sequence[Taken], sieves: dict[int, SizeHeading]) -> list[list[Decimal]]:
    """Each line's values, from the coarsest sieve to the finest."""
    order = list(sieves)
    with suppress(ValueError):
        sizes, _ = settle_sizes([size.size for size in sieves.values()], unit_of_sizes(columns[order[0]].heading.group))
        sizes_mm = dict(zip(order, map(parse_size_mm, sizes), strict=True))
        order.sort(key=sizes_mm.__getitem__, reverse=True)
    lines = zip(*(columns[index].cells for index in order), strict=True)
    return [[value for value in map(_number, cells) if value is not None] for cells in lines]


def _are_passing(stacks: list[list[Decimal]], has_results: bool) -> bool:
    stacks = [stack for stack in stacks if stack]
    falling = [stack for stack in stacks if stack[0] <= 100 and all(one >= finer for one, finer in pairwise(stack))]
    reaches_all = any(stack[0] == 100 or (stack[0] > 75 and len(stack) > 3) for stack in falling)
    return len(falling) > 0.75 * len(stacks) and (reaches_all or has_results)


def _are_masses(stacks: list[list[Decimal]], columns: Sequence[Taken]) -> bool:
    """Masses come to no more than was taken; percentages would come to 100, and running totals never fall."""
    taken = next((one for one in columns if one.key == "dry_mass_g"), None)
    pan = next((one for one in columns if one.key == "pan_g"), None)
    fitting = []
    for place, stack in enumerate(stacks):
        if not stack:
            continue
        taken_g = _grams(taken, place)
        total = sum(stack) + (_grams(pan, place) or 0)
        is_whole = taken_g is not None and abs(total - taken_g) <= taken_g / 50
        is_within = total <= taken_g if taken_g else pan is not None
        fitting.append(is_whole or (is_within and total > 102 and stack != sorted(stack)))
    return sum(fitting) > 0.5 * len(fitting)


def lost_sieve(taken: Sequence[Taken]) -> Taken | None:
    """An unknown column of numbers among what sieves retained. Without it, all that follows would be wrong."""
    places = [place for place, one in enumerate(taken) if one.size and one.key in (SIEVE_MASS, RETAINED.key)]
    for one in taken[max(places[0] - 1, 0) : places[-1] + 2] if places else ():
        is_unknown = one.column is None and not one.is_chosen and not one.heading.is_fact
        has_numbers = any(cell[:1].isdecimal() for cell in one.cells)
        if is_unknown and has_numbers and not STATISTIC.fullmatch(one.heading.own) and not read_key(one.heading.own):
            return one
    return None


def lengthen(table: Table, sizes: dict[str, str]) -> None:
    """Make a row of each slot. `sizes` gives each slot that is a sieve as it should be read."""
    import pandas as pd  # here, since it adds tens of megabytes to a process that may never need it

    slotted = [key for key in table.headings if "@" in key]
    frame = pd.DataFrame([[row.cells.pop(key, None) for key in slotted] for row in table.rows], None, slotted, object)
    long = frame.melt(ignore_index=False).dropna()
    by_row: dict[int, dict[str, Row]] = {}
    for place, slotted_key, text in long.itertuples(name=None):
        key, _, slot = slotted_key.partition("@")
        row = table.rows[place]
        inner = by_row.setdefault(place, {}).setdefault(slot, Row(row.number, {}, row.is_bad, slot))
        inner.cells[key] = text
        if slot in sizes:
            inner.cells[scale_of(table.kind, key)] = Stored(sizes[slot])
    rows = []
    for place, row in enumerate(table.rows):
        inner_rows = list(by_row.get(place, {}).values())
        if table.kind == REGISTER:
            row.points = inner_rows
        elif inner_rows:
            for inner in inner_rows:
                inner.cells = row.cells | inner.cells
            rows += inner_rows
            continue
        rows.append(row)
    table.rows = rows
