"""Excel's xlsx. openpyxl's streaming reader tells nothing of hidden rows or merges, so the first look finds those."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from defusedxml import ElementTree

from exchange import limits
from exchange.sheets._packed import pieces
from exchange.sheets.grid import NO_VALUE, Line, Source, shown

_HIDDEN_ROW = re.compile(rb"""row (?=[^>]*\bhidden=["'](?:1|true))[^>]*?\br=["'](\d+)""")
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)""")
_BARE_FORMULA = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")
_PAST_Z = re.compile(rb'c r="[A-Z]{2}')
_PLACE = re.compile(rb' r="([A-Z]{1,3})')


@dataclass
class _Look:
    hidden_rows: set[int] = field(default_factory=set)
    merged_down: list[tuple[int, int, int]] = field(default_factory=list)
    has_bare_formula: bool = False


def sheets(archive: zipfile.ZipFile, content: bytes) -> Iterator[Source]:
    tally = limits.Tally()
    looks = {title: _look(archive, path, tally) for title, path in _visible_sheets(archive)}

    import openpyxl  # here, since it brings NumPy and slows the start of every command

    values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    has_bare_formula = any(look.has_bare_formula for look in looks.values())
    formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if has_bare_formula else None
    for sheet in values.worksheets:
        if sheet.sheet_state != "visible":
            yield Source(sheet.title, is_hidden=True)
            continue
        look = looks[sheet.title]
        lines = _lines(sheet, formulas[sheet.title] if formulas else None)
        yield Source(sheet.title, lines, hidden_rows=look.hidden_rows, merged_down=look.merged_down)


def _visible_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each one's title, and its place in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        if sheet.get("state", "visible") == "visible":
            yield sheet.get("name"), posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")


@cache
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _width(row: bytes) -> int:
    """As far as its last value, for empty cells that have a format do not count."""
    end = row.rfind(b"v>") + 1
    end = max(end, row.rfind(b"is>", end))
    if not end:
        return 0
    place = _PLACE.match(row, row.rfind(b' r="', 0, end)) if b'"' in row else None
    return _column_number(place[1]) if place else row.count(b"</c>", 0, end) + 1


def _count(piece: bytes, tally: limits.Tally) -> None:
    rows = piece.split(b"row>")
    # Many rows that all end by column Z can only pass the limit on rows, and need no measuring.
    if len(rows) > 1000 and b'c r="' in piece and not _PAST_Z.search(piece):
        tally.add(0, times=sum(b"v>" in row or b"is>" in row for row in rows))
    else:
        tally.add_rows(list(filter(None, map(_width, rows))))


def _look(archive: zipfile.ZipFile, path: str, tally: limits.Tally) -> _Look:
    look = _Look()
    # Looking for one letter is many times quicker than for a word, and most pieces have no f, g or h.
    for piece in pieces(archive, path, b"row>"):
        _count(piece, tally)
        if b"h" in piece and b"hidden=" in piece:
            look.hidden_rows.update(map(int, _HIDDEN_ROW.findall(piece)))
        if b"g" in piece and b"mergeCell" in piece:
            merges = _MERGE.findall(piece)
            look.merged_down += [(int(top), int(end), _column_number(letters) - 1) for letters, top, end in merges]
        if b"f" in piece and _BARE_FORMULA.search(piece):
            look.has_bare_formula = True
    return look


def _lines(sheet: Any, formulas: Any) -> Iterator[Line]:
    for one in filter(None, (sheet, formulas)):
        one.reset_dimensions()  # some programs state them wrongly
    formula_rows = formulas.iter_rows() if formulas else None
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if number > 2**20:
            raise limits.Unreadable("This workbook has more rows than a spreadsheet can hold.")
        cells = ["" if cell.value is None else shown(cell.value, cell.number_format or "") for cell in row]
        for index, cell in enumerate(next(formula_rows) if formula_rows else ()):
            if cell.data_type == "f" and row[index].value is None and row[index].data_type == "n":
                cells[index] = NO_VALUE
        yield number, cells
