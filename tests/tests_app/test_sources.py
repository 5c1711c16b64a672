"""One measurement, entered once."""

import pytest
from django.core.exceptions import ValidationError

from soilcalc.registry import all_methods
from tests.cast import CLAY_SIEVE, PEAK_AT_2, core, fresh, gravity, pdf_text, signed_in, summary, tin
from tests_app.services import review


def correct(lab, test, readings):
    review.reopen(fresh(test), by=lab.engineer, seen_version=None, reason="Slip")
    return lab.save(fresh(test), readings, reason="Slip")


def test_specific_gravity_and_percentage_passing_flow_into_the_hydrometer(lab):
    sample = lab.draft("specific_gravity", gravity(2.5)).sample
    lab.draft("sieve", CLAY_SIEVE, sample)
    typed = {
        k: v
        for k, v in all_methods()["hydrometer"].example.items()
        if k not in ("specific_gravity", "parent_passing_pct")
    }
    test = lab.draft("hydrometer", typed, sample)
    assert test.results["trials"][0]["passing_pct"] == pytest.approx(70 * 2.5 / 1.5 * 28 / 50)
    assert "From: Sieve analysis" in signed_in(lab.technician).get(test.get_absolute_url()).text


def test_a_change_runs_down_the_whole_chain_of_drafts(lab):
    source = lab.draft("specific_gravity", gravity(2.5))
    weighings = {"empty_g": "400", "with_soil_g": "700", "with_soil_liquid_g": "1650", "with_liquid_g": "1500"}
    density = lab.draft(
        "core_cutter", {"volume_cm3": "1000", "trials": [{"cutter_g": "1000", "with_soil_g": "2800"}]}, source.sample
    )
    lab.draft("water_content_pycnometer", {"trials": [weighings]}, source.sample)
    assert fresh(density).results["dry_density_g_cm3"] == pytest.approx(1.8 / 1.2)  # w = 2 × 0.6 − 1
    lab.save(source, gravity(4))
    assert fresh(density).results["dry_density_g_cm3"] == pytest.approx(1.8 / 1.5)  # w = 2 × 0.75 − 1


def test_a_typed_value_is_marked_as_assumed_and_checked_against_the_measured_one(lab):
    test = lab.approved("core_cutter", core(1.8, specific_gravity="2.70"))
    assert "Assumed, Field density (core cutter): specific gravity 2.70" in pdf_text(lab.issue(test.sample))
    lab.draft("specific_gravity", gravity(2.5), test.sample)
    assert [check["code"] for check in summary(test.sample)["checks"]] == ["assumption_differs"]


def test_a_test_is_approved_only_after_its_source(lab):
    source = lab.submitted("specific_gravity", gravity(2.7))
    user = lab.submitted("core_cutter", core(1.8), source.sample)
    with pytest.raises(ValidationError, match="which is not approved"):
        lab.approve(user)
    review.approve_together([(user, user.version), (source, source.version)], by=lab.engineer)
    assert fresh(user).status == "approved"


def test_an_approved_test_is_flagged_and_never_changed_in_silence(lab):
    source = lab.approved("specific_gravity", gravity(2.7))
    user = lab.approved("core_cutter", core(1.8), source.sample)
    lab.approve(lab.submit(correct(lab, source, gravity(2.52))))
    user = fresh(user)
    assert (user.status, user.reported["void_ratio"]) == ("approved", "0.50")
    assert "from 2.70 to 2.52" in user.review_flag
    with pytest.raises(ValidationError, match="flagged for review"):
        lab.issue(user.sample)
    review.recalculate_flagged(user, by=lab.engineer, seen_version=None)
    assert (user.status, user.reported["void_ratio"], user.review_flag) == ("submitted", "0.40", "")


def test_a_later_test_that_changes_nothing_reported_raises_no_flag(lab):
    user = lab.approved("core_cutter", core(1.8))
    lab.draft("water_content", {"tins": [tin(30)]}, user.sample)
    lab.draft("specific_gravity", gravity(2.7), user.sample)
    assert fresh(user).review_flag == ""


def test_a_field_test_follows_the_compaction_test_that_it_refers_to(lab):
    compaction = lab.approved("compaction", PEAK_AT_2)
    draft, approved = (
        make("core_cutter", core(1.92), compaction_test=compaction) for make in (lab.draft, lab.approved)
    )
    assert draft.reported["compaction_pct"] == "96.0"
    new = review.retest(compaction, by=lab.engineer, seen_version=None, reason="Wrong rammer")
    assert fresh(draft).reported["compaction_pct"] is None
    assert "no longer has a result" in fresh(approved).review_flag
    lab.save(
        new,
        {
            "trials": [
                trial | {"dry_density_g_cm3": f"{float(trial['dry_density_g_cm3']) - 0.08:.2f}"}
                for trial in PEAK_AT_2["trials"]
            ]
        },
    )
    assert (fresh(draft).reported["compaction_pct"], fresh(approved).reported["compaction_pct"]) == ("100.0", "96.0")


def test_the_compaction_test_must_be_of_the_same_project(lab):
    elsewhere = lab.approved("compaction", PEAK_AT_2, lab.sample(lab.new_project("P2")))
    with pytest.raises(ValidationError, match="of this project"):
        lab.draft("core_cutter", core(1.9), compaction_test=elsewhere)


def test_the_settings_page_reclassifies_samples(lab):
    sample = lab.clay(36)
    values = {
        "high_plasticity_above": 14,
        "active_above": 1.25,
        "a_line_tolerance": 0.5,
        "repeat_spread_pct": 2,
        "water_unit_weight_kn_m3": 9.81,
    }
    browser = signed_in(lab.manager)
    assert (
        "Cannot be more than 5" in browser.post("/settings/calculation/", values | {"liquid_limit_tolerance": 9}).text
    )
    browser.post("/settings/calculation/", values | {"liquid_limit_tolerance": 1})
    assert fresh(sample).summary.symbol == "CL-CI"
