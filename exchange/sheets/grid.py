"""A sheet as a grid of text, as a person sees it.

A cell's format matters: 0.25 shown as 25% is 25, 7 shown as 007 is 007, and 10 shown as 10 ft is in feet.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from exchange import limits

Line = tuple[int, list[str]]  # the row's number, and its cells
NO_VALUE = "#FORMULA!"  # a formula whose result was never stored
_FORMAT_PART = re.compile(r'"[^"]*"|\\.|\[[^]]*]|[_*].|General|.', re.IGNORECASE)


@dataclass
class Grid:
    name: str
    lines: list[Line]  # those that are not empty
    decimal_mark: str = ""  # where the file's form tells
    is_text: bool = False  # from a CSV file, where a stray separator shifts a row
    is_hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)  # those that held something


@dataclass
class Source:
    """A workbook's sheet, as its reader finds it. The hidden rows and merges are known once the lines are read."""

    name: str
    lines: Iterable[Line] = ()
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    merged_down: list[tuple[int, int, int]] = field(default_factory=list)  # first row, last row, column from 0


class Stored(str):
    """A number that the workbook holds as one, so its point is certainly a decimal point."""

    __slots__ = ()


def cell_at(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def column_letter(index: int) -> str:
    """A for 0, AA for 26."""
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


@lru_cache(maxsize=1024)
def _read_format(number_format: str) -> tuple[str, str, str]:
    """The words before the digits, the digits' pattern, and the words after them."""
    sections: list[list[str]] = [[]]
    for part in _FORMAT_PART.findall(number_format):
        if part == ";":
            sections.append([])
        elif part[0] not in "[_*":
            sections[-1].append(part)
    before, pattern, after = _read_section(sections[0])
    if re.search(r"\[[<>=]", number_format):  # the words depend on the value, so the cell will be asked about
        after = " or".join(dict.fromkeys(_read_section(section)[2] for section in sections))
    return before, pattern, after


def _read_section(parts: list[str]) -> tuple[str, str, str]:
    digits = [index for index, part in enumerate(parts) if part in "0#?%" or part.casefold() == "general"]
    if not digits:
        return "", "", ""

    def words(some: list[str]) -> str:
        text = "".join(part[1:] if part[0] == "\\" else part.removeprefix('"').removesuffix('"') for part in some)
        return text if re.search(r"[^\W\d]|[%#°'\"]", text) else ""

    pattern = "".join(part for part in parts[digits[0] : digits[-1] + 1] if len(part) == 1)
    return words(parts[: digits[0]]).lstrip(), pattern, words(parts[digits[-1] + 1 :]).rstrip()


def shown(value: Any, number_format: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if not isinstance(value, int | float):
        return limits.without_controls(str(value)).strip()[: limits.LONGEST_CELL]
    before, pattern, after = _read_format(number_format)
    return Stored(limits.without_controls(before + _digits(Decimal(f"{value:.15g}"), pattern) + after))


def _digits(number: Decimal, pattern: str) -> str:
    if "%" in pattern:
        return f"{(number * 100).normalize():f}%"
    if re.fullmatch("0{2,}", pattern) and number == number.to_integral_value():
        return f"{number:f}".zfill(len(pattern))
    decimals = re.search(r"\.(0+)", pattern)
    places = len(decimals[1]) if decimals else 0
    is_exact = number.is_finite() and -int(number.as_tuple().exponent) <= places
    return f"{number:.{places}f}" if is_exact else f"{number:f}"
