"""Layouts that laboratories use. Every expected value is worked out by hand from the rows above it."""

from datetime import date
from decimal import Decimal

import pytest

from samples.models import Borehole, Sample
from tests.exchange.files import causes, passing, reported, take
from tests_app.models import TestRecord


def bring(text, name="file.csv", **options):
    report = take(text.encode(), name, **options)
    assert causes(report) == []
    return report


def names():
    return [(one.borehole.name, one.client_reference, one.depth_top_m) for one in Sample.objects.order_by("number")]


CURVE = {4.75: 90, 2: 70, 0.425: 30, 0.075: 10}
GRADINGS = {
    "passing, a row to each sieve": "sample_id,sieve_mm,passing_pct\nA,4.75,90\nA,2,70\nA,0.425,30\nA,0.075,10",
    "retained": "Sample,Sieve,% Retained\nA,4.75,10\n,2,20\n,0.425,40\n,0.075,20\n,Pan,10",
    "retained in all": "Sample,Sieve No.,Opening (mm),Cum. % retained\n"
    "A,4,4.75,10\n,10,2,30\n,40,0.425,70\n,200,.075,90",
    "sieve numbers": "Sample,Dry mass,Sieve #,Retained\nA,500,4,50\n,,10,100\n,,40,200\n,,200,100",
    "microns unmarked": "Sample,Dry mass,IS Sieve,Wt. retained (gm)\nA,500,4.75,50\n,,2,100\n,,425,200\n,,75,100",
    "running totals": "Sample,Dry mass,microns,mass_cumulative_g\nA,500,4 750,50\n,,2 000,150\n,,425,350\n,,75,450",
    "no dry mass": "Sample,Sieve (mm),Retained (g)\nA,4.75,50\n,2,100\n,0.425,200\n,0.075,100\n,Pan,50",
    "weighed in the sieves": "Sample,Sieve (mm),Mass of sieve,Mass of sieve + soil\n"
    "A,4.75,400,450\n,2,400,500\n,0.425,300,500\n,0.075,300,400\n,Pan,200,250",
    "a column to each sieve": "Sample,4.75,2,0.425,0.075\nA,90,70,30,10",
    "sieves under a heading": "Sample,Percent finer,,,\n,No. 4,No. 10,No. 40,No. 200\nA,90,70,30,10",
    "sieves in words": "Sample,% passing 4.75mm,% passing 2 mm,passing_425um,P200\nA,90,70,30,10",
    "masses across": "Sample,Dry mass (kg),4.75,2,0.425,0.075,Pan\nA,0.5,50,100,200,100,50",
    "a column to each sample": "Sieve size,A,Spec. upper\n4.75 mm,90,100\n2 mm,70,90\n425 µm,30,50\n75 µm,10,15",
    "microns down the side": "Particle diameter (µm),A\n4750,90\n2000,70\n425,30\n75,10",
    "sieves across a form": "Sample:,A\nSieve (mm),4.75,2,0.425,0.075\n% passing,90,70,30,10",
    "a form with worked columns": "Sample No: A\nTotal dry weight: 500 g\n\nIS Sieve,Mass retained,% retained,% finer\n"
    "4.75,50,10,90\n2,100,20,70\n0.425,200,40,30\n0.075,100,20,10\nPan,50,10,0\nTotal,500\nTested by:,XX",
}


@pytest.mark.parametrize("layout", GRADINGS)
def test_a_grading_is_the_same_in_every_layout(db, layout):
    bring(GRADINGS[layout])
    assert (names(), passing(Sample.objects.get())) == ([("No borehole", "A", None)], CURVE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Sample,4.75,2,0.425,0.075\nA,10,20,40,20", "nothing says whether they hold"),
        ("Sample,Sieve,% passing\nA,2000,90\n,1000,50", "Is 2000 in mm, in microns"),
        ("Sample,Sieve No.,% passing\nA,40,100\n,20,80\n,10,50", "sieve numbers or mm"),
        ("Sample,Sieve,% passing\nA,4.75,90\n,2,70\n,75,10", "Is 75 in mm or in microns"),
        ("Sample,Sieve,% retained\nA,4.75,10\n,2,30\n,0.425,70\n,0.075,90", "If they are running totals"),
        ("Sample,Sieve,% passing\nA,4.75,50\n,2,70", "More passes 2 mm"),
        ("Sample,Sieve,Passing\nA,4.75,0.9\n,2,0.7", "look like fractions"),
        ("Sample,LL,PL\nA,0.45,0.2", "look like fractions"),
        ("Sample,Bulk density\nA,120", "If the column is in another unit, set it"),
        ("Sample,Liquid limit (remoulded twice)\nA,45", "is no unit that SoilBench knows"),
        ("Sample,Gravel,Sand,Fines\nA,100,80,20", "add up to 200"),
        ("Sample,w,Dry density\nA,8,1.79\nA,10,1.87\nA,12,1.91\nA,14,1.86", "results, or the trials"),
        ("Muestra,Test,Tin,Wet,Dry\nM1,water_content,10,130,110\nM2,,10,140,110", "unless “Muestra” does"),
        ("Sample,Dry mass,4.75,Coarse,0.425,0.075,Pan\nA,500,50,5,200,195,50", "stands by the sieves"),
        ("Sample,Depth,Sieve,% passing\nA,,4.75,90\nA,1,2,70", "Give the depth here too"),
        ("Sample,Depth (ft),Ground level\nA,5,100", "“Depth (ft)” is in ft. Set this column's unit"),
        ("LL,PL\n45,20\n50,25", "No column names the samples"),
        ("Sample,LL,PL\nA,45,20\n,47,22", "names no sample"),
        ("Colours,Shapes\nred,round", "has “Colours”, “Shapes”"),
    ],
)
def test_what_cannot_be_told_is_a_problem(db, text, cause):
    report = take(text.encode())
    assert cause in causes(report)[0][2]
    assert not Sample.objects.exists()


LIMITS_FORMS = {
    "trials across, one test under the other": """Consistency limits
Borehole:,BH-3,Sample No:,6,Depth (m):,2.5

Liquid limit
Number of blows,40,20,10
Mass of container (g),10,10,10
Mass of container + wet soil (g),150,153,156
Mass of container + dry soil (g),110,110,110

Plastic limit
Mass of container (g),10,10
Mass of container + wet soil (g),31.0,31.4
Mass of container + dry soil (g),27.5,27.8""",
    "side by side, with worked rows": """Borehole No.: BH-3,,Sample: 6,Depth: 2.5 m
Sl No,Description,Unit,Liquid limit,,,Plastic limit,
1,No. of blows,,40,20,10,,
2,Wt. of can (W1),g,10,10,10,10,10
3,Wt. of can + wet soil (W2),g,150,153,156,31.0,31.4
4,Wt. of can + oven dried soil (W3),g,110,110,110,27.5,27.8
5,Wt. of water (W2-W3),g,40,43,46,3.5,3.6
6,Moisture content,%,40,43,46,20,20.2""",
    "tables under a head": """Borehole,Sample,Depth
BH-3,6,2.5

Liquid limit
Blows,Tare,Wet,Dry,w (%)
40,10,150,110,40
20,10,153,110,43
10,10,156,110,46

Plastic limit
Tare,Wet,Dry
10,31.0,27.5
10,31.4,27.8""",
    "under two headings": """BH,Sample,Depth,Liquid limit,,,,Plastic limit,,
,,,Blows,Tin,Wet,Dry,Tin,Wet,Dry
BH-3,6,2.5,40,10,150,110,10,31.0,27.5
,,,20,10,153,110,10,31.4,27.8
,,,10,10,156,110""",
    "one table of both": """BH,Sample,Depth,Test,Blows,Tin,Wet,Dry
BH-3,6,2.5,LL,40,10,150,110
,,,,20,10,153,110
,,,,10,10,156,110
,,,PL,,10,31.0,27.5
,,,,,10,31.4,27.8""",
}


@pytest.mark.parametrize("layout", LIMITS_FORMS)
def test_a_bench_form_gives_both_its_tests(db, layout):
    """Water content falls 3 points as the blows double, so at 25 it is 43 − 3 log2(1.25) = 42.03."""
    report = bring(LIMITS_FORMS[layout])
    assert (names(), report["not_taken"]) == ([("BH-3", "6", Decimal("2.5"))], [])
    assert reported(Sample.objects.get(), "liquid_limit_pct", "plastic_limit_pct") == ["42", "20"]


def test_a_compaction_form_keeps_its_tins_and_takes_its_effort_from_its_title(db):
    bring("""Modified Proctor test
Sample ID,B1
Mass of mould (kg),4
Volume of mould (cc),1000
Trial No.,1,2,3
Mould + wet soil (g),5944,6090,6016
Water content determination
Can,10,10,10
Can + wet soil,118,120,122
Can + dry soil,110,110,110
Dry density (g/cc),1.8,1.9,1.8""")
    results = TestRecord.objects.get().results
    assert (results["effort"], results["max_dry_density_g_cm3"]) == ("heavy", pytest.approx(1.9))


def test_numbered_columns_are_trials(db):
    bring("Sample,Test,Tin 1,Wet 1,Dry 1,Tin 2,Wet 2,Dry 2\nA,Moisture content,10,130,110,10,140,110")
    assert reported(Sample.objects.get(), "water_content_pct") == ["25"]


def test_forms_one_under_another_are_of_different_samples(db):
    form = "Sample:,{}\nDry mass:,{}\nSieve,Retained\n4.75,50\n0.075,350\n\n"
    bring("Borehole:,BH1\n" + form.format("A", 500) + form.format("B", "1 kg"))
    assert names() == [("BH1", "A", None), ("BH1", "B", None)]
    assert [passing(sample)[0.075] for sample in Sample.objects.order_by("number")] == [20, 60]


def test_a_file_names_its_one_sample_unless_the_user_does(db):
    text = "Sieve (mm),% passing\n4.75,90\n0.075,10"
    bring(text, "BH-3 2.0m.csv")
    bring(text, sheets={"*": {"names": {"borehole": "TP1", "client_reference": "B", "depth_top_m": "5 ft"}}})
    assert names() == [("BH-3", "", 2), ("TP1", "B", Decimal("1.524"))]


def test_a_column_to_each_sample_may_hold_any_results(db):
    bring("Borehole,BH1,BH2\nDepth (m),1.5,2\nLiquid limit (%),45,NP\nPlastic limit (%),20,NP")
    found = [reported(sample, "liquid_limit_pct", "plastic_limit_pct") for sample in Sample.objects.order_by("number")]
    assert found == [["45", "20"], ["NP", "NP"]]


@pytest.mark.parametrize("ditto", ["-do-", "Ditto", '""""', "〃", "as above"])
def test_ditto_marks_repeat_the_cell_above_and_signatures_are_no_samples(db, ditto):
    report = bring(f"BH,Sample,Description\nB1,1,Grey CLAY\n{ditto},2,{ditto}\n\nTested by:,XX\nA Name,Manager")
    assert [(one.borehole.name, one.description) for one in Sample.objects.all()] == [("B1", "Grey CLAY")] * 2
    assert "Signatures and footnotes were passed over. (rows 5, 6)" in report["notes"]


def test_a_list_of_boreholes_makes_no_samples(db):
    bring("HoleName,Easting,Northing,GroundLevel,Chainage (km)\nBH-3,412300.5,287110.2,30.48,12.5")
    found = Borehole.objects.values_list("easting_m", "ground_level_m", "chainage_m").get()
    assert (found, Sample.objects.count()) == ((Decimal("412300.5"), Decimal("30.48"), 12500), 0)


@pytest.mark.parametrize(
    "text",
    [
        "Boring,Depth (ft.)\nB1,5-6.5",
        "Boring,depth_top_ft,depth_base_ft\nB1,5,6.5",
        "Boring,Depth (ft),\n,From,To\nB1,5,6.5",
        "Boring,From,To\n,feet,feet\nB1,5,6.5",
        "Boring,From,Unit,To,Unit\nB1,5,ft,78,in",
        "All depths are in feet\nBoring,From,To\nB1,5,6.5",
        "Boring,From,To\nB1,1524e-3,1.981",
        "Boring,From (ft),To\nB1,5,6.5",
        "Boring,From,To\nB1,5',6' 6\"",
    ],
)
def test_a_unit_counts_wherever_it_is_written(db, text):
    bring(text)
    assert Sample.objects.values_list("depth_top_m", "depth_base_m").get() == (Decimal("1.524"), Decimal("1.981"))


def test_a_row_to_each_result_is_a_summary(db):
    bring("Sample,Parameter,Value,Unit\nA,Liquid limit,45,%\n,PI,25,\n,Bulk density,19.62,kN/m3\nB,Liquid limit,50,%")
    keys = ("liquid_limit_pct", "plastic_limit_pct", "bulk_density_g_cm3")
    found = [reported(sample, *keys) for sample in Sample.objects.order_by("number")]
    assert found == [["45", "20", "2"], ["50", None, None]]


def test_a_reading_in_another_unit_is_kept_as_typed(db):
    bring("Sample,Penetration (mm),Load (lbf)\nA,2.5,100\nA,5,150")
    test = TestRecord.objects.get()
    assert test.readings["trials"][0]["load_kn"] == "100 lbf"
    assert test.results["trials"][0]["load_kn"] == pytest.approx(0.4448222)


def test_a_test_has_the_files_date_or_none(db):
    bring("Sample,Test,Date,Tin,Wet,Dry\nA,water_content,,10,130,110\nB,,2026-01-14,10,130,110")
    assert [test.tested_on for test in TestRecord.objects.order_by("sample__number")] == [None, date(2026, 1, 14)]


def test_each_specimen_is_a_run_of_its_own(db):
    bring("Sample,Specimen,Test,Tin,Wet,Dry\nA,top,water_content,10,130,110\n,base,,10,140,110")
    found = [(test.specimen, test.reported["water_content_pct"]) for test in TestRecord.objects.current()]
    assert found == [("top", "20"), ("base", "30")]


def test_a_line_break_in_a_name_makes_no_new_borehole(db):
    bring('Borehole,Sample\nBH 1,1\n"BH\n1",2\n"B\nH 1",3')
    assert [borehole.name for borehole in Borehole.objects.all()] == ["BH 1"]
