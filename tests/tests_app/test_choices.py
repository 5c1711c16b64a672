"""A reviewer's choice on a curve, and what approving many at once passes over."""

import pytest
from django.core.exceptions import ValidationError

from accounts.models import AuditEntry
from reports.batch import approve_and_issue
from soilcalc.method import table
from tests.cast import Api, core, fresh, gravity, pdf_text, signed_in
from tests_app.services import judgements, review

STRAY = {
    "trials": table(
        "water_content_pct dry_density_g_cm3", "8 1.74", "10 1.86", "12 1.9", "13 1.62", "14 1.86", "16 1.74"
    )
}
CONCAVE = {
    "trials": table(
        "penetration_mm load_kn", "0.5 0.1", "1 0.18", "1.5 0.35", "2 0.65", "2.5 0.95", "4 1.6", "5 1.85", "7.5 2.3"
    )
}


def batch(lab, *tests, issue=True):
    seen = {}
    for test in tests:
        seen.setdefault(str(test.sample_id), {})[str(test.pk)] = fresh(test).version
    return approve_and_issue(
        by=lab.engineer, progress=lambda share: None, seen=seen, issue=issue, site="http://lab.test"
    )


def test_a_point_left_out_is_audited_and_printed_and_the_engineer_may_still_approve(lab):
    test = lab.submitted("compaction", STRAY)
    values = {"version": test.version, "trials.3.excluded": "on", "reason": "The collar was loose"}
    signed_in(lab.engineer).post(f"/tests/{test.pk}/choices/", values)
    test = lab.approve(fresh(test))
    assert (test.reported["max_dry_density_g_cm3"], test.reported["optimum_water_content_pct"]) == ("1.90", "12")
    assert (test.readings, test.testers) == (STRAY, ["Technician"])
    assert ["Trial 4, left out", "", "yes"] in AuditEntry.objects.get(action="choice made").changes
    assert "Trial 4, left out, by Engineer: The collar was loose" in pdf_text(lab.issue(test.sample))


def test_an_origin_is_set_and_reset(lab):
    test, api = lab.submitted("cbr", CONCAVE), Api(lab.engineer)

    def choose(origin_mm):
        values = {"version": fresh(test).version, "reason": "Seating", "choices": {"origin_mm": origin_mm}}
        return api("post", f"tests/{test.pk}/choices/", **values)

    assert choose(1.5).json()["reported"]["cbr_2_5_pct"] == "11.9"  # 1.6 / 13.44
    assert choose(0).json()["reported"]["cbr_2_5_pct"] == "7.1"  # 0.95 / 13.44
    assert [choose(wrong).status_code for wrong in ("far", -1, 7, [1])] == [400] * 4
    assert fresh(test).choices["origin_mm"]["value"] == "0"
    assert choose(None).json()["reported"] == test.reported


def test_a_reading_cannot_be_changed_as_a_choice(lab):
    test = lab.submitted("compaction", STRAY)
    for path in ("trials.3.dry_density_g_cm3", "trials.9.excluded"):
        with pytest.raises(ValidationError, match="no such choice"):
            judgements.make_choices(test, {path: "1.89"}, by=lab.engineer, seen_version=None, reason="Tidier")


def test_a_choice_goes_when_the_readings_that_it_was_made_on_change(lab):
    test = lab.submitted("compaction", STRAY)
    judgements.make_choices(test, {"trials.3.excluded": True}, by=lab.engineer, seen_version=None, reason="Loose")
    review.return_test(test, by=lab.engineer, seen_version=None, reason="Check it")
    assert 'name="trials.3.excluded"' not in signed_in(lab.technician).get(test.get_absolute_url()).text
    assert lab.save(test, STRAY, deviations="None", reason="Checked").choices
    assert lab.save(test, {"trials": STRAY["trials"][1:]}, reason="Checked").choices == {}


def test_approving_many_passes_over_an_unusual_value_and_what_rests_on_it(lab):
    unusual = lab.submitted("specific_gravity", gravity(3.6))
    user, plain = lab.submitted("core_cutter", core(1.8), unusual.sample), lab.submitted(sample=unusual.sample)
    answer = batch(lab, unusual, user, plain)
    assert [fresh(test).status for test in (unusual, user, plain)] == ["submitted", "submitted", "approved"]
    assert "Specific gravity needs a look of its own" in answer["notes"][0]
    browser, url = signed_in(lab.engineer), f"/samples/{unusual.sample_id}/approve/"
    named = [f"{test.pk}:{fresh(test).version}" for test in (unusual, user)]
    browser.post(url, {"tests": " ".join(named)})
    assert fresh(unusual).status == "submitted"
    browser.post(url, {"tests": named[0]})
    assert fresh(unusual).status == "approved"


def test_a_batch_issues_nothing_while_tests_are_open_and_counts_only_what_it_issued(lab):
    unfinished, done = lab.submitted(), lab.approved()
    lab.order("sieve", unfinished.sample)
    lab.issue(done.sample)
    answer = batch(lab, unfinished, done)
    assert answer["message"] == "Tests approved: 1. Certificates issued: 0. Samples held back: 2."
    assert not unfinished.sample.certificates.exists()
