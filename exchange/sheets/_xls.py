"""Excel's older xls."""

import io
import re
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from exchange import limits
from exchange.sheets.grid import Line, Source, shown

# The record in which a sheet states its first and last rows and columns.
_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(..\x00\x00..[\x00\x01]\x00).\x00.[\x00\x01]\x00\x00", re.DOTALL)


def sheets(content: bytes) -> Iterator[Source]:
    spans = (struct.unpack("<II", record) for record in _DIMENSIONS.findall(content))
    limits.check_rows(sum(end - first for first, end in spans) - limits.SPARE_ROWS)
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for sheet in book.sheets():
        if sheet.visibility:
            yield Source(sheet.name, is_hidden=True)
            continue
        yield Source(
            sheet.name,
            _lines(book, sheet),
            hidden_rows={index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
            merged_down=[(top + 1, end, left) for top, end, left, _ in sheet.merged_cells],
        )


def _lines(book: Any, sheet: Any) -> Iterator[Line]:
    for index in range(sheet.nrows):
        yield index + 1, [_shown(book, cell) for cell in sheet.row(index)]


def _shown(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return shown(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return shown(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")
    return shown(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
