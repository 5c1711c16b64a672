"""OpenDocument spreadsheets."""

import re
import zipfile
from collections.abc import Iterator
from typing import Any

from defusedxml import ElementTree

from exchange import limits
from exchange.sheets._packed import pieces
from exchange.sheets.grid import Line, Source, shown

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_ROW_END = b"</table:table-row>"
_REPEATED_VALUE = re.compile(rb'columns-repeated="(\d{1,9})"[^>]*office:value-type=')
_REPEATED_ROW = re.compile(rb'number-rows-repeated="(\d{1,9})"')
_AROUND_DIGITS = re.compile(r"(?:[-−]|(\D*?))(\d[\d.,\s]*?)(\s*[^\d.,\s][^\d]*[23]?)?")


def sheets(archive: zipfile.ZipFile) -> Iterator[Source]:
    _check_limits(archive)
    events = ElementTree.iterparse(archive.open("content.xml"), events=("start", "end"))
    hidden_styles = set()
    for event, element in events:
        if event == "end" and element.tag == f"{_STYLE}style":
            if any(part.get(f"{_TABLE}display") == "false" for part in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
        elif event == "start" and element.tag == f"{_TABLE}table":
            sheet = Source(element.get(f"{_TABLE}name", ""))
            sheet.is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
            if not sheet.is_hidden:
                sheet.lines = _lines(events, sheet)
            yield sheet
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            element.clear()


def _check_limits(archive: zipfile.ZipFile) -> None:
    tally = limits.Tally()
    for piece in pieces(archive, "content.xml", _ROW_END):
        rows = piece.split(_ROW_END)[:-1]
        widths = [row.count(b"office:value-type=") for row in rows]
        if b"-repeated" not in piece:
            tally.add_rows(list(filter(None, widths)))
            continue
        for row, width in zip(rows, widths, strict=True):
            if width:
                copies = sum(int(count) - 1 for count in _REPEATED_VALUE.findall(row))
                repeated = _REPEATED_ROW.search(row, row.rfind(b"<table:table-row"))
                tally.add(width + copies, times=int(repeated[1]) if repeated else 1)


def _lines(events: Iterator[tuple[str, Any]], sheet: Source) -> Iterator[Line]:
    number = 1
    for event, element in events:
        if event == "end" and element.tag == f"{_TABLE}table":
            return
        if event == "end" and element.tag == f"{_TABLE}table-row":
            cells = _cells(element, number, sheet)
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
            element.clear()
            for copy in range(repeats if any(cells) else 0):
                if is_hidden:
                    sheet.hidden_rows.add(number + copy)
                yield number + copy, list(cells)
            number += repeats


def _cells(row: Any, number: int, sheet: Source) -> list[str]:
    cells: list[str] = []
    for cell in row:
        spanned = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
        if spanned > 1:
            sheet.merged_down.append((number, number + spanned - 1, len(cells)))
        text = _text(cell) if cell.tag == f"{_TABLE}table-cell" else ""  # a covered cell is not seen
        room = max(limits.MOST_COLUMNS + 1 - len(cells), 1 if text else 0)  # enough to show that the limit is passed
        cells += [text] * min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), room)
    return cells


def _text(cell: Any) -> str:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " " * min(int(space.get(f"{_TEXT}c", 1)), 100)
    text = shown("\n".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p")))
    kind = cell.get(f"{_OFFICE}value-type")
    if kind == "date":
        return str(cell.get(f"{_OFFICE}date-value", "")[:10])
    is_error = text.startswith(("#", "Err:")) and not text[1:].isdecimal()
    if kind not in ("float", "percentage", "currency") or is_error:
        return text
    return shown(float(cell.get(f"{_OFFICE}value")), "0%" if kind == "percentage" else _format_of(text))


def _format_of(text: str) -> str:
    """The number format that would show a number as this cell does."""
    match = _AROUND_DIGITS.fullmatch(text[:60])
    if not match:
        return ""
    before, digits, after = match.groups("")
    pattern = re.sub(r"\d", "0", digits.replace(",", "."))
    return "".join(f"\\{letter}" for letter in before) + pattern + "".join(f"\\{letter}" for letter in after)
