"""Results without readings, from a summary sheet."""

import pytest

from exchange.exporting import export_project
from exchange.report import conclusion
from samples.models import Sample
from tests.cast import fresh, signed_in, tin
from tests.exchange.files import causes, reported, take
from tests_app.models import TestRecord
from tests_app.services import review

SUMMARY = b"""SUMMARY OF TEST RESULTS
Sl. No.,BH No.,Depth (m),N.M.C. (%),Grain size (%),,,Atterberg's Limits,,,Sp. Gr.,Bulk density,Modified Proctor,
,,,,Gravel,Sand,Silt & Clay,L.L.,P.L.,P.I.,,kN/m3,MDD (pcf),OMC
1,BH-1,1.5,18.2,2,30,68,42,21,21,2.67,19.62,125,11
2,,3.0,12,10,70,20,NP,NP,NP,-,NT
Average,,,15.1,6,50,44
"""


def limits(row, **options):
    report = take(b"Borehole,Sample,LL,PL,PI\nBH1,A," + row, **options)
    assert causes(report) == []
    return report


def liquid_limit():
    return TestRecord.objects.current().get(method="liquid_limit")


def test_a_summary_is_kept_as_earlier_results_and_classified_from_its_fractions(lab):
    assert conclusion(take(SUMMARY)) == "Imported."
    clay, sand = Sample.objects.order_by("number")
    keys = ("water_content_pct", "plasticity_index", "fines_pct", "specific_gravity", "max_dry_density_g_cm3")
    assert reported(clay, *keys) == ["18.2", "21", "68", "2.67", "2.00"]
    assert clay.summary.data["results"]["bulk_density_g_cm3"] == 2
    assert clay.tests.get(method="compaction").run_name == "heavy"
    assert (clay.summary.symbol, sand.summary.symbol) == ("CI", "SM")
    assert {(test.status, test.imported["earlier"], test.tested_on) for test in sand.tests.all()} == {
        ("imported", True, None)
    }


def test_results_may_be_another_laboratorys_and_an_engineer_approves_them(lab):
    limits(b"45,20", tested_by="Delta Labs")
    review.approve(liquid_limit(), by=lab.engineer, seen_version=None)
    test = liquid_limit()
    assert (test.status, test.other_laboratory, "earlier" in test.imported) == ("approved", "Delta Labs", False)


@pytest.mark.parametrize(
    ("row", "plastic_limit", "warning"),
    [
        (b"45,,24", "21", "read_as"),
        (b"45,,NP", "NP", "read_as"),
        (b"45,0,0", "NP", "read_as"),
        (b"45,20,15", "20", "index_differs"),
    ],
)
def test_the_plasticity_index_gives_or_checks_the_plastic_limit(lab, row, plastic_limit, warning):
    limits(row)
    test = TestRecord.objects.get(method="plastic_limit")
    assert test.reported["plastic_limit_pct"] == plastic_limit
    assert warning in [one["code"] for one in test.warnings]


def test_soaked_and_unsoaked_results_are_told_apart_and_an_unlikely_one_is_noted(lab):
    report = take(b"Sample,CBR (%),\n,Soaked,Unsoaked\nA,4.2,500")
    found = {test.run_name: test.reported["cbr_pct"] for test in TestRecord.objects.all()}
    assert found == {"soaked": "4.2", "unsoaked": "500"}
    assert any("500" in note for note in report["notes"])


@pytest.mark.parametrize("others", [b"Void ratio,MDD", b"Minimum dry density,MDD", b"Volume,Water content"])
def test_a_summary_is_not_taken_for_readings_by_a_column_or_two(lab, others):
    assert causes(take(b"Sample,LL,PL," + others + b"\nA,45,20,1.4,1.8")) == []
    assert reported(Sample.objects.get(), "plasticity_index") == ["25"]


def test_a_second_row_is_a_second_specimen_whose_limits_stay_together(lab):
    limits(b"60,\nBH1,A,40,20")
    assert reported(Sample.objects.get(), "liquid_limit_pct", "plastic_limit_pct") == ["40", "20"]


def test_a_later_file_replaces_a_result_unless_it_is_approved_or_was_cancelled(lab):
    limits(b"45,20")
    assert limits(b"45,20")["skipped"]["results"] == 2
    assert limits(b"46,20")["changed"] == {"results": 1}
    review.cancel(liquid_limit(), by=lab.engineer, seen_version=None, reason="Wrong sample")
    assert conclusion(limits(b"46,20")) == "Nothing new was stored. Left out: rejected results."
    limits(b"47,20")
    review.approve(liquid_limit(), by=lab.engineer, seen_version=None)
    limits(b"48,20")
    assert liquid_limit().reported["liquid_limit_pct"] == "47"


def test_an_old_export_does_not_bring_back_a_result_that_was_retested(lab):
    test = lab.approved(readings={"tins": [tin(15)]})
    content = export_project(lab.project, "csv")[1]
    review.retest(fresh(test), by=lab.engineer, seen_version=None, reason="Doubtful")
    assert take(content)["created"] == {}


def test_imported_is_not_said_of_a_file_with_a_column_left_out(lab):
    report = take(b"Borehole,Sample,Resistivity (ohm m)\nBH1,A,40")
    assert conclusion(report) == "Only part of the file was stored. Left out: “Resistivity (ohm m)”."


def test_a_dry_density_of_a_compaction_test_is_not_the_samples_own(lab):
    report = take(b"Sample,LL,After soaking,\n,,Dry density,Moisture\nA,40,1.8,15")
    assert report["not_taken"] == ["“After soaking Dry density”", "“After soaking Moisture”"]


def test_approved_results_of_a_summary_are_shown_certified_and_exported(lab):
    take(SUMMARY)
    clay = Sample.objects.earliest("number")
    for test in clay.tests.all():
        review.approve(test, by=lab.engineer, seen_version=None)
        assert signed_in(lab.engineer).get(test.get_absolute_url()).status_code == 200
    assert "earlier" in signed_in(lab.engineer).get(clay.get_absolute_url()).text
    assert lab.issue(fresh(clay)).tests.count() == clay.tests.count()
    assert causes(take(export_project(lab.project, "csv")[1], code="COPY")) == []
    copy = Sample.objects.filter(project__code="COPY").earliest("number")
    assert reported(copy, "liquid_limit_pct", "fines_pct") == ["42", "68"]
