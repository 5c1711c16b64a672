from dataclasses import replace
from unittest import mock

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from accounts.models import AuditEntry
from accounts.records import Stale
from soilcalc.registry import all_methods
from tests.cast import fresh, pdf_text, run_jobs, signed_in, summary, tin
from tests_app.services import orders, review


def test_engineer_cannot_approve_readings_they_entered(lab):
    test = lab.save(lab.draft(), {"tins": [tin(12)]}, by=lab.engineer)
    lab.submit(lab.save(test, {"tins": [tin(13)]}))  # a later change by another does not clear them
    with pytest.raises(ValidationError, match="another engineer"):
        lab.approve(test)


def test_a_one_person_laboratory_may_and_the_record_says_so(lab):
    lab.settings(allow_self_approval=True)
    test = lab.approved(by=lab.engineer)
    assert "entered its readings" in AuditEntry.objects.get(action="approved").reason
    assert "Approved by a person who entered the readings" in pdf_text(lab.issue(test.sample))


def test_a_technician_cannot_approve(lab):
    with pytest.raises(PermissionDenied):
        review.approve(lab.submitted(by=lab.engineer), by=lab.technician, seen_version=None)


@pytest.mark.parametrize("state", ["submitted", "approved"])
def test_readings_are_locked(lab, state):
    with pytest.raises(ValidationError, match="cannot be changed"):
        lab.save(getattr(lab, state)(), {"tins": [tin(1)]}, reason="Why not")


def test_an_engineer_approves_only_the_readings_that_they_saw(lab):
    test = lab.submitted()
    seen = test.version
    review.recall(test, by=lab.technician, seen_version=None, reason="Slip")
    lab.submit(lab.save(test, {"tins": [tin(30)]}, reason="Slip"))
    with pytest.raises(Stale):
        review.approve(test, by=lab.engineer, seen_version=seen)


def test_a_returned_test_reaches_its_technician_with_the_comment(lab):
    test = lab.submitted()
    url = f"/tests/{test.pk}/return/"
    assert signed_in(lab.engineer).post(url, {"version": test.version, "reason": " "}).status_code == 200
    signed_in(lab.engineer).post(url, {"version": test.version, "reason": "Weigh it again"})
    assert "Weigh it again" in signed_in(lab.technician).get("/work/?show=returned").text


def test_approved_results_do_not_change_because_the_code_did(lab):
    test = lab.approved(readings={"tins": [tin(15)]})
    changed = replace(all_methods()["water_content"], calculate=lambda readings, run: {"water_content_pct": 99})
    with mock.patch.dict(all_methods(), water_content=changed):
        lab.settings(calculation={"active_above": "1.4"})
        assert "Water content 15 %" in pdf_text(lab.issue(test.sample))


def test_a_retest_starts_clean_and_the_old_run_leaves_the_results(lab):
    old = lab.approved(readings={"tins": [tin(15)]})
    new = review.retest(old, by=lab.engineer, seen_version=None, reason="Oven was cold")
    assert (new.readings, new.replaces, fresh(old).status) == ({}, old, "replaced")
    assert "water_content_pct" not in summary(old.sample)["results"]
    assert "Oven was cold" in signed_in(lab.engineer).get(old.sample.get_absolute_url()).text


def test_an_overruled_class_and_its_reason_reach_the_certificate(lab):
    sample = lab.clay()
    signed_in(lab.engineer).post(
        f"/samples/{sample.pk}/overrule/", {"system": "IS", "symbol": "OI", "reason": "It smells of peat"}
    )
    assert fresh(sample).summary.symbol == "OI"
    assert "in place of the calculated CI: It smells of peat" in pdf_text(lab.issue(sample))
    review.overrule_class(sample, by=lab.engineer, system="IS", reason="Mistaken")
    assert fresh(sample).summary.symbol == "CI"


def test_the_queue_puts_warnings_first(lab):
    clean, doubtful = lab.submitted(), lab.submitted("plastic_limit", {"tins": [tin(20), tin(25)]})
    page = signed_in(lab.engineer).get("/review/").text
    assert page.index(doubtful.sample.number) < page.index(clean.sample.number)


def test_many_samples_are_approved_and_issued_in_the_background_and_one_refusal_stops_no_other(lab):
    tests = [lab.submitted(), lab.submitted(by=lab.engineer), lab.submitted()]
    browser = signed_in(lab.engineer)
    job = browser.post("/review/batch/", {"issue": "", "samples": [f"{t.sample_id} {t.pk}:{t.version}" for t in tests]})
    run_jobs()
    assert [test.sample.certificates.count() for test in tests] == [1, 0, 1]
    assert f"{tests[1].sample.number}: You entered readings" in browser.get(job.url).text


def test_a_suite_is_ordered_for_many_samples_once(lab):
    samples = [lab.order("sieve").sample, lab.sample()]
    fields = {
        "order": "",
        "samples": [one.pk for one in samples],
        "methods": ["sieve", "cbr"],
        "assignee": lab.technician.pk,
        "due_on": "2030-01-01",
    }
    signed_in(lab.engineer).post(f"/projects/{lab.project.pk}/order/", fields)
    assert [sorted(one.tests.values_list("method", flat=True)) for one in samples] == [["cbr", "sieve"]] * 2
    assert {(test.assignee, str(test.due_on)) for test in samples[1].tests.all()} == {(lab.technician, "2030-01-01")}


def test_work_is_assigned_only_to_those_who_enter_readings(lab):
    with pytest.raises(ValidationError, match="does not enter readings"):
        orders.assign([lab.order()], by=lab.manager, assignee=lab.client)
