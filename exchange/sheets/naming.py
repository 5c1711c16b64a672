"""Naming the samples of a table whose own columns do not."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from exchange.sheets.assigning import Taken
from exchange.sheets.columns import (
    ACROSS_AND_UP,
    BOREHOLES,
    IDENTITY,
    REGISTER,
    SERIAL,
    SIZE,
    SPECIMEN,
    WORKED,
    Column,
    kind_named,
    reading_columns,
)
from exchange.sheets.facts import has_digit, names_in
from exchange.sheets.grid import Grid
from exchange.sheets.headings import Heading
from exchange.sheets.mapping import SheetMapping
from exchange.sheets.rows import Table
from exchange.sheets.sizes import measure_in
from exchange.sheets.words import condition_word, words_of
from soilcalc.registry import all_methods

_BY_KEY = {column.key: column for column in IDENTITY}
_OF_A_SAMPLE = {"number", "client_reference", "depth_top_m"}
_MEASURE_WORDS = re.compile(
    r"\((%|g|kg)\)|%|\b(per ?cent\w*|passing|finer|retained|cumulative|mass|weight|wt)\b\.?", re.IGNORECASE
)
_ENVELOPE = re.compile(r"\b(spec\w*|limits?|envelope|required|lower|upper|min\w*|max\w*)\b", re.IGNORECASE)
_REMARKS = re.compile(r"remark|comment|note|operator|by\b|time|date", re.IGNORECASE)
_USUAL_SHEET = re.compile(r"(sheet|table|tabelle|feuil|hoja|foglio|planilha|blad|лист|data)\s?\d*", re.IGNORECASE)
ADVICE = "Choose the column that names them, or name the sample: in the preview, or with --match or --sample."


def _added(column: Column, cells: list[str], name: str) -> Taken:
    return Taken(Heading(name, is_fact=len(set(cells)) == 1), cells, column, column.unit, is_chosen=True)


def add_names(taken: list[Taken], kind: str, mapping: SheetMapping) -> list[Taken]:
    """Columns for the names that the user gives, or that other columns stand in for."""
    count = len(taken[0].cells) if taken else 0
    added = []
    for key, name in mapping.names.items():
        for one in taken:
            if one.key == key and one.heading.is_fact:
                one.column = WORKED
        if not any(one.key == key for one in taken):
            added.append(_added(_BY_KEY[key], [name] * count, _BY_KEY[key].label))
    keys = {one.key for one in [*taken, *added] if any(one.cells)}
    own_keys = {one.key for one in taken if not one.heading.is_fact}
    is_wide = any(one.size for one in taken)
    if own_keys.isdisjoint({"number", "client_reference"}) and (kind == REGISTER or is_wide):
        added += _from_corner(taken, keys)
    if keys.isdisjoint(_OF_A_SAMPLE) and not added:
        for one in taken:
            if one.column == SPECIMEN:
                one.column = _BY_KEY["client_reference"]
    chainage = next((one for one in taken if one.key == "chainage_m"), None)
    if chainage and "borehole" not in keys:
        added.append(_added(_BY_KEY["borehole"], [cell and f"Ch {cell}" for cell in chainage.cells], "Chainage"))
    return added


def _without_measure(cell: str) -> str:
    return " ".join(_MEASURE_WORDS.sub(" ", cell).split()) if measure_in(cell) else cell


def _from_corner(taken: list[Taken], keys: set[str]) -> list[Taken]:
    """In a sheet with a column to each sample, the columns' own headings name them."""
    corners = [one for one in taken if one.heading.may_name and not one.is_chosen and one.column in (None, SERIAL)]
    for one in corners:
        if not any(map(_without_measure, one.cells)):
            one.column = SERIAL
    for one in corners:
        texts = list(map(_without_measure, one.cells))
        if not all(texts) or (one.column == SERIAL and "depth_top_m" in keys):
            continue
        one.column = _BY_KEY["client_reference"]
        one.unit = ""
        names = [names_in(text) for text in texts]
        if "borehole" in keys or not all("borehole" in names_in(text) or is_envelope(text) for text in texts):
            one.cells = texts
            return []
        one.cells = [name.get("client_reference", "") for name in names]
        parts = {key: [name.get(key, "") for name in names] for key in ("borehole", "depth_top_m") if key not in keys}
        return [_added(_BY_KEY[key], cells, one.heading.name) for key, cells in parts.items()]
    return []


def add_condition(taken: list[Taken], kind: str, titles: Sequence[str]) -> list[Taken]:
    """A form titled “Modified Proctor” says its effort nowhere else."""
    conditions = all_methods()[kind].conditions if kind in all_methods() else None
    said = {condition_word(word) for title in titles for word in words_of(title)}
    words = said.intersection(conditions.words if conditions else ())
    for column in reading_columns(kind) if len(words) == 1 else ():
        is_open = not any(one.key == column.key for one in taken)
        if is_open and column.node and words <= dict(column.node.hints.choices).keys():
            return [_added(column, [*words] * len(taken[0].cells), column.label)]
    return []


def is_envelope(name: str) -> bool:
    """A specification's limits stand beside a grading as if they were samples."""
    return bool(_ENVELOPE.search(name)) and not name.casefold().startswith("specimen")


def doubt_about_names(table: Table, taken: Sequence[Taken]) -> str:
    """Why the rows cannot be told apart or taken together, where no column says which sample each is of."""
    keys = {one.key for one in taken if any(one.cells)}
    if table.kind == BOREHOLES:
        return (
            "" if "borehole" in keys or not table.rows else "No column names the boreholes. Choose the one that does."
        )
    if not keys.isdisjoint(_OF_A_SAMPLE) or len({row.number for row in table.rows}) < 2:
        return ""
    if "borehole" in keys and not keys.isdisjoint(ACROSS_AND_UP):
        return ""
    is_wide = any(one.slot for one in taken)
    has_row_to_each = is_wide or (table.kind == REGISTER and SIZE.key not in keys)
    if table.kind != REGISTER and all_methods()[table.kind].in_field:
        has_row_to_each = True
    if has_row_to_each and not any(one.key == "borehole" and not one.heading.is_fact for one in taken):
        return f"No column names the samples. {ADVICE}"
    first_reading = next((place for place, one in enumerate(taken) if one.column and one.column.is_numeric), 0)
    for place, one in enumerate(taken):
        values = set(one.cells) - {""}
        if one.column or one.is_chosen or len(values) < 2 or _REMARKS.search(one.heading.name):
            continue
        is_wordy = any(not value[0].isdecimal() or not has_digit(value) for value in values)
        if place < first_reading or is_wordy or len(values) <= len(one.cells) / 2:
            advice = "Match it, or leave it out."
            return f"Nothing says which sample each row is of, unless “{one.heading.name}” does. {advice}"
    return ""


def name_by_sheet(table: Table, grid: Grid, *, is_alone: bool) -> None:
    """One sample to a sheet or file, which no cell names."""
    if any(not _OF_A_SAMPLE.isdisjoint(row.cells) for row in table.rows) or table.kind == BOREHOLES:
        return
    file_name = PurePath(table.intake.filename).stem
    is_usual = bool(_USUAL_SHEET.fullmatch(grid.name) or kind_named(grid.name))
    if not is_usual and not (is_alone and "borehole" in names_in(file_name)):
        source = grid.name
    elif is_alone or kind_named(grid.name):
        source = file_name
    else:
        source = f"{file_name} {grid.name}"
    names = names_in(source)
    if "borehole" in table.columns:
        names = {key: name for key, name in names.items() if key == "depth_top_m"}
    if not names or not table.rows:
        return
    for key, name in names.items():
        table.columns[key] = _BY_KEY[key]
        for row in table.rows:
            row.cells[key] = name
    table.intake.report.note(f"No cell names the sample, so it is named after “{source}”.")


def borehole_by_sheet(table: Table, grid: Grid) -> None:
    """A sheet to each borehole, which no cell names."""
    name = names_in(grid.name).get("borehole")
    if name and "borehole" not in table.columns and "number" not in table.columns and table.rows:
        table.columns["borehole"] = _BY_KEY["borehole"]
        for row in table.rows:
            row.cells["borehole"] = name
        table.intake.report.note(f"No cell names the borehole, so it is taken from the name “{grid.name}”.")
