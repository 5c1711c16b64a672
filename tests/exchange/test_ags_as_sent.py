"""AGS files as clients and other laboratories send them."""

from datetime import date
from decimal import Decimal

import pytest

from exchange.ags.schedule import methods_named
from exchange.exporting import export_project
from harness import ROOT
from samples.models import Borehole, Sample
from samples.services import change_sample, save_borehole, save_project
from tests.cast import pdf_text, signed_in, summary
from tests.exchange.files import take
from tests.exchange.test_ags import exported, groups_in
from tests_app.models import TestRecord
from tests_app.services import corrections, review


def content_of(name):
    return (ROOT / "tests" / "fixtures" / "ags" / f"{name}.ags").read_bytes()


def imported(name, *replacements):
    content = content_of(name)
    for old, new in replacements:
        assert old in content
        content = content.replace(old, new)
    report = take(content, f"{name}.ags")
    assert report["problems"] == []
    return report


def reported(reference):
    return summary(Sample.objects.get(client_reference=reference))["reported"]


def units_of(project, group):
    lines = export_project(project, "ags4", everything=True)[1].decode().replace('"', "").splitlines()
    start = lines.index(f"GROUP,{group}")
    return dict(zip(lines[start + 1].split(","), lines[start + 2].split(","), strict=True))


def test_locations_are_converted(lab):
    imported("location_units_and_types", (b'"BH1"', b'"BH7"'))
    imported("chainage_in_km", (b'"BH1"', b'"BH8"'))
    places = {one.name: (one.kind, one.easting_m, one.ground_level_m, one.chainage_m) for one in Borehole.objects.all()}
    assert places["BH7"] == ("borehole", Decimal("304.8"), Decimal("30.48"), Decimal("500123.23"))
    assert places["TP9"] == ("trial_pit", None, None, 12500)
    assert places["BH8"][3] == 12500


@pytest.mark.parametrize("name", ["location_units_and_types", "chainage_in_km", "loca_gref"])
def test_locations_and_samples_return_as_they_were_sent(db, name):
    imported(name)
    sent, back = groups_in(content_of(name)), exported()
    assert (back["LOCA"], back["SAMP"]) == (sent["LOCA"], sent["SAMP"])
    assert imported(name)["created"] == {}


def test_a_heading_of_the_clients_own_returns_with_its_definition(db):
    imported("loca_gref", (b"LOCA_FDEP", b"LOCA_RIG"))
    back = exported()
    assert [row["LOCA_RIG"] for row in back["LOCA"]] == ["15.00", "1.20"]
    assert [row["DICT_HDNG"] for row in back["DICT"]] == ["LOCA_RIG"]


def test_a_corrected_value_goes_back_corrected_and_a_column_keeps_one_unit(lab):
    imported("location_units_and_types", (b'"BH1"', b'"BH7"'))
    assert units_of(lab.project, "LOCA")["LOCA_GL"] == "ft"
    save_borehole(lab.borehole, by=lab.technician, ground_level_m=Decimal(5))
    save_borehole(Borehole.objects.get(name="BH7"), by=lab.technician, easting_m=Decimal(300))
    change_sample(Sample.objects.get(), by=lab.technician, depth_top_m=Decimal(2))
    back, units = exported(), units_of(lab.project, "LOCA")
    row = next(row for row in back["LOCA"] if row["LOCA_ID"] == "BH7")
    given = [(Decimal(row[name]), units[name]) for name in ("LOCA_GL", "LOCA_NATE", "LOCA_NATN")]
    assert given == [(Decimal("30.48"), "m"), (300, "m"), (2000, "ft")]
    assert back["SAMP"][0]["SAMP_TOP"] == "2.00"


def test_depths_in_feet_are_stored_in_metres_and_return_in_feet(lab):
    imported("qualifiers", (b'"UNIT","","m"', b'"UNIT","","ft"'))
    assert [sample.depth_top_m for sample in Sample.objects.order_by("number")] == [Decimal("0.305"), Decimal("0.610")]
    assert [row["SAMP_TOP"] for row in exported()["LLPL"]] == ["1.00", "2.00"]
    assert units_of(lab.project, "LLPL")["SAMP_TOP"] == "ft"


def test_conversions_are_exact(lab):
    imported("units")
    results = {test.method: test.results for test in TestRecord.objects.filter(sample__client_reference="1")}
    assert [trial["dry_density_g_cm3"] for trial in results["compaction"]["trials"]] == [1.836, 1.844, 1.835]
    assert results["density"]["dry_density_g_cm3"] == pytest.approx(16.25 / 9.81, rel=1e-10)
    texts = reported("1")
    assert [texts[key] for key in ("bulk_density_g_cm3", "dry_density_g_cm3", "qu_kpa")] == ["1.985", "1.66", "1234"]
    assert [row["LPDN_PDEN"] for row in exported()["LPDN"]] == ["2.655", "#2.65"]


def test_qualifiers_are_honoured(lab):
    notes = " ".join(imported("qualifiers")["notes"])
    assert [reported(one).get("water_content_pct") for one in "12"] == [None, None]
    assert [(reported(one)["plastic_limit_pct"], reported(one)["plasticity_index"]) for one in "12"] == [
        ("25", "30"),
        ("NP", "NP"),
    ]
    assert "not natural" in notes
    assert "“Rejected” was left out" in notes
    assert [(row["LLPL_LL"], row["LLPL_PI"]) for row in exported()["LLPL"]] == [("55", "30"), ("30", "NP")]


def test_a_cbr_of_less_than_one_is_printed_so_and_fails(lab):
    lab.limit("cbr_pct", least=2)
    imported("cbr_less_than_1")
    certificate = lab.issue(lab.approve(TestRecord.objects.get()).sample)
    assert "<1 % at least 2 % Fail" in pdf_text(certificate)
    assert b"<1" in export_project(lab.project, "csv")[1]


def test_a_date_is_read_in_its_own_format(lab):
    imported("month_first_date")
    assert TestRecord.objects.get().tested_on == date(2020, 3, 4)


def test_each_cbr_specimen_is_a_result_and_they_return_under_one_row(lab):
    imported("three_cbr_specimens")
    assert [test.reported["cbr_pct"] for test in TestRecord.objects.current()] == ["42", "28", "1.8"]
    assert (
        "California bearing ratio, specimen 1/3"
        in signed_in(lab.engineer).get(TestRecord.objects.first().sample.get_absolute_url()).text
    )
    back = exported()
    assert (len(back["CBRG"]), back["CBRT"]) == (1, groups_in(content_of("three_cbr_specimens"))["CBRT"])


def test_the_effort_of_compaction_comes_in_and_goes_out(lab):
    imported("compaction_effort")
    lab.draft("compaction")
    assert [test.run_name for test in TestRecord.objects.current()] == ["heavy", "vibrated", "heavy"]
    assert [row["CMPG_TYPE"] for row in exported()["CMPG"]] == ["4.5KG", "VIBRO", "4.5KG"]


def test_two_values_under_one_heading_are_a_problem_that_names_both(lab):
    report = take(content_of("duplicate_heading"), "a.ags")
    assert (report["applied"], "“18” and “31”" in report["problems"][0]["message"]) == (False, True)


def ordered(reference):
    tests = TestRecord.objects.filter(sample__client_reference=reference).current()
    return [(test.method, *test.readings.values()) for test in tests]


def test_a_schedule_orders_all_that_is_wanted_with_the_clients_words(lab):
    assert "“Frost heave” is not a test" in imported("schedule")["notes"][0]
    assert ordered("007") == [
        ("cbr", "0"),
        ("cbr", "4"),
        ("compaction", "heavy"),
        ("water_content",),
        ("water_content",),
        ("water_content",),
        ("casagrande",),
        ("plastic_limit",),
    ]
    soaked, heavy = TestRecord.objects.current()[1:3]
    browser = signed_in(lab.technician)
    assert "CBR soaked 4 days; 4.5 kg surcharge" in browser.get(soaked.get_absolute_url()).text
    assert '<option value="heavy" selected' in " ".join(browser.get(heavy.get_absolute_url()).text.split())
    review.cancel(heavy, by=lab.engineer, seen_version=None, reason="Too little soil")
    assert imported("schedule")["created"] == {}


def test_a_schedule_orders_no_more_than_is_wanted(lab):
    imported("schedule_status")
    assert ordered("1") == []
    methods = ["water_content", "casagrande", "plastic_limit", "compaction", "cbr", "sieve", "pipette"]
    assert [test[0] for test in ordered("2")] == methods


@pytest.mark.parametrize(
    ("words", "standard", "methods"),
    [
        ("Liquid and plastic limits", "BS", "cone_penetration plastic_limit"),
        ("Atterberg limits (Casagrande)", "BS", "casagrande plastic_limit"),
        ("Liquid limit, cone", "IS", "cone_penetration"),
        ("Oven-dried liquid limit", "IS", "casagrande_oven_dried"),
        ("Dry density/moisture content relationship", "BS", "compaction"),
        ("MDD & OMC", "IS", "compaction"),
        ("CBR at natural moisture content", "IS", "cbr"),
        ("PSD by sedimentation", "BS", "sieve hydrometer"),
        ("Sedimentation by pipette", "BS", "pipette"),
        ("Triaxial with moisture content", "BS", "triaxial"),
        ("Moisture condition value", "BS", ""),
        ("Unconfined compression of rock", "BS", ""),
    ],
)
def test_a_schedules_words_are_read_by_their_meaning(words, standard, methods):
    assert methods_named(words, standard) == methods.split()


def test_ags3_remarks_may_break_across_lines(lab):
    imported("ags3_line_break")
    assert Borehole.objects.get(name="BH-3").ground_level_m == Decimal("12.4")
    assert exported()["LOCA"][1]["LOCA_REM"].endswith("advanced by a metre.")


@pytest.mark.parametrize(("settled_pct", "doubts"), [(b"42.3", []), (b"47.0", []), (b"55.0", ["curve_step"])])
def test_sieving_and_sedimentation_may_meet_with_a_small_step(lab, settled_pct, doubts):
    imported("ags3_sieve_hydrometer_overlap", (b'"0.03","34.0"', b'"0.03","' + settled_pct + b'"'))
    test = TestRecord.objects.get()
    assert {"size_mm": 0.063, "passing_pct": 45.4} in test.results["points"]
    assert [one["code"] for one in test.warnings if one["code"] in ("wrong_trend", "curve_step")] == doubts


def test_fine_sieves_in_microns_are_known_by_the_curve(lab):
    assert "only as microns" in " ".join(imported("ags3_microns_as_mm")["notes"])
    sizes = [point["size_mm"] for point in TestRecord.objects.get().results["points"]]
    assert sizes == [63, 20, 5, 2, 1.18, 0.6, 0.3, 0.15, 0.063, 0.03, 0.002]


def test_a_dash_is_a_test_not_made(lab):
    assert imported("ags3_dashes")["created"]["results"] == 4


def test_a_project_of_imported_results_can_change_its_standard(lab):
    imported("ags3_sieve_hydrometer_overlap")
    save_project(lab.project, by=lab.engineer, standard="BS")
    test = TestRecord.objects.get()
    assert (test.standard, test.reported["gravel_pct"], reported("4")["fines_pct"]) == ("BS", "35.9", "45.4")


def test_a_cancelled_sample_does_not_return_with_the_next_file(lab):
    imported("two_specimens")
    sample = corrections.cancel_sample(Sample.objects.get(), by=lab.engineer, reason="Not ours")
    assert imported("two_specimens")["created"] == {}
    assert not sample.tests.current().exists()
