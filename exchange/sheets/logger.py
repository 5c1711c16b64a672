"""A logger's file as the rows of one series: its columns matched as any sheet's are, and zeroed where that is asked."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import PurePath

from exchange import formats, limits
from exchange.limits import Unreadable
from exchange.sheets import text as sheets_text
from exchange.sheets import workbooks
from exchange.sheets.facts import STATISTIC
from exchange.sheets.grid import Grid, Line, Stored, cell_at
from exchange.sheets.headings import Heading, joined
from exchange.sheets.mapping import SheetMapping
from exchange.sheets.matching import read_key
from exchange.sheets.words import as_unit
from soilcalc.errors import Json
from soilcalc.layout import Node
from soilcalc.numbers import parse_number, same_unit
from soilcalc.units import can_convert

SEARCHED_ROWS = 200  # for the first of the readings
DRIFT = Decimal("0.01")  # of its greatest value, by which a zeroed load may dip below nothing
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+−]?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,}))")


def read_grids(content: bytes, filename: str) -> list[Grid]:
    limits.check_size(len(content))
    if workbooks.is_workbook(content):
        return [grid for grid in workbooks.read(content) if grid.lines]
    formats.refuse_other_bytes(content)
    text = limits.decode(content)[0]
    formats.refuse_other_text(text)
    grid = sheets_text.read(text, PurePath(filename).stem)
    last = text.rstrip().rpartition("\n")[2].split()
    if len(last) > 1 and all(map(_NUMBER.fullmatch, last)) and not re.search(r"[\t;]|, ", text):
        grid = sheets_text.read(re.sub(r"(?m)(?<=\S) +(?=[^\s(\[])", "\t", text), grid.name)  # columns parted by spaces
    return [grid]


def _is_readings(line: Line) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in line[1]) >= 2


@dataclass
class Channel:
    """One column of the file, and the reading that it is taken for."""

    heading: Heading
    index: int
    node: Node | None = None
    unit: str = ""
    is_zeroed: bool = False
    is_negated: bool = False


@dataclass
class LoggedTable:
    headings: list[Heading]
    lines: list[Line]
    has_decimal_commas: bool

    @classmethod
    def of(cls, grid: Grid, first_row: int | None = None) -> "LoggedTable":
        """The readings begin at the first row of numbers that others follow, unless `first_row` says where."""
        lines = grid.lines
        starts = range(min(len(lines), SEARCHED_ROWS))
        start = next((at for at in starts if all(map(_is_readings, lines[at : at + 3]))), None)
        if first_row:
            chosen = next((at for at, line in enumerate(lines) if line[0] >= first_row), len(lines))
            start = chosen if start is None else min(start, chosen)
        if start is None or start == len(lines):
            raise Unreadable(f"“{grid.name}” has no rows with two or more numbers.")
        above = [cells for _, cells in lines[max(start - 2, 0) : start]]
        values = [line for line in lines[start:] if line[0] >= (first_row or 0)]
        width = max((len(cells) for _, cells in lines[start : start + SEARCHED_ROWS]), default=0)
        rows = [cells + [""] * (width - len(cells)) for cells in _heading_rows(above, width)]
        typed = (cell for _, cells in values[:2000] for cell in cells if not isinstance(cell, Stored))
        has_commas = grid.decimal_mark == "comma" or any(map(_DECIMAL_COMMA.fullmatch, typed))
        return cls(joined(rows), values, has_commas)

    def channels(self, kind: str, series: Node, mapping: SheetMapping) -> list[Channel]:
        nodes = {node.name: node for node in series.children}
        channels: list[Channel] = []
        for index, heading in enumerate(self.headings):
            name, match = heading.name, heading.match(kind)
            key = mapping.columns.get(name, match.column.key if match and match.column.is_read else "")
            node = nodes.get(key.rpartition(".")[2])
            is_empty = not any(cell_at(cells, index) for _, cells in self.lines)
            if name not in mapping.columns and (is_empty or any(other.node is node for other in channels)):
                node = None
            unit = mapping.units.get(name) or heading.unit()
            channels.append(Channel(heading, index, node, unit, name in mapping.zeroed, name in mapping.negated))
        return channels

    def where(self, heading: str, value: str, last_row: int | None) -> list[Line]:
        """The rows of one stage, in a file that has several."""
        lines = [line for line in self.lines if last_row is None or line[0] <= last_row]
        index = next((at for at, one in enumerate(self.headings) if one.name == heading), None)
        if index is None:
            return lines
        return [line for line in lines if _without_zeros(cell_at(line[1], index)) == _without_zeros(value)]

    def number(self, cell: str, unit: str) -> Decimal:
        return parse_number(cell.replace(",", ".") if self.has_decimal_commas else cell, unit)

    def rows(self, channels: list[Channel], lines: list[Line]) -> tuple[list[Json], list[str]]:
        """As a worksheet stores them, and what the user should know. Raises Unreadable."""
        taken = [channel for channel in channels if channel.node]
        names = [channel.node.name for channel in taken if channel.node]
        if not taken:
            raise Unreadable("Say which reading each column holds.")
        if len(set(names)) < len(names):
            raise Unreadable("Two columns are taken for the same reading. Leave one out.")
        lines = [line for line in lines if any(cell_at(line[1], channel.index) for channel in taken)]
        notes: list[str] = []
        while lines and any(map(STATISTIC.fullmatch, lines[-1][1])):
            notes.append(f"Row {lines.pop()[0]} is a total or a statistic, and is passed over.")
        if not lines:
            raise Unreadable("No row is left to take.")
        columns = [self._texts(channel, lines, notes) for channel in taken]
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)], notes

    def _texts(self, channel: Channel, lines: list[Line], notes: list[str]) -> list[str]:
        node, name = channel.node, channel.heading.name
        assert node
        assert node.quantity
        unit = channel.unit if node.unit else ""
        if unit and not can_convert(unit, node.unit):
            raise Unreadable(f"“{name}” is in {unit}, which is no unit of {node.label.lower()}. Choose its unit.")
        if not node.unit and channel.unit not in ("", "mm", "div"):
            notes.append(f"“{name}” is taken as it stands. Set the worksheet's dial factor for {channel.unit}.")
        values = []
        for number, cells in lines:
            try:
                values.append(self.number(cell_at(cells, channel.index), unit or node.unit))
            except ValueError as error:
                cause = error if cell_at(cells, channel.index) else "The cell is blank."
                raise Unreadable(
                    f"Row {number}, “{name}”: {cause} If the readings end before it, give their last row."
                ) from None
        if channel.is_zeroed:
            values = [value - values[0] for value in values]
        elif values[0] and node.hints.from_zero:
            notes.append(f"“{name}” starts at {values[0]:f}. If the logger was not zeroed, tick “Zero it”.")
        if channel.is_negated:
            values = [0 - value for value in values]
        if channel.is_zeroed and node.quantity.least == 0 and -DRIFT * max(values) <= min(values) < 0:
            notes.append(f"“{name}” drifts down to {min(values):f} after zeroing. What is below zero is taken as zero.")
            values = [max(value, Decimal(0)) for value in values]
        ending = f" {unit}" if unit and not same_unit(unit, node.unit) else ""
        return [f"{value:f}{ending}" for value in values]


def _without_zeros(text: str) -> str:
    return text.strip().rstrip("0").rstrip(".") if "." in text else text.strip().casefold()


def _heading_rows(above: list[list[str]], width: int) -> list[list[str]]:
    """Names, perhaps with units beneath them. A short line above the readings is a title or a fact."""
    if not above or 2 * sum(map(bool, above[-1])) < min(width, 6) or len(above[-1]) < 2:
        return [[]]
    words = list(filter(None, above[-1]))
    is_units = 2 * sum(bool(as_unit(cell)) or cell[0] in "([" for cell in words) > len(words)
    if is_units:
        return above
    # The names may have a line of remarks beneath them.
    return [max(reversed(above), key=lambda cells: sum(bool(read_key(cell)) for cell in cells))]
