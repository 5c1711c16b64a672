"""What a workbook shows is what is read; and files of other formats, or past the limits, are refused by name."""

import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
import xlwt

from exchange import limits
from exchange.sheets import text, workbooks
from samples.models import Sample
from tests.exchange.files import causes, reported, take

ROWS = [["Borehole", "Sample", "Depth", "Date sampled"], [1, "a", 10, "2026-01-14"], [None, "b", 20], [2, "c", 30]]
ODS = """<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0">
<style:style style:name="unseen"><style:table-properties table:display="false"/></style:style>{}
</office:document-content>"""


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def as_xlsx():
    book = openpyxl.Workbook()
    old = book.create_sheet("Old")
    old.sheet_state = "hidden"
    for row in ROWS:
        book.active.append(row)
        old.append(row)
    for number in (2, 3, 4):
        book.active[f"A{number}"].number_format = '"BH-"00'
        book.active[f"C{number}"].number_format = '0.0" ft"'
    book.active.merge_cells("D2:D3")
    book.active.row_dimensions[4].hidden = True
    return saved(book)


def as_xls():
    book = xlwt.Workbook()
    sheet, old = book.add_sheet("Sheet"), book.add_sheet("Old")
    old.visibility = 1
    styles = [xlwt.easyxf(num_format_str=shown) for shown in ('"BH-"00', "General", r"0.0\ \f\t")]
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row[:3]):
            sheet.write(r, c, value, styles[c])
            old.write(r, c, value)
    sheet.write(0, 3, ROWS[0][3])
    sheet.write_merge(1, 2, 3, 3, ROWS[1][3])
    sheet.row(3).hidden = True
    return saved(book)


def ods_cell(shown, value=None, more=""):
    kind = 'office:value-type="string"' if value is None else f'office:value-type="float" office:value="{value}"'
    return f"<table:table-cell {kind} {more}><text:p>{shown}</text:p></table:table-cell>"


def ods_row(*cells, more=""):
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


def ods(rows, after=""):
    return zipped({"content.xml": ODS.format(f'<table:table table:name="Sheet">{rows}</table:table>{after}')})


def as_ods():
    merged = ods_cell("2026-01-14", more='table:number-rows-spanned="2"')
    rows = (
        ods_row(*map(ods_cell, ROWS[0]))
        + ods_row(ods_cell("BH-01", 1), ods_cell("a"), ods_cell("10.0 ft", 10), merged)
        + ods_row("<table:table-cell/>", ods_cell("b"), ods_cell("20.0 ft", 20), "<table:covered-table-cell/>")
        + ods_row(ods_cell("BH-02", 2), ods_cell("c"), more='table:visibility="collapse"')
    )
    return ods(rows, f'<table:table table:name="Old" table:style-name="unseen">{rows}</table:table>')


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
def test_formats_and_merges_are_read_and_hidden_rows_and_sheets_are_left_out(db, save):
    report = take(save())
    assert (causes(report), report["not_taken"]) == ([], ["hidden rows", "hidden sheet “Old”"])
    assert list(Sample.objects.order_by("number").values_list("borehole__name", "depth_top_m", "sampled_on")) == [
        ("BH-01", Decimal("3.048"), date(2026, 1, 14)),
        ("BH-01", Decimal("6.096"), date(2026, 1, 14)),
    ]


def test_a_sheet_may_be_named_after_its_borehole(db):
    book = openpyxl.Workbook()
    for name in ("BH-1", "BH-2"):
        sheet = book.create_sheet(name)
        sheet.append(["Depth", "LL"])
        sheet.append([1.5, 40])
    take(saved(book))
    assert [sample.borehole.name for sample in Sample.objects.order_by("number")] == ["BH-1", "BH-2"]


def test_ags_saved_as_a_workbook_is_read_as_ags(db):
    book = openpyxl.Workbook()
    book.active.title = "LLPL"
    book.active.append(["HEADING", "LOCA_ID", "SAMP_TOP", "SAMP_REF", "LLPL_LL", "LLPL_PL", "LLPL_REM"])
    book.active.append(["UNIT", None, "m", None, "%", "%"])
    book.active.append(["DATA", "BH-4", 2.5, 3, 48, 25])
    assert take(saved(book))["groups"] == {"LLPL": 1}
    assert reported(Sample.objects.get(), "liquid_limit_pct", "plastic_limit_pct") == ["48", "25"]


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b'<?xml version="1.0"?>\n<Diggs xmlns="http://diggsml.org/schemas/2.6"/>', "DIGGS XML"),
        ('<?xml version="1.0"?><samples/>'.encode("utf-16"), "This is XML"),
        (b"<html><table></table></html>", "an HTML page"),
        (b'[{"borehole": "BH1"}]', "JSON"),
        (b"%PDF-1.7\n", "a PDF"),
        (zipped({"word/document.xml": ""}), "a Word document"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named_in_its_refusal(db, content, named):
    ((_, _, message),) = causes(take(content))
    assert named in message
    assert "It reads CSV, xlsx, xls, ods and AGS" in message


def grid_as(extension, rows, columns):
    """Each row ends in an empty cell that has a format."""
    if extension == "csv":
        return (",".join(['"a,b"'] * columns) + ",,\n").encode() * rows
    if extension == "ods":
        return ods(ods_row(ods_cell(1, 1) * columns, "<table:table-cell/>") * rows)
    book = xlwt.Workbook() if extension == "xls" else openpyxl.Workbook()
    sheet = book.add_sheet("Sheet") if extension == "xls" else book.active
    for row in range(rows):
        for column in range(columns):
            if extension == "xls":
                sheet.write(row, column, 1)
            else:
                sheet.cell(row + 1, column + 1, 1)
        if extension == "xlsx":
            sheet.cell(row + 1, columns + 1).number_format = "0.00"
    return saved(book)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "ods"])
@pytest.mark.parametrize(
    ("rows", "columns", "limit"), [(61, 1, "10 rows"), (1100, 1, "10 rows"), (1, 6, "5 columns"), (21, 5, "100 cells")]
)
def test_a_file_past_a_limit_is_refused_before_its_cells_are_read(db, monkeypatch, extension, rows, columns, limit):
    content = grid_as(extension, rows, columns)
    for name, most in {"MOST_ROWS": 10, "MOST_COLUMNS": 5, "MOST_CELLS": 100}.items():
        monkeypatch.setattr(limits, name, most)
    monkeypatch.setattr(workbooks, "Grid", None)
    monkeypatch.setattr(text, "Grid", None)
    assert f"more than {limit}" in causes(take(content))[0][2]


def test_separators_inside_a_cell_are_not_columns(db):
    description = "a," * 600
    assert causes(take(f'Borehole,Sample,Description\nB,1,"first line\n{description}"'.encode())) == []


def test_an_xls_is_refused_by_the_rows_that_it_states(db, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 10)
    monkeypatch.setattr(workbooks, "Grid", None)
    assert "more than 10 rows" in causes(take(grid_as("xls", 61, 1)))[0][2]
