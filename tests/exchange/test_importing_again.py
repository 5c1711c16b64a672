"""What the laboratory has rejected stays out when a file comes a second time."""

from datetime import date

import pytest

from tests.cast import fresh
from tests.exchange.files import as_csv, take, take_example
from tests_app.models import TestRecord
from tests_app.services import review, worksheets

HEAD = ["Borehole", "Sample", "Test", "Run", "Date of test", "Tin (g)", "Tin + wet soil (g)", "Tin + dry soil (g)"]


def bring(*tins, **options):
    """Each is a run and a wet mass: with 100 g of dry soil in a 10 g tin, 130 g is 20 %."""
    rows = [["BH1", "1", "water_content", run, "2026-01-14", 10, wet_g, 110] for run, wet_g in tins]
    report = take(as_csv([HEAD, *rows]), **options)
    assert report["problems"] == []
    return report


def water_contents():
    return [test.reported.get("water_content_pct") for test in TestRecord.objects.current()]


def first():
    return TestRecord.objects.earliest("created_at")


def retest(lab):
    return review.retest(first(), by=lab.engineer, seen_version=None, reason="Doubtful")


def correct(lab, wet_g, **details):
    readings = {"tins": [{"tin_g": "10", "wet_g": wet_g, "dry_g": "110"}]}
    worksheets.save_readings(first(), readings, by=lab.technician, seen_version=None, **details)


@pytest.mark.parametrize("again", [[(1, 130), (1, 132)], [(1, "132.0"), (1, "130 g")], [(1, 130)]])
def test_a_retest_is_not_filled_with_the_readings_that_it_replaces(lab, again):
    bring((1, 130), (1, 132), submit=True)
    new = retest(lab)
    report = bring(*again, submit=True)
    assert (fresh(new).status, fresh(new).readings, report["skipped"]) == ("ordered", {}, {"tests": 1})
    assert any("set aside for a retest" in note for note in report["notes"])


def test_new_readings_for_run_1_fill_its_retest(lab):
    bring((1, 130), (2, 140), submit=True)
    new = retest(lab)
    bring((1, 135), (2, 140))
    assert (fresh(new).reported["water_content_pct"], water_contents()) == ("25", ["25", "30"])


def test_a_cancelled_run_stays_out_and_the_next_keeps_its_readings(lab):
    bring((1, 130), (2, 140))
    review.cancel(first(), by=lab.engineer, seen_version=None, reason="Wrong sample")
    assert any("cancelled test" in note for note in bring((1, 130), (2, 140))["notes"])
    assert water_contents() == ["30"]
    bring((1, 130), (2, 141))
    assert water_contents() == ["31"]


def test_a_correction_outlives_the_file_that_had_the_slip(lab):
    bring((1, 130))
    correct(lab, "135")
    assert any("changed on the worksheet" in note for note in bring((1, 130))["notes"])
    assert any("Correct it in the file too" in note for note in bring((1, 130), (1, 137))["notes"])
    assert water_contents() == ["25"]
    bring((1, 135), (1, 137))
    assert water_contents() == ["26"]


def test_a_corrected_date_outlives_the_file(lab):
    bring((1, 130))
    correct(lab, "130", tested_on=date(2026, 1, 15))
    bring((1, 130))
    assert first().tested_on == date(2026, 1, 15)


def test_one_file_may_undo_another(lab):
    for wet_g in (130, 140, 130):
        bring((1, wet_g))
    assert water_contents() == ["20"]


def test_a_cancelled_ags_result_stays_out(lab):
    take_example("results.ags")
    review.cancel(first(), by=lab.engineer, seen_version=None, reason="Not ours")
    count = TestRecord.objects.count()
    assert any("was cancelled here" in note for note in take_example("results.ags")["notes"])
    assert TestRecord.objects.count() == count


def test_a_preview_names_the_certificates_that_it_would_put_under_review(lab):
    sample = lab.approved(sample=lab.sample(client_reference="U1", description="Clay")).sample
    certificate = lab.issue(sample)
    content = b"Borehole,Reference,Depth (m),Description\nBH1,U1,1.5,Sand\n"
    assert any(certificate.number in note for note in take(content, dry_run=True)["notes"])
    assert not fresh(certificate).needs_amendment
    take(content)
    assert fresh(certificate).needs_amendment
