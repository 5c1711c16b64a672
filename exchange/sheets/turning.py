"""Sheets whose headings run down a column: a bench form with its trials across, or a column to each sample."""

import re
from collections import Counter
from dataclasses import dataclass, field

from exchange.sheets.facts import NAMES, STATISTIC, Fact, facts_above, has_digit, is_signature, stated_facts
from exchange.sheets.grid import Line, cell_at
from exchange.sheets.headings import Heading, distinct, is_heading_line, known_keys, sieve_columns
from exchange.sheets.matching import kinds_in_title, read_key
from exchange.sheets.parts import HEADING_ROWS, Part, carried
from exchange.sheets.sizes import measure_in, size_heading
from exchange.sheets.words import as_unit, wordings

_LOOKED_AT = 3 * HEADING_ROWS
_LABEL_COLUMNS = 4  # the labels may follow serial numbers or a margin
_CORNER = re.compile(r"(description|particular|observation|detail|parameter|propert|item|quantit)\w*\W*", re.IGNORECASE)
_SYMBOL_OR_BRACKETED = re.compile(r"[WMwm]\d|[(\[].*[)\]]")
_TRIAL = re.compile(r"((trial|test|det\w*|point)\W*(no\W*)?)?(\d{1,2}|[ivx]{1,4})\W*", re.IGNORECASE)


def _values(line: Line, column: int) -> list[str]:
    """Beside numbers, “g” is their unit; among words, “U” may be a sample's type."""
    cells = [cell for cell in line[1][column + 1 :] if cell]
    has_numbers = any(cell[0].isdecimal() for cell in cells)
    return [cell for cell in cells if not (has_numbers and as_unit(cell))]


def _is_size(cell: str) -> bool:
    return read_key(cell).endswith("size_mm")


def label_column(lines: list[Line]) -> int:
    start = lines[:_LOOKED_AT]
    margin = min(next(index for index, cell in enumerate(cells) if cell) for _, cells in start)

    def fit(column: int) -> tuple[int, int, int]:
        labels = [cell_at(line[1], column) for line in start if _values(line, column) and not stated_facts(line)]
        sieves = sieve_columns([Heading(label, label) for label in labels])
        openings = [size for size in sieves.values() if size.size[0].isdecimal()]
        return len(known_keys(labels)) + len(sieves), len(openings), sum(label[:1].isalpha() for label in labels)

    return max(range(margin, margin + _LABEL_COLUMNS), key=fit)


def looks_turned(lines: list[Line]) -> bool:
    start = lines[:_LOOKED_AT]
    column = label_column(start)
    headed = [line for line in start[:HEADING_ROWS] if is_heading_line(line)]
    across = max((len(known_keys(cells)) for _, cells in headed), default=0)
    labels = [cell_at(line[1], column) for line in start if _values(line, column)]
    if _has_column_to_each_sample(start, column):
        return True
    if not headed:
        readings = {read_key(label) for label in labels} - NAMES - {""}
        return len(readings) >= 2 or (len(readings) == 1 and len(labels) > 1 and all(map(read_key, labels)))
    down = {
        read_key(cell_at(line[1], column))
        for line in start
        if len(_values(line, column)) > 1 and not stated_facts(line)
    } - {""}
    # Clay, Sand and Silt down the side of a table are the names of soils.
    are_soils = all(key.startswith("result.") or key in NAMES for key in down) and across >= 2
    has_rows_of_names = len(down & NAMES) >= 2
    return len(down) > max(across, 1) and (not are_soils or has_rows_of_names)


def _has_column_to_each_sample(lines: list[Line], column: int) -> bool:
    labels = [cell_at(cells, column) for _, cells in lines]
    corners = [line for line, label in zip(lines, labels, strict=True) if _is_size(label)]
    titles = ["sieves"] if corners else []
    if len(sieve_columns([Heading(label, label) for label in labels], titles)) < 3:
        return False
    if not corners:
        is_named = any(read_key(label) in NAMES for label in labels) or not labels[0]
        return is_named and not any(is_heading_line(line) for line in lines)
    cells = corners[0][1]
    if any(read_key(cell) in NAMES for cell in cells):
        return False
    keys = Counter(read_key(cell) for cell in cells[column + 1 :] if cell and not _is_size(cell))
    del keys[""]
    beneath = [line for line in lines if line[0] == corners[0][0] + 1]
    has_names_beneath = any(
        not cell_at(line[1], column) and len(_values(line, column)) >= len(cells) - column for line in beneath
    )
    return not keys or (len(keys) == 1 and (keys.total() > 1 or has_names_beneath))


@dataclass
class _Section:
    lines: list[Line] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    footnotes: list[Line] = field(default_factory=list)


def _sections(lines: list[Line], column: int) -> list[_Section]:
    """A new one begins with another sample, another test's title, or a label that this one has had."""
    sections = [_Section()]
    labels: dict[str, int] = {}  # in this section, with each one's place
    last_break = 0  # the place in this section of the line after the last gap or title
    previous = 0
    for line in lines:
        number, cells = line
        section = sections[-1]
        filled = [cell for cell in cells if cell]
        label = cell_at(cells, column)
        stated = stated_facts(line)
        is_title = len(filled) == 1 and not stated and not filled[0][0].isdecimal() and not size_heading(label)
        if number > previous + 1 or is_title:
            last_break = len(section.lines)
        previous = number
        if is_signature(filled):
            section.footnotes.append(line)
        elif is_title or (stated and (len(stated) > 1 or stated[0].key in NAMES or not _values(line, column))):
            facts, titles = facts_above(line)
            if section.lines and (_names_a_sample(facts) or _is_another_test(titles, list(labels))):
                section = _Section()
                sections.append(section)
                labels, last_break = {}, 0
            section.facts += facts
            section.titles += titles
        elif _values(line, column):
            if label in labels and label and (last_break > labels[label] or read_key(label)):
                start = last_break if last_break > labels[label] else len(section.lines)
                moved = section.lines[start:]
                del section.lines[start:]
                section = _Section(moved)
                sections.append(section)
                labels, last_break = {cell_at(one[1], column): place for place, one in enumerate(moved)}, 0
            labels.setdefault(label, len(section.lines))
            section.lines.append(line)
    return sections


def _names_a_sample(facts: list[Fact]) -> bool:
    return any(fact.key in NAMES for fact in facts)


def _is_another_test(titles: list[str], labels: list[str]) -> bool:
    """“Water content” over the tins of a compaction form is part of that test, and a summary's titles are groups."""
    keys = set(map(read_key, labels)) - NAMES - {""}
    if all(key.startswith("result.") for key in keys):
        return False
    has_tins = any(key.endswith("wet_g") for key in keys)
    kinds = {kind for title in titles for kind in kinds_in_title(title)}
    return bool(kinds) and (has_tins or "moisture" not in wordings(titles[-1])[0].words)


def _aside_columns(lines: list[Line], column: int) -> list[int]:
    """Those beside the labels that hold units or symbols, and no values."""
    aside = []
    for index in (column + 1, column + 2):
        cells = [cell for _, row in lines if (cell := cell_at(row, index)) and cell != "-"]
        if not any(as_unit(cell) or _SYMBOL_OR_BRACKETED.fullmatch(cell) for cell in cells):
            break
        if any(cell[0].isdecimal() for cell in cells):
            break
        aside.append(index)
    return aside


def _heading(line: Line, column: int, aside: list[int], *, is_first: bool) -> Heading:
    number, cells = line
    label = " ".join(cell_at(cells, column).split()).rstrip(": ")[:200]
    values = [cell for index, cell in enumerate(cells) if cell and index > column and index not in aside]
    values = [value for value in values if not STATISTIC.fullmatch(value)]
    if not label or (_CORNER.fullmatch(label) and is_first):
        if values and all(kinds_in_title(value) and not has_digit(value) for value in values):
            return Heading(f"Row {number}", "Test", row=number)
        is_serial = all(map(_TRIAL.fullmatch, values))
        may_name = is_first or all(map(measure_in, values))
        return Heading(label or f"Row {number}", "Serial no." if is_serial else "", row=number, may_name=may_name)
    for index in aside:
        beside = cell_at(cells, index).strip("()[] ")
        if as_unit(beside) or beside.isalpha():  # an unknown unit too, so that it is asked about
            label = f"{label} ({beside})"
    is_unknown = (
        is_first
        and not read_key(label)
        and not size_heading(label)
        and not any(value[0].isdecimal() for value in values)
    )
    is_corner = is_unknown or (_is_size(label) and not all(map(size_heading, values)))
    return Heading(label, label, row=number, may_name=is_corner)


def _turned(section: _Section, column: int) -> Part:
    import pandas as pd  # here, since it adds tens of megabytes to a process that may never need it

    aside = _aside_columns(section.lines, column)
    width = max(len(cells) for _, cells in section.lines)
    frame = pd.DataFrame([[*cells, *[""] * (width - len(cells))] for _, cells in section.lines], dtype=object)
    frame = frame.iloc[:, column + 1 + len(aside) :]
    first_values = next((place for place, line in enumerate(section.lines) if _has_readings(line, column)), 0)
    headings = [
        _heading(line, column, aside, is_first=place <= first_values) for place, line in enumerate(section.lines)
    ]
    # A single value above the trials, such as the mould's mass or the borehole, holds for all of them.
    counts = list((frame != "").sum(axis="columns"))
    facts = list(section.facts)
    titles = list(section.titles)
    while max(counts) > 1 and counts[0] == 1 and headings[0].own and headings[0].own != "Test":
        heading = headings.pop(0)
        value = next(filter(None, frame.iloc[0]))
        if _is_size(heading.own):
            titles += [heading.own, value]
        else:
            facts.append(Fact(heading.own, value, heading.row or 0))
        frame = frame.iloc[1:]
        counts.pop(0)
    lines = [(int(index) + 1, list(cells)) for index, *cells in frame.T.itertuples(name=None) if any(cells)]
    labels = (column + 1, [heading.name for heading in headings])
    return Part(distinct(headings), [labels], lines, facts, titles, section.footnotes, is_turned=True)


def _has_readings(line: Line, column: int) -> bool:
    label = cell_at(line[1], column)
    return bool(label) and not stated_facts(line) and read_key(label) not in NAMES and len(_values(line, column)) > 1


def turn(lines: list[Line], heading_column: int | None) -> list[Part]:
    """The tables of a sheet whose headings run down it, each turned to have its headings across."""
    column = heading_column - 1 if heading_column else label_column(lines)
    parts: list[Part] = []
    earlier: list[Fact] = []
    for section in _sections(lines, column):
        if section.lines:
            part = _turned(section, column)
            part.facts = earlier = carried(earlier, part.facts)
            parts.append(part)
    return parts or [Part([], [(column + 1, [])], is_turned=True)]
