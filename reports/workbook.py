"""A report's tables as a formatted workbook."""

import io
import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from reports.documents.summary import Sheet

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_NUMBER = re.compile(r"-?\d+(?:\.(\d+))?(e-?\d+)?")
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_PAPER_CODES = {"a4": 9, "letter": 1}
_ACCENT, _TINT, _HAIR = "0B5D7A", "EEF2F4", "C3CBD1"
_MOST_UPRIGHT_HEADS = 8


def as_xlsx(tables: Sequence[Sheet], heading: Sequence[str], paper: str) -> bytes:
    """A sheet to a table, each under the lines of the heading."""
    from openpyxl import Workbook  # here, as most processes never write one

    book = Workbook()
    book.remove(book.worksheets[0])
    for table in tables:
        _fill(book.create_sheet(table["title"]), table, heading, paper)
    book.save(content := io.BytesIO())
    return content.getvalue()


def _put(sheet: Any, row: int, column: int, text: str, *, is_numeric: bool = False) -> Any:
    """A figure is a number that shows as it was reported. All else is text: never a formula, and 007 stays 007."""
    cell = sheet.cell(row, column)
    if is_numeric and (number := _NUMBER.fullmatch(text)):
        cell.value = float(text)
        cell.number_format = ("0." + "0" * len(number[1] or "")).rstrip(".") + ("E+00" if number[2] else "")
    elif text:
        cell.value = _CONTROLS.sub(" ", text)
        cell.data_type = "s"
        cell.quotePrefix = text[0] in "=+-@"
    return cell


def _fill(sheet: Any, table: Sheet, heading: Sequence[str], paper: str) -> None:
    from openpyxl.styles import Alignment, Border, Font, Side

    for row, line in enumerate(heading, start=1):
        _put(sheet, row, 1, line).font = Font(bold=True, size=14, color=_ACCENT) if row == 1 else Font()
    hair = Side("thin", color=_HAIR)
    ruled = Border(hair, hair, hair, hair)
    head_row = _heads(sheet, table, len(heading) + 2, ruled)
    alignments = [Alignment("right" if is_numeric else "left") for is_numeric in table["numeric"]]
    for row, texts in enumerate(table["rows"], start=head_row + 1):
        for column, text in enumerate(texts):
            cell = _put(sheet, row, column + 1, text, is_numeric=table["numeric"][column])
            cell.border = ruled
            cell.alignment = alignments[column]
    last_row = head_row + len(table["rows"])
    for row, note in enumerate(table["notes"], start=last_row + 2):
        _put(sheet, row, 1, note)
    names_count = table["numeric"].index(True) if True in table["numeric"] else 1
    sheet.freeze_panes = sheet.cell(head_row + 1, names_count + 1)
    sheet.auto_filter.ref = f"A{head_row}:{sheet.cell(last_row, len(table['head'])).coordinate}"
    sheet.sheet_view.showGridLines = False
    sheet.print_title_rows = f"{len(heading) + 2}:{head_row}"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.paperSize = _PAPER_CODES[paper]
    sheet.oddFooter.right.text = "Page &P of &N"


def _heads(sheet: Any, table: Sheet, row: int, ruled: Any) -> int:
    """Topics, and the columns' heads beneath them, in the row that it answers with."""
    from openpyxl.styles import Alignment, Font, PatternFill

    tint = PatternFill("solid", fgColor=_TINT)
    column = 1
    for topic, run in groupby(table["topics"]):
        count = len(list(run))
        cell = _put(sheet, row, column, topic)
        cell.font = Font(bold=True, size=9, color=_ACCENT)
        cell.alignment = Alignment("center", "center", wrap_text=True)
        cell.fill = tint
        cell.border = ruled
        sheet.merge_cells(start_row=row, end_row=row, start_column=column, end_column=column + count - 1)
        column += count
    if table["topics"]:
        sheet.row_dimensions[row].height = 38
        row += 1
    is_crowded = sum(table["numeric"]) > _MOST_UPRIGHT_HEADS
    for at, head in enumerate(table["head"]):
        is_turned = is_crowded and table["numeric"][at]
        cell = _put(sheet, row, at + 1, head)
        cell.font = Font(bold=True)
        cell.alignment = Alignment("center" if is_turned else "left", "bottom", 90 * is_turned, wrap_text=True)
        cell.fill = tint
        cell.border = ruled
        longest = max(len(texts[at]) for texts in table["rows"])
        sheet.column_dimensions[cell.column_letter].width = min(max(longest + 2, 8 if is_turned else 13), 45)
    sheet.row_dimensions[row].height = 125 if is_crowded else 48 if table["topics"] else 18
    return row
