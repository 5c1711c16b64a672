"""Lots and re-rolling."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from accounts.models import Laboratory
from reports import earthworks
from reports.integrity import verify
from samples import services as samples
from soilcalc.charts.earthworks import Stretch, stretches
from tests.cast import Api, core, fresh, pdf_text, signed_in, summary, words_on
from tests.road import Road
from tests_app.models import TestRecord
from tests_app.services import failures, lots, review


@pytest.fixture
def road(lab):
    return Road(lab)


def standing(lab, lot):
    return Api(lab.engineer)("get", f"lots/{lot.pk}/summary/").json()


def along(road, *percentages):
    return [road.approved(50 * index, pct) for index, pct in enumerate(percentages)]


def test_a_lot_passes_by_its_mean_with_one_test_under_the_limit(lab, road):
    lot = road.lot()
    tests = along(road, 96.5, 99, 99.5, 99)
    # Mean 98.5; s = √(5.5 / 3) = 1.35; needed 97 + (1.65 − 1.65 / 2) × 1.35 = 98.11.
    found = standing(lab, lot)
    assert [found[key] for key in ("count", "mean_pct", "standard_deviation_pct", "mean_needed_pct", "verdict")] == [
        4,
        98.5,
        1.35,
        98.11,
        "pass",
    ]
    assert road.open_failures() == []
    certificate = lab.issue_field(tests[1])
    text = pdf_text(certificate)
    assert (certificate.verdict, certificate.samples.count()) == ("pass", 4)
    assert "96.5 Pass with its lot; singly fail" in text
    assert "0+000 to 0+500 its mean 4 96.5 99.5 98.50 1.35 98.11 Pass" in text


def test_a_lot_fails_by_its_spread_though_every_test_passes(lab, road):
    road.lot()
    tests = along(road, 97, 97, 97, 101)  # mean 98, s = 2, needed 98.65
    assert lab.issue_field(tests[0]).verdict == "fail"
    assert failures.reroll(fresh(tests[0]), by=lab.technician, seen_version=None).rerollings == 1


@pytest.mark.parametrize("rule", ["each", "mean"])
def test_a_lot_with_too_few_tests_is_incomplete(lab, road, rule):
    lot = road.lot(rule=rule, least_count=3)
    tests = along(road, 99, 99)
    assert (standing(lab, lot)["verdict"], lab.issue_field(*tests).verdict) == ("incomplete", "incomplete")


def test_a_lot_is_not_certified_from_its_best_tests_alone(lab, road):
    road.lot()
    good, poor = road.approved(100, 99), road.submitted(200, 90)
    with pytest.raises(ValidationError, match=f"Lot A is certified whole, and {poor.sample}"):
        lab.issue_field(good)


def test_a_lots_certificate_is_marked_by_a_later_test_in_it_and_by_none_outside(lab, road):
    lot = road.lot()
    road.lot(500, 900, name="B")
    certificate = lab.issue_field(*along(road, 99, 99))
    outside = [road.approved(500, 90), road.approved(100, 90, layer=2)]
    assert not fresh(certificate).needs_amendment
    samples.change_sample(outside[1].sample, by=lab.technician, layer=1)
    assert fresh(certificate).needs_amendment
    amended = lab.amend(fresh(certificate))
    assert amended.verdict == "fail"
    road.approved(300, 99)
    assert fresh(amended).needs_amendment
    again = lab.amend(fresh(amended))
    lots.save_lot(lot, by=lab.engineer, rule="each")
    assert fresh(again).needs_amendment
    assert verify()[0] == []


def test_lots_may_meet_but_not_overlap(road):
    road.lot()
    with pytest.raises(ValidationError, match=r"Lot A already covers 0\+000 to 0\+500"):
        road.lot(499, 900, name="B")
    with pytest.raises(ValidationError, match="beyond its start"):
        road.lot(900, 600, name="B")


def test_after_re_rolling_both_results_are_certified_and_the_later_decides(lab, road):
    failed = road.approved(12100, 94, side="left", request_number="R1")
    first = lab.issue_field(failed)
    assert (first.verdict, road.open_failures()) == ("fail", [failed])
    passed = road.approved(12100, 98, failed=failed, request_number="R2")
    assert (passed.sample, road.open_failures(), fresh(first).needs_amendment) == (failed.sample, [], True)
    assert (summary(passed.sample)["reported"]["compaction_pct"], summary(passed.sample)["checks"]) == ("98.0", [])
    amended = lab.amend(fresh(first))
    text = pdf_text(amended)
    assert amended.verdict == "pass"
    assert "Ch 12+100 left 1 R1" in text and "94.0 Fail, re-rolled" in text
    assert "Ch 12+100 left 1 R2" in text and "after re-rolling" in text and "98.0 Pass" in text
    alone = lab.issue(passed.sample)
    assert alone.verdict == "pass"
    assert "the later test decides" in pdf_text(alone)


def test_a_re_rolling_that_is_not_yet_approved_does_not_pass_the_certificate(lab, road):
    failed = road.approved(100, 94)
    road.submitted(100, 98, failed=failed)
    assert lab.issue_field(failed).verdict == "fail"


def test_a_failure_stays_open_through_a_draft_a_return_and_a_second_failure(lab, road):
    failed = road.submitted(100, 94)
    again = failures.reroll(failed, by=lab.technician, seen_version=None)
    lab.save(again, core(1.96))
    assert road.open_failures() == [failed]
    lab.submit(again)
    assert road.open_failures() == []
    review.return_test(again, by=lab.engineer, seen_version=None, reason="Look again")
    assert road.open_failures() == [failed]
    lab.submit(lab.save(again, core(1.9), reason="Misread"))
    assert road.open_failures() == [again]
    assert road.submitted(100, 99, failed=again).run_title.endswith("after 2 re-rollings")


def test_a_retest_of_a_re_rolling_is_still_after_it(lab, road):
    failed = road.approved(100, 94)
    lab.retest(road.approved(100, 96, failed=failed), core(1.96))
    assert lab.issue_field(failed).verdict == "pass"


def test_only_a_failure_can_be_re_rolled_and_only_once_at_a_time(lab, road):
    passed, failed = road.submitted(100, 98), road.submitted(200, 90)
    with pytest.raises(ValidationError, match="nothing to re-roll"):
        failures.reroll(passed, by=lab.technician, seen_version=None)
    api = Api(lab.technician)
    assert api("post", f"tests/{failed.pk}/reroll/", version=failed.version).json()["rerollings"] == 1
    assert "already has a sheet" in api("post", f"tests/{failed.pk}/reroll/", version=failed.version).text


def test_a_late_second_test_of_a_re_rolled_place_cannot_hide_the_first(lab, road):
    failed = road.approved(100, 90)
    road.approved(100, 95, failed=failed)
    late = road.approved(100, 99, failed=fresh(failed))
    assert (late.rerollings, lab.issue_field(failed).verdict) == (1, "fail")


def test_an_engineer_closes_a_failure_and_it_is_still_a_fail(lab, road):
    failed = road.approved(100, 90)
    assert "Ch 0+100, layer 1" in words_on(signed_in(lab.technician).get("/work/failed/"))
    with pytest.raises(PermissionDenied):
        failures.close(failed, by=lab.technician, seen_version=None, reason="Dug out")
    failures.close(failed, by=lab.engineer, seen_version=None, reason="Dug out")
    assert (road.open_failures(), lab.issue_field(failed).verdict, verify()[0]) == ([], "fail", [])


def test_open_failures_follow_the_limits(lab, road):
    test = road.submitted(100, 97.5)
    limit = samples.set_limit(lab.project, by=lab.engineer, material=road.subgrade, quantity="compaction_pct", least=98)
    assert road.open_failures() == [test]
    samples.remove_limit(limit, by=lab.engineer)
    assert road.open_failures() == []


def test_a_re_rolling_made_in_the_database_is_found(lab, road):
    failed = road.approved(100, 90)
    second = lab.approved("core_cutter", core(1.98), failed.sample)
    TestRecord.objects.filter(pk=second.pk).update(rerollings=1)
    assert "not those that were approved" in verify()[0][0]


def test_the_chart_shows_what_passed_failed_or_is_untested(lab, road):
    road.lot(0, 200, rule="each")
    road.lot(0, 200, layer=2, name="B")
    for chainage_m, pct in ((50, 98), (400, 90), (500, 98)):
        road.submitted(chainage_m, pct)
    found = earthworks.standing(lab.project, road.subgrade, (None, None), Laboratory.current())
    lot_states = [Stretch(1, 0, 200, "pass"), Stretch(2, 0, 200, "untested")]
    assert [(one.from_m, one.to_m, one.state) for one in stretches(found.places, lot_states, 100, 1)] == [
        (0, 200, "pass"),
        (200, 350, "untested"),
        (350, 450, "fail"),
        (450, 550, "pass"),
    ]
    page = signed_in(lab.technician).get(f"/projects/{lab.project.pk}/earthworks/")
    assert "2 pass, 1 fail" in words_on(page)
    assert ">0+500<" in page.text and page.text.count(">untested<") == 2
