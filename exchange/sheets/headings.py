"""Telling rows of headings from the rest, and joining two or three of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from exchange.sheets.facts import NAMES, has_digit, stated_facts
from exchange.sheets.grid import Line, cell_at, column_letter
from exchange.sheets.matching import Match, read_key, recognise
from exchange.sheets.sizes import SizeHeading, are_sieves, says_sieve, size_heading
from exchange.sheets.vocabulary import QUALIFIERS
from exchange.sheets.words import as_unit, wordings
from soilcalc.units import can_convert

_NOTHING = ("", "-", "–", "(-)", "[-]")


@dataclass(frozen=True)
class Heading:
    name: str  # by which the user and a mapping know it: no two in a table are alike
    own: str = ""  # the lowest of its cells, with any unit beneath
    group: str = ""  # those above
    row: int | None = None  # for a fact, and in a turned sheet
    is_fact: bool = False
    may_name: bool = False  # its cells head the columns of a turned sheet, so they may be the samples' names

    @property
    def text(self) -> str:
        return f"{self.group} {self.own}".strip()

    def match(self, kind: str) -> Match | None:
        whole = recognise(self.text, kind) if self.text else None
        if whole or not self.group:
            return whole
        match = recognise(self.own, kind)
        if match is None or (match.column.key.startswith("result.") and self._is_qualified(match)):
            return None
        unit = wordings(self.group)[0].unit
        if not match.unit and unit and can_convert(unit, match.column.unit):
            return replace(match, unit=unit)
        return match

    def unit(self) -> str:
        """Whatever the heading gives that may be a unit, where its words are not understood."""
        literal = [wording for wording in wordings(self.text) if not wording.is_loose][-1]
        return literal.unit or literal.unread

    def _is_qualified(self, match: Match) -> bool:
        return bool(QUALIFIERS.search(self.group)) and not match.column.label.startswith(("Max", "Opt", "Free"))


def distinct(headings: Sequence[Heading]) -> list[Heading]:
    seen: Counter[str] = Counter()
    named = []
    for heading in headings:
        seen[heading.name] += 1
        count = seen[heading.name]
        named.append(replace(heading, name=f"{heading.name} [{count}]") if count > 1 else heading)
    return named


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A heading over a group is written once, over the group's first column."""
    cells = []
    group = ""
    for index in range(max(len(upper), len(lower))):
        cell = cell_at(upper, index)
        below = cell_at(lower, index)
        is_in_group = below not in _NOTHING and below != cell and not as_unit(below)
        group = (cell or group) if is_in_group else ""
        cells.append(cell or group)
    return cells


def joined(rows: Sequence[list[str]]) -> list[Heading]:
    """One heading to each column."""
    stacked = [list(rows[-1])]
    for upper in reversed(rows[:-1]):
        stacked.insert(0, _spread(upper, stacked[0]))
    headings = []
    for index in range(max(map(len, stacked))):
        cells = [" ".join(cell_at(row, index).split())[:200] for row in stacked]
        texts = [cell for cell in dict.fromkeys(cells) if cell not in _NOTHING]
        if len(texts) > 1 and (as_unit(texts[-1]) or texts[-1].startswith(("(", "["))):
            unit = texts.pop().strip("()[] ")
            texts[-1] += f" ({unit})"
        name = " ".join(texts) or f"Column {column_letter(index)}"
        headings.append(Heading(name, texts[-1] if texts else "", " ".join(texts[:-1])))
    return distinct(headings)


def sieve_columns(headings: Sequence[Heading], titles: Sequence[str] = ()) -> dict[int, SizeHeading]:
    """Those that stand each for one sieve."""
    found = {}
    for index, heading in enumerate(headings):
        size = size_heading(heading.own) or size_heading(heading.text)
        if size and not heading.is_fact:
            found[index] = size
    is_said = any(says_sieve(headings[index].group) for index in found)
    is_said = is_said or (len(found) > 2 and any(map(says_sieve, titles)))
    return found if are_sieves(list(found.values()), is_said=is_said) else {}


def known_keys(cells: Sequence[str]) -> set[str]:
    return {read_key(cell).rpartition(".")[2] for cell in cells if cell} - {""}


def is_heading_line(line: Line) -> bool:
    known = known_keys(line[1])
    if not known.isdisjoint({*NAMES, "size_mm"}) and sieve_columns(joined([line[1]])):
        return True
    return len(known) >= 2 and not stated_facts(line)


def continues(upper: list[str], line: Line) -> bool:
    """Whether the line beneath some headings holds more of them, or their units, and no values."""
    cells = line[1]
    headings = joined([upper, cells])
    groups = Counter(heading.group for heading in headings)
    sieves = {
        index for index in sieve_columns(headings) if groups[headings[index].group] > 1 or not cell_at(upper, index)
    }
    words = [cell for cell in cells if cell not in _NOTHING]
    first = next((index for index, cell in enumerate(upper) if cell), 0)
    # A first row of values would have its first cell, and some number.
    if len(words) > 1 and not cell_at(cells, first) and all(len(word) > 2 and not has_digit(word) for word in words):
        return True
    understood = []
    for index, cell in enumerate(cells):
        above = cell_at(upper, index)
        if cell in _NOTHING or cell == above:
            continue
        is_sieve = index in sieves and not size_heading(above)
        is_known = bool(is_sieve or as_unit(cell) or recognise(cell) or (above and recognise(f"{above} {cell}")))
        is_name = read_key(above) in NAMES and read_key(above) != "depth_top_m"
        if is_name and not read_key(f"{above} {cell}") and not (len(cell) > 2 and read_key(cell) in NAMES):
            return False
        is_number = cell[0].isdecimal() and not is_sieve and not as_unit(cell)
        if is_number or (has_digit(cell) and not is_known):
            return False
        understood.append(is_known)
    return any(understood) and 2 * sum(understood) >= len(understood)


def is_group_line(line: Line, headings: list[str]) -> bool:
    """Whether the line above some headings belongs with them, as “Depth (ft)” does over “From” and “To”."""
    filled = [index for index, cell in enumerate(line[1]) if cell]
    first = next(index for index, cell in enumerate(headings) if cell)
    if stated_facts(line) or any(line[1][index][0].isdecimal() for index in filled):
        return False
    return filled[-1] > first and filled[0] >= first
