"""Cutting a sheet into its tables, each with its headings and whatever is said above it."""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from exchange.sheets.facts import NAMES, Fact, facts_above, has_digit, is_signature, stated_facts
from exchange.sheets.grid import Line
from exchange.sheets.headings import (
    Heading,
    continues,
    is_group_line,
    is_heading_line,
    joined,
    known_keys,
    sieve_columns,
)
from exchange.sheets.matching import kinds_in_title, read_key

HEADING_ROWS = 30
_MOST_HEADING_LINES = 3


@dataclass
class Part:
    headings: list[Heading]
    heading_lines: list[Line]
    lines: list[Line] = field(default_factory=list)  # in a turned sheet, each is one of its columns
    facts: list[Fact] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # the nearest last
    footnotes: list[Line] = field(default_factory=list)
    is_turned: bool = False

    @property
    def heading_row(self) -> int:
        return self.heading_lines[0][0] if self.heading_lines else 1


def carried(earlier: list[Fact], new: list[Fact]) -> list[Fact]:
    """What was said of one table holds for the next, until another sample is named."""
    keys = {fact.key for fact in new}
    if "borehole" in keys or "number" in keys:
        return new
    if keys & NAMES:
        earlier = [fact for fact in earlier if fact.key == "borehole"]
    labels = {fact.label for fact in new}
    # Of labels that are not understood, those above the first to be restated are taken to be of the borehole.
    above = list(takewhile(lambda fact: fact.label not in labels, earlier))
    kept = [fact for fact in earlier if fact.key in NAMES or (not fact.key and fact in above)]
    return [fact for fact in kept if fact.label not in labels] + new


def likely_heading(lines: list[Line]) -> int:
    """The place of the first line with known headings, or else of the one with the most words."""
    start = lines[:HEADING_ROWS]
    for place, line in enumerate(start):
        if is_heading_line(line):
            return place

    def wordiness(place: int) -> int:
        cells = start[place][1]
        return 0 if stated_facts(start[place]) else sum(1 for cell in cells if re.search(r"[^\W\d]", cell))

    return max(range(len(start)), key=wordiness)


def _heading_lines(lines: list[Line], place: int, *, may_reach_up: bool) -> range:
    first = place
    end = place + 1
    has_line_above = place > 0 and lines[place - 1][0] == lines[place][0] - 1
    if may_reach_up and has_line_above and is_group_line(lines[place - 1], lines[place][1]):
        first -= 1
    while end < len(lines) and end - first < _MOST_HEADING_LINES:
        if not continues([heading.own for heading in joined([cells for _, cells in lines[first:end]])], lines[end]):
            break
        end += 1
    return range(first, end)


class _Cutter:
    """Goes down a sheet line by line. Facts and lone cells wait, since they may belong to a table still to come."""

    def __init__(self, lines: list[Line]) -> None:
        self.lines = lines
        self.parts: list[Part] = []
        self.waiting: list[Line] = []
        self.is_signed = False

    def begin(self, span: range) -> None:
        heading_lines = self.lines[span.start : span.stop]
        above = [line for line in self.waiting if line not in heading_lines]
        self._open(joined([cells for _, cells in heading_lines]), heading_lines, above)

    def _open(self, headings: list[Heading], heading_lines: list[Line], above: list[Line]) -> None:
        part = Part(headings, heading_lines)
        for line in above:
            facts, titles = facts_above(line)
            part.facts += facts
            part.titles += titles
        self.waiting, self.is_signed = [], False
        if not self.parts:
            self.parts.append(part)
            return
        last = self.parts[-1]
        part.facts = carried(last.facts + _as_facts(last), part.facts)
        has_own_test = any(map(kinds_in_title, part.titles))
        if headings == last.headings and not has_own_test:
            part.titles = last.titles
        is_next_page = headings == last.headings and part.titles == last.titles and _names(part) == _names(last)
        if is_next_page and _said(part) <= _said(last):
            return
        self.parts.append(part)

    def _starts_table(self, place: int) -> bool:
        number, cells = self.lines[place]
        part = self.parts[-1]
        if part.heading_lines and cells == part.heading_lines[0][1]:
            return True
        is_apart = bool(self.waiting) or not part.lines or self.lines[place - 1][0] < number - 1
        if not is_apart or has_digit(next(filter(None, cells))):
            return False
        sieves = sieve_columns(joined([cells]))
        if any(cell[:1].isdecimal() and index not in sieves for index, cell in enumerate(cells)):
            return False
        return is_heading_line(self.lines[place]) and 2 * len(known_keys(cells)) >= _count_words(cells)

    def go_down(self, place: int) -> None:
        while place < len(self.lines):
            line = self.lines[place]
            filled = [cell for cell in line[1] if cell]
            is_wordy = not filled[0][0].isdecimal()
            if is_wordy and self._starts_table(place):
                span = _heading_lines(self.lines, place, may_reach_up=bool(self.waiting))
                self.begin(span)
                place = span.stop
                continue
            may_be_fact = ":" in filled[0] or "=" in filled[0] or not has_digit(filled[0])
            if is_signature(filled) or (self.is_signed and not any(map(has_digit, filled))):
                self.parts[-1].footnotes.append(line)
                self.is_signed = True
            elif is_wordy and (len(filled) == 1 or (may_be_fact and stated_facts(line))):
                self.waiting.append(line)
            else:
                self._add(line)
            place += 1
        self._settle(is_last=True)

    def _add(self, line: Line) -> None:
        if self.waiting:
            self._settle(is_last=False)
        self.parts[-1].lines.append(line)

    def _settle(self, *, is_last: bool) -> None:
        """No new headings came, so what waited stands among this table's rows or beneath them."""
        part = self.parts[-1]
        waiting, self.waiting = self.waiting, []
        has_borehole = any(read_key(heading.text) == "borehole" for heading in part.headings)
        heads = []
        for line in waiting:
            facts = stated_facts(line) if has_borehole else stated_facts(line) or facts_above(line)[0]
            text = next(filter(None, line[1]))
            if not is_last and (facts or _is_title(text)):
                heads.append(line)
            elif any(fact.key not in ("", "tested_on") for fact in facts):
                part.facts += facts
            elif facts or len(text.split()) > 3 or not text[0].isalnum() or self.is_signed:
                part.footnotes.append(line)
            else:
                part.lines.append(line)
        if heads:
            self._open(part.headings, part.heading_lines, heads)


def _is_title(text: str) -> bool:
    return not has_digit(text) and bool(kinds_in_title(text))


def _count_words(cells: list[str]) -> int:
    return sum(1 for cell in cells if cell and not has_digit(cell))


def _said(part: Part) -> set[tuple[str, str]]:
    return {(fact.key or fact.label, fact.value) for fact in part.facts}


def _names(part: Part) -> set[tuple[str, str]]:
    return {(key, value) for key, value in _said(part) if key in NAMES}


def _as_facts(part: Part) -> list[Fact]:
    """A table of one row that names a sample may be the head of a form."""
    if len(part.lines) != 1:
        return []
    number, cells = part.lines[0]
    pairs = zip(part.headings, cells, strict=False)
    return [Fact(heading.text, cell, number) for heading, cell in pairs if cell and read_key(heading.text) in NAMES]


def cut(lines: list[Line], heading_row: int | None) -> list[Part]:
    """The tables of a sheet whose headings run across it."""
    numbers = [number for number, _ in lines]
    is_pointed_at = heading_row in numbers
    place = numbers.index(heading_row) if heading_row and is_pointed_at else likely_heading(lines)
    span = _heading_lines(lines, place, may_reach_up=not is_pointed_at)
    cutter = _Cutter(lines)
    cutter.waiting = lines[: span.start]
    cutter.begin(span)
    cutter.go_down(span.stop)
    return [part for part in cutter.parts if part.lines] or cutter.parts[:1]
