"""CSV and its kin, whatever separates the cells."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import accumulate

from exchange import limits
from exchange.sheets.grid import Grid
from exchange.sheets.matching import read_key

SEPARATORS = ",;\t|"
RISKY_START = re.compile(r"'*[=+\-@\t\r]")  # a spreadsheet would run it as a formula


def _fit(start: list[str], separator: str) -> tuple[int, ...]:
    """Headings decide, since decimal commas make a count of commas misleading."""
    rows: list[list[str]] = []
    for line in start:
        with suppress(csv.Error):
            rows += csv.reader([line], delimiter=separator, skipinitialspace=True)
    rows = [row for row in rows if len(row) > 1]
    across = max((sum(bool(read_key(cell)) for cell in row[:100]) for row in rows), default=0)
    down = len({read_key(row[0]) for row in rows} - {""})
    alike = max(Counter(map(len, rows)).values(), default=0)
    return max(across, down, 1), len(rows), alike, separator != ","


def _cell(text: str) -> str:
    text = text.strip()[: limits.LONGEST_CELL]
    if match := re.fullmatch(r'="(.*)"', text):  # how some programs keep leading zeros from Excel
        return match[1]
    return text[1:] if text.startswith("'") and RISKY_START.match(text) else text


def _check_limits(text: str, separator: str) -> None:
    """By counting separators, which is many times quicker than reading the cells."""
    lines = text.split("\n")
    blank = separator + " "
    widths = [line.rstrip(blank).count(separator) + 1 for line in lines]
    # Separators inside quotation marks are only text, and a quoted cell may run over several lines.
    if max(widths) > limits.MOST_COLUMNS:
        marks_before = accumulate((line.count('"') for line in lines), initial=0)
        for number, (line, width, marks) in enumerate(zip(lines, widths, marks_before, strict=False), start=1):
            if width > limits.MOST_COLUMNS:
                outside = "x".join(line.split('"')[marks % 2 :: 2])
                if outside.rstrip(blank).count(separator) >= limits.MOST_COLUMNS:
                    raise limits.Unreadable(f"Row {number} has more than {limits.MOST_COLUMNS} columns, the limit.")
    if sum(widths) > limits.MOST_CELLS:
        quoted = "".join(text.split('"')[1::2])
        limits.Tally().add_cells(sum(widths) - quoted.count(separator))


def read(text: str, name: str) -> Grid:
    if declared := re.match(r'"?sep=([^"\n])"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        start = [line[:20000] for line in text.split("\n", 40)[:40]]
        separator = max(SEPARATORS, key=lambda separator: _fit(start, separator))
    _check_limits(text, separator)
    # Spreadsheets turn to semicolons exactly where the comma is the decimal mark.
    grid = Grid(name, [], "comma" if separator == ";" else "", is_text=True)
    number = 0
    # Strict, since a quotation mark left open would swallow the rows after it. Spaces after a closed one are harmless.
    text = re.sub(rf'(?<=[^"{re.escape(separator)}\n]") +(?={re.escape(separator)}|$)', "", text, flags=re.MULTILINE)
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=True)
    try:
        for number, row in enumerate(rows, start=1):
            cells = list(map(_cell, row))
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > limits.MOST_COLUMNS:
                raise limits.Unreadable(f"Row {number} has more than {limits.MOST_COLUMNS} columns, the limit.")
            if cells:
                grid.lines.append((number, cells))
    except csv.Error as error:
        raise limits.Unreadable(
            f"Row {number + 1} cannot be read as CSV ({error}). Check its quotation marks."
        ) from None
    return grid
