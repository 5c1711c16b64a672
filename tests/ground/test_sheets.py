"""Borehole records in and out of spreadsheets."""

import io
from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from exchange.exporting import export_project
from samples.ground.models import BoreholeRecord
from samples.ground.tables import DIAMETER_CHANGES, WATER_STRIKES
from samples.models import Borehole, Sample
from samples.services import save_borehole, save_project
from soilcalc.ground import spt
from tests.cast import fresh, signed_in, words_on
from tests.exchange.files import causes, take, take_example
from tests.ground.records import GROUND, driven, ground_of, log, rows, strata


def sheet(*lines, name="file.csv", **options):
    return take("\n".join(lines).encode(), name, **options)


def results(lab):
    return [(float(test.depth_m), spt.count_of(test).text()) for test in ground_of(lab.borehole).penetration_tests]


def test_the_workbook_imports_again_unchanged_here_and_elsewhere(lab):
    save_borehole(lab.borehole, by=lab.engineer, ground_level_m=Decimal("101.2"), kind="trial_pit")
    more = {
        "penetration_tests": (*GROUND.penetration_tests, *driven("11.5|2+3|20+30/40||>50|cone||||=Gravel", "12||||R")),
        "water_strikes": rows(WATER_STRIKES, "||||Dry at first", "4.6|-0.5|20|2026-01-05"),
        "diameter_changes": rows(DIAMETER_CHANGES, "9|100"),
    }
    ground = log(lab, remarks="Backfilled", **more).ground
    content = export_project(lab.project, "xlsx")[1]
    tests = list(load_workbook(io.BytesIO(content))["Penetration tests"].values)
    assert [row[-3:] for row in tests[2:4]] == [(24, 29, 20), ("50/75 mm", None, None)]
    here, elsewhere = take(content, "P1.xlsx"), take(content, "P1.xlsx", code="P2")
    assert (here["problems"], here["created"], here["changed"], elsewhere["not_taken"]) == ([], {}, {}, [])
    copy = Borehole.objects.get(project__code="P2")
    assert (ground_of(copy), copy.kind, copy.ground_level_m) == (ground, "trial_pit", Decimal("101.2"))
    for kind in ("drilling", "strata", *more):
        assert take(export_project(lab.project, "csv", method=kind)[1], f"P1 {kind}.csv", code="P3")["problems"] == []
    assert ground_of(Borehole.objects.get(project__code="P3")) == ground


def test_the_template_has_a_sheet_for_each_table(lab):
    content = signed_in(lab.technician).get(reverse("borehole_workbook", args=[lab.project.pk])).content
    book = load_workbook(io.BytesIO(content))
    book["Strata"].append(["BH1", 0, 2.5, "Soft CLAY"])
    book.save(filled := io.BytesIO())
    assert take(filled.getvalue(), "filled.xlsx")["problems"] == []
    assert ground_of(lab.borehole).strata == strata("0|2.5|Soft CLAY")


def test_the_examples(lab):
    assert [take_example(name)["not_taken"] for name in ("strata.csv", "penetration_tests.csv")] == [[], []]
    assert (len(ground_of(lab.borehole).strata), results(lab)[-1]) == (3, (6, "50/75 mm"))


STRATA = {
    "named by its file": ["Borehole,From (m),To (m),Description", "BH1,0,1.5,CLAY", ",1.5,3,SAND"],
    "ranges": ["BH No.;Depth (m);Strata description", "BH1;GL - 1,50;CLAY", "-do-;1,50 to 3,00;SAND"],
    "bases and levels": ["Hole,Depth (m),RL (m),Soil description", "BH1,1.5,98.5,CLAY", "BH1,3,97,SAND"],
    "thicknesses": ["Borehole,Layer,Top (cm),Thickness,Lithology", "BH1,1,0,150,CLAY", "BH1,2,150,150,SAND"],
    "a form": ["Bore log", "Borehole: BH1", "Method: Auger", "", "From,To,Description", "0,1.5,CLAY", "1.5,3,SAND"],
    "exponents": ["Borehole,Top,Base,Description", "BH1,0,15E-01,CLAY", "BH1,15E-01,3,SAND"],
    "AGS headings": ["LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_DESC", "BH1,0,1.5,CLAY", "BH1,1.5,3,SAND"],
}


@pytest.mark.parametrize("layout", STRATA)
def test_strata_as_people_lay_them_out(lab, layout):
    report = sheet(*STRATA[layout], name="strata.csv")
    assert (report["problems"], Sample.objects.count()) == ([], 0)
    assert ground_of(lab.borehole).strata == strata("0|1.5|CLAY", "1.5|3|SAND")
    assert fresh(lab.borehole).ground_level_m is None


TESTS = {
    "two rows of headings": [
        "Borehole,Depth (m),SPT blows,,,N value,Corrected N",
        ",,0-15 cm,15-30 cm,30-45 cm,,",
        "BH1,1.5,3,4,5,9,12",
        ",3.0,28,50/7.5,-,R,",
    ],
    "numbered": ["BH,Test depth,N1,N2,N3,N,N'", "BH1,1.50-1.95,3,4,5,9,12", "BH1,3.00-3.23,28,50/75,,>50,"],
    "ordinals": ["Borehole,Depth,1st 150 mm,2nd 150 mm,3rd 150 mm", "BH1,1.5,3,4,5", "BH1,3,28,50/75,"],
    "one column of blows": ["Boring,Depth,Blow counts", "BH1,1.5,3-4-5", 'BH1,3,"28, 50/75"'],
    "six increments": [
        "Hole,Depth,Inc 1,Inc 2,Inc 3,Inc 4,Inc 5,Inc 6",
        "BH1,1.5,1,2,2,2,2,3",
        "BH1,3,12,16,50,,,",
    ],
    "N alone": ["Borehole,Depth (m),SPT N", "BH1,1.5,9", "BH1,2,-", "BH1,3,50/75"],
    "a sheet to a hole": ["SPT results for BH1", "Depth (m),Observed N", "1.5,9", "3,50/75 mm"],
    "beneath the strata": [
        "Borehole: BH1",
        "From,To,Description of strata",
        "0,4,SAND",
        "",
        "Standard penetration tests",
        "Depth,Seating,Second,Third",
        "1.5,3,4,5",
        "3,28,50/75,",
    ],
    "beside the strata": ["Borehole,From,To,Strata,SPT depth,SPT N", "BH1,0,4,SAND,1.5,9", ",,,,3,50/75"],
}


@pytest.mark.parametrize("layout", TESTS)
def test_penetration_tests_as_people_lay_them_out(lab, layout):
    report = sheet(*TESTS[layout])
    assert (report["problems"], report["not_taken"], Sample.objects.count()) == ([], [], 0)
    assert results(lab) == [(1.5, "9"), (3, "50/75 mm")]
    assert len(ground_of(lab.borehole).strata) == ("strata" in layout)


def test_a_summary_of_samples_gives_its_n_values_too(lab):
    lines = ["Borehole,Sample,Depth (m),SPT N value,Liquid limit (%)", "BH1,S1,1.5,9,45", "BH1,,3,50/75,", ",S2,4,,50"]
    report = sheet(*lines)
    assert (report["problems"], report["not_taken"], report["created"]["samples"]) == ([], [], 2)
    assert results(lab) == [(1.5, "9"), (3, "50/75 mm")]


def test_blows_of_a_liquid_limit_and_a_plain_register_are_not_taken_for_a_record(lab):
    sheet(
        "Borehole,Depth,N,Water content (%)", "BH1,1.5,15,48", "BH1,1.5,25,45", "BH1,1.5,35,43", name="casagrande.csv"
    )
    report = sheet("Borehole,From,To,Description", "BH1,0,1,CLAY", "BH1,1,2,SAND")
    assert (report["created"], BoreholeRecord.objects.count()) == ({"samples": 2}, 0)
    assert "--method strata" in " ".join(report["notes"])


@pytest.mark.parametrize(
    ("name", "head"),
    [("SPT-1.csv", "Borehole,Depth,Blows,Water content (%)"), ("cone.csv", "Borehole,Depth,Blows,Notes")],
)
def test_other_blows_are_no_penetration_test(lab, name, head):
    sheet(head, "BH1,1.5,15,48", name=name)
    assert BoreholeRecord.objects.count() == 0


def test_a_range_from_the_ground_takes_its_columns_unit(lab):
    sheet("Borehole,Depth (ft),Strata", "BH1,GL - 5,CLAY", "BH1,5 to 10,SAND")
    assert ground_of(lab.borehole).strata == strata("0|1.524|CLAY", "1.524|3.048|SAND")


def test_a_later_sheet_without_a_column_takes_nothing_away(lab):
    sheet("Borehole,Depth,SPT N,Energy ratio", "BH1,1.5,9,72")
    sheet("Borehole,Depth,SPT N", "BH1,1.5,10")
    assert ground_of(lab.borehole).penetration_tests == driven("1.5||||10||72")


def test_headings_of_another_language_are_matched_in_the_preview(lab):
    browser, upload = signed_in(lab.technician), SimpleUploadedFile("a.csv", b"Sondeo,De,A,Suelo\nBH1,0,2,Arena\n")
    address = browser.post(reverse("import"), {"file": upload, "project": "P1"})["Location"]
    browser.post(address, {"s0-turned": "no", "s0-0-method": "strata"})
    assert "Strata" in words_on(browser.get(address))
    keys = ["borehole", "strata.top_m", "strata.base_m", "strata.description"]
    matched = {f"s0-0-{index}-key": key for index, key in enumerate(keys)}
    browser.post(address, {"s0-turned": "no", "s0-0-method": "strata", "import": "", "tested_by": "Client"} | matched)
    assert (ground_of(lab.borehole).strata, ground_of(lab.borehole).supplied_by) == (strata("0|2|Arena"), "Client")


def test_feet_and_inches_and_units_that_must_be_given(lab):
    assert sheet("Boring,Depth (ft),Blows per 6 in", "BH1,5,3-4-5", "BH1,10,28-50/3")["problems"] == []
    assert results(lab) == [(1.524, "9"), (3.048, "50/75 mm")]
    assert "gives no unit" in causes(sheet("Borehole,Depth,SPT N,Overburden pressure", "BH1,6,9,0.9"))[0][2]
    save_project(lab.project, by=lab.engineer, units="US")
    assert "gives no unit" in causes(sheet("Boring,Depth,SPT N", "BH1,15,9"))[0][2]


def test_errors_name_their_rows_and_nothing_is_stored(lab):
    lines = ["Borehole,Top,Base,Description", "BH1,0,2,a", "BH1,1.5,3,b", "BH1,5,4,c", "BH2,0,,d", "BH2,x,2,e"]
    assert [cause[:2] for cause in causes(sheet(*lines, name="strata.csv"))] == [
        (3, "Top"),
        (4, "Base"),
        (5, "Base"),
        (6, "Top"),
    ]
    assert causes(sheet("Borehole,Depth,N1,N2,N3,N", "BH1,1.5,3,4,5,12")) == [
        (2, "N", "Test at 1.50 m: N is given as 12, but the blows make 9.")
    ]
    assert BoreholeRecord.objects.count() == 0


def test_a_sheet_with_one_test_corrects_that_one_and_keeps_the_rest(lab):
    log(lab)
    assert sheet("Borehole,Depth,N1,N2,N3", "BH1,6,6,11,15")["changed"] == {"borehole records": 1}
    first, second, third = GROUND.penetration_tests
    assert ground_of(lab.borehole).penetration_tests == (first, replace(second, third="15"), third)


def test_a_list_of_boreholes_with_how_each_was_made(lab):
    head = "Borehole,Easting,Northing,Ground level,Method of boring,Dia (mm),Date started,Final depth (m),Contractor"
    assert sheet(head, "BH1,10,20,5.5,Auger,150,2026-01-05,12,Delta")["not_taken"] == []
    ground = ground_of(lab.borehole)
    assert (ground.method, ground.diameter_mm, ground.final_depth_m, ground.supplied_by) == ("Auger", 150, 12, "Delta")
    assert fresh(lab.borehole).ground_level_m == Decimal("5.5")
