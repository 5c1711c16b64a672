"""Workbooks as grids, without their hidden rows and sheets."""

import io
import warnings
import zipfile
from bisect import bisect_right
from collections.abc import Iterable, Iterator

from exchange import formats, limits
from exchange.limits import Unreadable
from exchange.sheets import _ods, _xls, _xlsx
from exchange.sheets.grid import NO_VALUE, Grid, Line, Source, Stored, cell_at

__all__ = ["NO_VALUE", "Grid", "Line", "Stored", "is_workbook", "read"]
_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read(content: bytes) -> list[Grid]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _gather(_xls.sheets(content) if content.startswith(_OLE) else _zipped(content))
    except Unreadable:
        raise
    except Exception as error:  # the readers raise all manner of things on a damaged file
        raise Unreadable("This workbook cannot be opened: it is damaged, or protected by a password.") from error


def _zipped(content: bytes) -> Iterator[Source]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.MOST_UNPACKED_BYTES:
        raise Unreadable(f"This workbook unpacks to more than {limits.MOST_UNPACKED_BYTES // 2**20} MB, the limit.")
    formats.refuse_other_archive(archive)
    return _ods.sheets(archive) if "content.xml" in archive.namelist() else _xlsx.sheets(archive, content)


def _gather(sheets: Iterable[Source]) -> list[Grid]:
    grids = []
    tally = limits.Tally()
    for sheet in sheets:
        grid = Grid(limits.without_controls(sheet.name), [], is_hidden=sheet.is_hidden)
        for number, cells in sheet.lines:
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                tally.add(len(cells))
                grid.lines.append((number, cells))
        _fill_merged(grid.lines, sheet.merged_down, tally)
        grid.hidden_rows = [number for number, _ in grid.lines if number in sheet.hidden_rows]
        if grid.hidden_rows:
            grid.lines = [line for line in grid.lines if line[0] not in sheet.hidden_rows]
        grids.append(grid)
    return grids


def _fill_merged(lines: list[Line], merged_down: list[tuple[int, int, int]], tally: limits.Tally) -> None:
    """A cell merged down several rows belongs to each of them that holds anything else."""
    numbers = [number for number, _ in lines]
    for first, last, column in merged_down:
        start = bisect_right(numbers, first)
        value = cell_at(lines[start - 1][1], column) if start and numbers[start - 1] == first else ""
        if not value:
            continue
        for _, cells in lines[start : bisect_right(numbers, last)]:
            added = [""] * (column + 1 - len(cells))
            tally.add_cells(len(added))
            cells += added
            cells[column] = value
