import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
import xlwt

from exchange import limits
from samples.models import Project, Sample
from tests.cast import fresh, run_jobs, signed_in, tin
from tests.exchange.files import EXAMPLES, as_csv, causes, rows_of, stored, take, take_example
from tests_app.models import TestRecord

NAMES = ["register.csv", "sieve.csv", "casagrande.csv", "plastic_limit.csv"]
NUMBER = re.compile(r"\d+\.\d+|[1-9]\d*")
HEAD = ["Borehole", "Client's reference", "Test", "Tin (g)", "Tin + wet soil (g)", "Tin + dry soil (g)"]


def water(*rows):
    return [HEAD, *(["BH1", reference, "water_content", *masses] for reference, *masses in rows)]


def test_the_examples_give_what_a_pencil_gives(lab):
    assert [take_example(name)["problems"] for name in NAMES] == [[]] * 4
    clay, sand, gravel = Sample.objects.order_by("number")
    assert (clay.client_reference, clay.depth_top_m, clay.sampled_on) == ("007", Decimal("1.5"), date(2026, 1, 14))
    assert [clay.summary.data["reported"][key] for key in ("liquid_limit_pct", "plastic_limit_pct")] == ["44", "21"]
    assert (sand.summary.fines_pct, sand.summary.symbol, gravel.summary.gravel_pct) == (20, "SM", 60)


def cells(change):
    return lambda rows: as_csv([rows[0], *([change(cell) for cell in row] for row in rows[1:])])


def in_column(heading, change):
    def save(rows):
        place = rows[0].index(heading) if heading in rows[0] else -1
        return as_csv(
            [
                rows[0],
                *([change(cell) if i == place and cell else cell for i, cell in enumerate(row)] for row in rows[1:]),
            ]
        )

    return save


def with_units_row(rows):
    parts = [re.fullmatch(r"(.*?)(?: \((.*)\))?", heading).groups("") for heading in rows[0]]
    return as_csv([*zip(*parts, strict=True), *rows[1:]])


def named_once(rows):
    def blanked(row, above):
        same = 3 if row[:3] == above[:3] else int(row[0] == above[0])
        return [""] * same + row[same:]

    return as_csv([rows[0], *map(blanked, rows[1:], rows)])


def with_pan_rows(rows):
    if rows[0][-1] != "Pan (g)":
        return as_csv(rows)
    pans = [[*row[:4], "", "Pan", row[-1]] for row in rows[1:] if row[-1]]
    return as_csv([row[:-1] for row in rows] + pans)


def typed(rows):
    def value(cell):
        return (
            float(cell) if NUMBER.fullmatch(cell) else date.fromisoformat(cell) if cell[:5] == "2026-" else cell or None
        )

    return [list(map(value, row)) for row in rows]


def workbook(rows, engine="openpyxl"):
    pd.DataFrame(rows).to_excel(content := io.BytesIO(), engine=engine, index=False, header=False)
    return content.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    sheet, day = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value, *[day] * isinstance(value, date))
    book.save(content := io.BytesIO())
    return content.getvalue()


SIEVES = {"0.075": "75 µ", "0.425": "425 micron", "4.75": "No. 4", "19": '3/4"', "2": "#10"}
WAYS = {
    **{
        encoding: lambda rows, e=encoding: as_csv(rows, encoding=e)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    },
    "tabs": lambda rows: as_csv(rows, "\t"),
    "semicolons": lambda rows: as_csv(rows, ";"),
    "decimal commas": lambda rows: as_csv(
        [[cell.replace(".", ",") if NUMBER.fullmatch(cell) else cell for cell in row] for row in rows], ";"
    ),
    "titles and gaps": lambda rows: as_csv(
        [
            ["Soil laboratory"],
            [],
            ["Sheet 1 of 1", "2026"],
            *(r for row in rows for r in (["", row[0], "", *row[1:]], [])),
        ]
    ),
    "a units row": with_units_row,
    "capitals": lambda rows: as_csv([[heading.upper() for heading in rows[0]], *rows[1:]]),
    "padding": cells(lambda cell: f" {cell} "),
    "units in cells": in_column("Tin (g)", lambda cell: f"{cell} g" if NUMBER.fullmatch(cell) else cell),
    "N.P.": cells(lambda cell: "N.P." if cell == "NP" else cell),
    "Non-plastic": cells(lambda cell: "Non-plastic" if cell == "NP" else cell),
    "dashes": cells(lambda cell: cell or "-"),
    "named once": named_once,
    "sieve names": in_column("Sieve (mm)", lambda cell: SIEVES.get(cell, cell)),
    "pan rows": with_pan_rows,
    "day-first dates": cells(lambda cell: f"{date.fromisoformat(cell):%d/%m/%Y}" if cell[:5] == "2026-" else cell),
    "month names": cells(lambda cell: f"{date.fromisoformat(cell):%d-%b-%y}" if cell[:5] == "2026-" else cell),
    "xlsx": lambda rows: workbook(typed(rows)),
    "xlsx of text": workbook,
    "ods": lambda rows: workbook(typed(rows), "odf"),
    "xls": lambda rows: xls(typed(rows)),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_file_as_people_save_it_gives_the_same_as_a_clean_one(db, way):
    for name in NAMES:
        take_example(name, "CLEAN")
        assert take(WAYS[way](rows_of(name)), code="SAVED")["problems"] == []
    assert stored("SAVED") == stored("CLEAN")


@pytest.mark.parametrize("save", [as_csv, workbook, lambda rows: workbook(rows, "odf")], ids=["csv", "xlsx", "ods"])
def test_a_spreadsheet_error_is_named_by_sheet_row_and_column(lab, save):
    report = take(save(water(["1", 20, "#DIV/0!", 45])))
    assert causes(report) == [(2, "Tin + wet soil (g)", "This cell holds the spreadsheet error #DIV/0!.")]
    assert report["problems"][0]["sheet"] in ("file", "Sheet1")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (water(["1", "200", "1,234", "1100"]), "meant as 1.234 or 1234"),
        (water(["1", "20,5", "1.234", "45,5"]), "This sheet has decimal commas"),
        (water(["1", "20", "50", "56"]), "cannot be more than"),
        (water(["1", "20", "50", "45", "5"]), "under no heading"),
        ([[*HEAD[:3], "Tin (mm)", *HEAD[4:]], *water(["1", "20", "50", "45"])[1:]], "mm is a unit of length"),
        ([HEAD[:2] + HEAD[3:], ["BH1", "1", "20", "50", "45"]], "fit several tests"),
        ([["Borehole", "Date sampled"], ["BH1", "31/31/2026"]], "is not a date"),
        ([["Borehole", "Depth (fathoms)"], ["BH1", "5"]], "“fathoms” is no unit"),
        ([["Borehole", "Depth", "Top"], ["BH1", "5", "6"]], "both stand for"),
        ([["Colours", "Shapes"], ["red", "round"]], "No sheet has headings"),
    ],
)
def test_what_is_ambiguous_or_wrong_gets_a_message_and_never_a_guess(lab, rows, cause):
    report = take(as_csv(rows))
    assert cause in report["problems"][0]["message"]
    assert (report["applied"], Sample.objects.count()) == (False, 0)


def test_a_cell_is_read_as_its_format_shows_it(lab):
    book = openpyxl.Workbook()
    book.active.append(["Borehole", "Sample", "Test", "Blows", "Water content (%)"])
    book.active.append(["BH1", 7, "casagrande", 25, 0.425])
    book.active["B2"].number_format, book.active["E2"].number_format = "000", "0.0%"
    book.save(content := io.BytesIO())
    take(content.getvalue())
    test = TestRecord.objects.get()
    assert (test.sample.client_reference, test.readings["trials"][0]["water_content_pct"]) == ("007", "42.5%")


def test_a_formula_with_no_stored_value_is_not_a_blank(lab):
    assert "no stored value" in causes(take(workbook(water(["1", 20, 50, "=E2-5"]))))[0][2]


MIXED = water(["1", "20", "50", "45"], ["2", "20", "50", "45"], ["2", "20", "50", "oops"])


def test_an_import_is_all_or_nothing_unless_bad_rows_are_skipped(lab):
    assert causes(take(as_csv(MIXED), code="NEW")) == [(4, "Tin + dry soil (g)", "“oops” is not a number.")]
    assert not Project.objects.filter(code="NEW").exists()
    assert take(as_csv(MIXED), skip_bad_rows=True)["applied"]
    assert [test.sample.client_reference for test in TestRecord.objects.all()] == ["1"]  # not half of the second test


def test_repeating_an_import_duplicates_nothing(lab):
    for name in NAMES:
        take_example(name)
    before = stored("P1")
    assert [(report["created"], report["changed"]) for report in map(take_example, NAMES)] == [({}, {})] * 4
    assert stored("P1") == before


def test_a_draft_is_changed_and_an_approved_test_never(lab):
    draft, approved = (
        make(readings={"tins": [tin(10)]}, sample=lab.sample(client_reference=ref))
        for make, ref in ((lab.draft, "1"), (lab.approved, "2"))
    )
    report = take(as_csv(water(["1", 20, 50, 45], ["2", 20, 50, 45])), by=lab.technician)
    assert (report["changed"], report["skipped"]) == ({"tests": 1}, {"tests": 1})
    assert [fresh(test).reported["water_content_pct"] for test in (draft, approved)] == ["20", "10"]


def test_importing_readings_needs_the_role_of_the_bench(lab):
    assert "needs the role of technician" in causes(take_example("sieve.csv", by=lab.manager))[0][2]


def upload(browser, content):
    file = io.BytesIO(content)
    file.name = "register.csv"
    return browser.post("/import/", {"file": file, "project": "P1"})


def test_the_preview_stores_nothing_and_lets_the_user_match_a_column(lab):
    browser = signed_in(lab.technician)
    url = upload(browser, as_csv([["Borehole", "Bag", "Date sampled"], ["BH1", "007", "02/01/2026"]])).url
    page = browser.get(url).text
    assert "Column “Bag” is" in page
    assert "sampled 2 Jan 2026" in page
    assert not Sample.objects.exists()
    browser.post(url, {"heading": "Bag", "key": "client_reference", "import": ""})
    assert Sample.objects.get().client_reference == "007"


def test_a_long_import_runs_in_the_background(lab):
    browser = signed_in(lab.technician)
    job = upload(
        browser, as_csv([["Borehole", "Sample", "Description"], *(["BH1", n, "Brown clay " * 20] for n in range(150))])
    ).url
    assert "<progress" in browser.get(job).text
    run_jobs()
    browser.post(browser.get(job).url, {"import": ""})
    assert Sample.objects.count() == 0
    run_jobs()
    assert Sample.objects.count() == 150


def test_files_past_the_limits_are_refused_by_name(lab, monkeypatch):
    assert "larger than 50 MB" in causes(take(b"x" * (limits.MOST_BYTES + 1)))[0][2]
    assert "more than 500,000 rows" in causes(take(b"Borehole,Sample\n" + b"B,1\n" * 500_100))[0][2]
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2**21)
    assert "unpacks to more than 1 MB" in causes(take(content.getvalue()))[0][2]


@pytest.mark.slow
def test_the_import_and_export_commands_work_on_an_empty_folder(installation, tmp_path):
    assert (
        "Nothing was stored" in installation.run("import", EXAMPLES / "sieve.csv", "--project", "N", "--dry-run").stdout
    )
    assert (
        installation.run("export", "N", "--format", "csv", "--output", tmp_path / "n.csv", check=False).returncode == 1
    )
    assert '"tests": 2' in installation.run("import", EXAMPLES / "sieve.csv", "--project", "N", "--json").stdout
    installation.run("export", "N", "--format", "csv", "--output", tmp_path / "n.csv", "--all")
    assert list(pd.read_csv(tmp_path / "n.csv")["Fines (%)"]) == [20, 3]
    assert installation.run("import", EXAMPLES.parent / "LICENSE", "--project", "N", check=False).returncode == 1
