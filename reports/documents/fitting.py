"""Making text and tables fit their room, so that no word is printed over another. Lengths are in points."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from reports.documents.blocks import Table
from soilcalc.charts.fonts import text_width
from soilcalc.errors import Json

POINTS_IN_A_MM = 72 / 25.4
PLAIN, BOLD = 1.01, 1.07  # times the measured width, to be safe
SHORT_TABLE = 14  # rows; a longer one may run over a page's end
LEAST_SIZE = 5.8
_SMALL_SIZE = 6.3  # below this, padding gives way before the letters do
_MAY_BREAK = "\u200b"
_LONGEST_WORD = 9  # in ems: a longer one may be broken in a table
_TURNED_HEAD = 14  # in ems
_MOST_SPARE = 4  # in ems
_LINE = 1.25  # in ems


def breakable(text: str, room: float, size: float) -> str:
    """A word that is wider than the room may be broken anywhere."""

    def broken(found: re.Match[str]) -> str:
        word = found[0]
        if text_width(word, size) <= room:
            return word
        return "".join(_MAY_BREAK + letter if _may_start_a_line(word, at) else letter for at, letter in enumerate(word))

    return re.sub(r"\S{2,}", broken, text) if len(text) * size > room else text


def _may_start_a_line(word: str, at: int) -> bool:
    """Not a vowel sign, nor the second half of a conjunct."""
    return at > 0 and unicodedata.category(word[at])[0] != "M" and not unicodedata.combining(word[at - 1])


def one_line(text: str, room: float, size: float) -> str:
    """Cut short, for a page's head or foot."""
    text = " ".join(text.split())
    if text_width(text, size) <= room:
        return text
    while text and text_width(f"{text}…", size) > room:
        text = text[:-1]
    return f"{text.rstrip(' ,')}…" if len(text) > 3 else ""


@dataclass
class _Column:
    """Widths are in ems, without padding."""

    head: str
    is_numeric: bool
    longest_word: float
    longest_cell: float
    is_turned: bool = False

    @classmethod
    def of(cls, head: str, cells: set[str], is_numeric: bool) -> "_Column":
        words = {word for cell in cells for word in ([cell] if is_numeric else cell.split())}
        weight = PLAIN if is_numeric else BOLD  # a verdict is in bold
        return cls(head, is_numeric, min(_widest(words, weight), _LONGEST_WORD), _widest(cells, weight))

    @property
    def least(self) -> float:
        if self.is_turned:
            lines = math.ceil(1.15 * _widest([self.head]) / _TURNED_HEAD)
            return max(self.longest_word, lines * _LINE - 0.3)
        return max(self.longest_word, min(_widest(self.head.split()), _LONGEST_WORD))

    @property
    def wanted(self) -> float:
        head = 0 if self.is_turned else min(_widest(self.head.split(" (")), _LONGEST_WORD)
        return max(self.least, self.longest_cell, head)


def _widest(texts: Sequence[str] | set[str], weight: float = BOLD) -> float:
    return weight * max((text_width(text, 1) for text in texts), default=0)


def _columns(table: Table) -> list[_Column]:
    columns = [
        _Column.of(head, {row[index] for row in table["rows"]}, table["numeric"][index])
        for index, head in enumerate(table["head"])
    ]
    for column, width in zip(columns, table.get("least_ems", ()), strict=False):
        column.longest_cell = max(column.longest_cell, width)
    return columns


def _squeezed(columns: list[_Column], room: float, size: float) -> tuple[float, float]:
    """The size and padding with which they fit: first with less padding, then with turned heads, then smaller."""

    def fits(padding: float) -> bool:
        return size * sum(column.least + 2 * padding for column in columns) <= room

    for padding in (0.45, 0.3):
        if fits(padding):
            return size, padding
    for column in columns:
        column.is_turned = column.is_numeric
    for padding in (0.35, 0.2):
        fitting_size = room / sum(column.least + 2 * padding for column in columns)
        if fitting_size >= _SMALL_SIZE:
            break
    return min(size, fitting_size), padding


def is_legible(table: Table, room: float) -> bool:
    return _squeezed(_columns(table), room, table["size"])[0] >= LEAST_SIZE


def _widths(columns: Sequence[_Column], shares: Sequence[int], room_em: float) -> list[float]:
    """Each has what it wants and a share of the rest; or else the widest give way, and wrap."""
    wanted = [column.wanted for column in columns]
    spare = room_em - sum(wanted)
    if spare >= 0:
        shares = shares if any(shares) else [1] * len(shares)
        return [width + spare * share / sum(shares) for width, share in zip(wanted, shares, strict=True)]
    least = [max(column.least, column.longest_cell) for column in columns]  # heads wrap before cells do
    if sum(least) > room_em:
        wanted = least
        least = [column.least for column in columns]

    def capped(cap: float) -> list[float]:
        return [max(low, min(high, cap)) for low, high in zip(least, wanted, strict=True)]

    low, high = 0.0, room_em
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(capped(middle)) <= room_em else (low, middle)
    return capped(low)


def fitted(table: Table, room: float) -> Json:
    """As the template draws it. Fixed widths also spare Typst measuring every cell."""
    columns = _columns(table)
    size, padding = _squeezed(columns, room, table["size"])
    widths = _widths(columns, table["widths"], room / size - 2 * padding * len(columns))
    shared = [is_numeric for is_numeric, share in zip(table["numeric"], table["widths"], strict=True) if share]
    if shared and all(shared):  # a few figures are easier to follow when they stand close
        most = _MOST_SPARE if "topics" in table else 2 * _MOST_SPARE
        widths = [min(width, column.wanted + most) for column, width in zip(columns, widths, strict=True)]
    rooms = [
        width / (PLAIN if column.is_numeric else BOLD) + 0.01 for column, width in zip(columns, widths, strict=True)
    ]
    turned = [_widest([column.head]) for column in columns if column.is_turned]
    return {
        **table,
        "is_long": _is_long(table, rooms),
        "size": size,
        "padding_em": padding,
        "columns_em": [width + 2 * padding for width in widths],
        "turned": [column.is_turned for column in columns],
        "turned_em": min(max(turned, default=0), _TURNED_HEAD),
        "head": [
            column.head if column.is_turned else breakable(column.head, width / BOLD + 0.01, 1)
            for column, width in zip(columns, widths, strict=True)
        ],
        "rows": [[breakable(cell, room, 1) for cell, room in zip(row, rooms, strict=True)] for row in table["rows"]],
        "bands": _bands(table.get("topics", []), [width + 2 * padding for width in widths]),
    }


def _is_long(table: Table, rooms: Sequence[float]) -> bool:
    """Too tall to be kept on one page, by its rows or by their wrapping."""
    if len(table["rows"]) > SHORT_TABLE:
        return True
    lines = [
        max(text_width(cell, 1) // room for cell, room in zip(row, rooms, strict=True)) + 1 for row in table["rows"]
    ]
    return sum(lines) > 1.5 * SHORT_TABLE


def _bands(topics: Sequence[str], widths_em: Sequence[float]) -> list[tuple[str, int]]:
    """Each topic with its count of columns. A lone column, or one with no room for the name, goes without."""
    bands = []
    for topic, run in groupby(zip(topics, widths_em, strict=False), key=lambda pair: pair[0]):
        widths = [width for _, width in run]
        room = sum(widths) - 0.6
        has_room = len(widths) > 1 and _widest(topic.split()) <= room and _widest([topic]) <= 1.9 * room
        bands.append((topic if has_room else "", len(widths)))
    return bands
