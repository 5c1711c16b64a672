"""Several runs on one sample, and which of them counts."""

from pathlib import Path

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from accounts import services as accounts
from accounts.audit import audited
from accounts.models import AuditEntry
from exchange.exporting import export_project
from exchange.importing import import_file
from exchange.report import Options
from soilcalc.method import Outcome
from tests.cast import core, fresh, gravity, liquid_limit, pdf_text, peak_at, signed_in, summary, tin
from tests_app.models import TestRecord
from tests_app.services import orders, review

FILES = Path(__file__).parent.parent / "fixtures" / "ags"


def imported(lab, content):
    report = import_file(content, "theirs.ags", "P1", by=lab.engineer, options=Options(), dry_run=False)
    assert report["applied"], report["problems"]


def theirs(lab, sample, method, **results):
    outcome = Outcome(results, {key: str(value) for key, value in results.items()}, [])
    details = {"other_laboratory": "Elsewhere", "imported": {"key": method}, "source": "a file"}
    with audited():
        test = orders.add_imported(sample, method, outcome, by=lab.engineer, laboratory=lab.settings(), **details)
    return lab.approve(test)


def test_the_earliest_approved_run_counts(lab):
    first = lab.submitted("casagrande", liquid_limit(45))
    lab.approved("casagrande", liquid_limit(61), first.sample)
    assert summary(first.sample)["reported"]["liquid_limit_pct"] == "61"
    lab.approve(first)
    assert summary(first.sample)["reported"]["liquid_limit_pct"] == "45"


def test_a_retest_takes_its_predecessors_place(lab):
    first = lab.approved("casagrande", liquid_limit(45))
    lab.approved("casagrande", liquid_limit(61), first.sample)
    lab.retest(lab.retest(first, liquid_limit(46)), liquid_limit(47))
    assert summary(first.sample)["reported"]["liquid_limit_pct"] == "47"
    assert [test.reported["liquid_limit_pct"] for test in first.sample.tests.current()] == ["47", "61"]


def test_our_result_goes_before_another_laboratorys_and_theirs_carries_no_accreditation(lab):
    lab.settings(accreditation_number="TC-1234", ulr_pattern="U{serial}", accredited_methods=["specific_gravity:IS"])
    sample = theirs(lab, lab.sample(), "specific_gravity", specific_gravity=2.55).sample
    lab.approved("specific_gravity", gravity(2.7), sample)
    assert summary(sample)["reported"]["specific_gravity"] == "2.70"
    certificate = lab.issue(sample)
    assert (certificate.ulr, "TC-1234" in pdf_text(certificate)) == ("", False)


@pytest.mark.parametrize(("name", "index", "symbol"), [("two_specimens", "12", "CL"), ("two_specimens_np", "34", "CH")])
def test_imported_limits_pair_within_a_specimen(lab, name, index, symbol):
    imported(lab, (FILES / f"{name}.ags").read_bytes())
    found = summary(lab.project.samples.get())
    assert (found["reported"]["plasticity_index"], found["classes"]["ASTM"]["symbol"]) == (index, symbol)


def test_each_specimen_has_its_own_index_and_each_is_judged(lab):
    lab.limit("plasticity_index", most=25)
    sample = lab.sample()
    lab.approved("casagrande", liquid_limit(62), sample, specimen="Top")
    lab.approved("plastic_limit", {"tins": [tin(19)]}, sample, specimen="base")
    assert "plasticity_index" not in summary(sample)["reported"]
    assert "other_specimen" in [check["code"] for check in summary(sample)["checks"]]
    lab.approved("casagrande", liquid_limit(31), sample, specimen="Base")
    lab.approved("plastic_limit", {"tins": [tin(30)]}, sample, specimen="Top")
    text = pdf_text(lab.issue(sample))
    assert "Ip 32 at most 25 Fail Plasticity index Ip, specimen base 12 at most 25 Pass" in text


def test_one_runs_figures_are_not_filled_out_with_anothers(lab):
    sample = lab.approved("core_cutter", core(1.5)).sample
    lab.approved("core_cutter", core(1.9, max_dry_density_g_cm3="1.9"), sample)
    reported = summary(sample)["reported"]
    assert (reported["dry_density_g_cm3"], reported.get("compaction_pct")) == ("1.50", None)


def test_a_grading_known_only_by_its_fractions_is_classified(lab):
    sample = theirs(lab, lab.sample(), "grading", gravel_pct=2.0, sand_pct=73.0, fines_pct=25.0).sample
    lab.approved("casagrande", liquid_limit(40), sample)
    lab.approved("plastic_limit", {"tins": [tin(18)]}, sample)
    assert fresh(sample).summary.symbol == "SC"


def test_with_light_and_heavy_compaction_a_field_test_asks_which(lab):
    light = lab.approved("compaction", peak_at(1.8))
    approved, draft = (make("core_cutter", core(1.8), light.sample) for make in (lab.approved, lab.draft))
    heavy = lab.approved("compaction", peak_at(2.0, "heavy"), light.sample)
    assert (fresh(approved).reported["compaction_pct"], fresh(approved).review_flag) == ("100.0", "")
    assert fresh(draft).reported["compaction_pct"] is None
    page = signed_in(lab.technician).get(draft.get_absolute_url()).text
    assert "light and heavy compaction tests. Choose which" in page
    assert "heavy: 2.00 g/cm³" in page
    lab.save(draft, draft.readings, compaction_test=heavy)
    assert (draft.reported["compaction_pct"], draft.warnings) == ("90.0", [])


def test_an_overrule_lapses_with_its_results_until_it_is_confirmed(lab):
    sample = lab.clay(34)
    overrule = {"system": "IS", "symbol": "CI", "reason": "Borderline"}
    review.overrule_class(sample, by=lab.engineer, **overrule)
    lab.approved(sample=sample)
    assert fresh(sample).summary.symbol == "CI"
    lab.retest(sample.tests.get(method="casagrande"), liquid_limit(72))
    assert fresh(sample).summary.symbol == "CH"
    assert "until the overrule is confirmed" in signed_in(lab.engineer).get(f"/samples/{sample.pk}/issue/").text
    certificate = lab.issue(sample)
    assert "judgement" not in pdf_text(certificate)
    review.overrule_class(sample, by=lab.engineer, **overrule)
    assert "in place of the calculated CH" in pdf_text(lab.amend(certificate))


def test_a_compaction_retest_relinks_its_field_tests_in_the_audit_trail(lab):
    reference = lab.approved("compaction", peak_at(2.0))
    test = lab.draft("core_cutter", core(1.9), compaction_test=reference)
    new = lab.retest(reference)
    assert (fresh(test).compaction_test, fresh(test).version) == (new, test.version + 1)
    assert AuditEntry.objects.get(action="relinked").sample_id == test.sample_id


def test_field_tests_follow_a_compaction_test_that_a_corrected_file_replaces(lab):
    content = (FILES / "compaction.ags").read_bytes()
    imported(lab, content)
    test = lab.submitted("core_cutter", core(1.9), compaction_test=TestRecord.objects.get(method="compaction"))
    imported(lab, content.replace(b'"2.00"', b'"1.90"'))
    test = fresh(test)
    assert (test.reported["compaction_pct"], "has been replaced" in test.review_flag) == ("100.0", True)
    lab.approve(test.compaction_test)
    assert (lab.approve(test).status, test.review_flag) == ("approved", "")


def test_only_an_engineer_cancels_a_retest_and_it_goes_to_someone_who_can_do_it(lab):
    test = lab.approved()
    other = lab.user("other", is_technician=True)
    accounts.save_user(lab.technician, by=lab.manager, is_active=False)
    new = lab.retest(test)
    assert new.assignee is None
    with pytest.raises(PermissionDenied):
        review.cancel(new, by=other, seen_version=None, reason="No time")


@pytest.mark.parametrize("change", ["reopened", "corrected"])
def test_a_final_export_holds_no_result_whose_source_is_in_doubt(lab, change):
    reference = lab.approved("compaction", peak_at(2.0))
    test = lab.approved("core_cutter", core(1.9), compaction_test=reference)
    assert b'"IDEN"' in export_project(lab.project, "ags4")[1]
    if change == "reopened":
        review.reopen(reference, by=lab.engineer, seen_version=None, reason="To check")
    else:
        lab.correct(reference, peak_at(2.1))
        assert fresh(test).review_flag
    assert b'"IDEN"' not in export_project(lab.project, "ags4")[1]
    assert b"Flagged for review" in export_project(lab.project, "ags4", everything=True)[1]


def test_a_recalculated_test_needs_a_fresh_look(lab):
    source = lab.draft("specific_gravity", gravity(2.7))
    user = lab.submitted("core_cutter", core(1.8), source.sample)
    seen = user.version
    lab.approve(lab.submit(lab.save(source, gravity(2.6))))
    with pytest.raises(ValidationError, match="changed this after you opened it"):
        review.approve(user, by=lab.engineer, seen_version=seen)


@pytest.mark.parametrize("detail", ["compaction_test", "deviations", "specimen"])
def test_changing_what_bears_on_a_result_counts_as_entering_readings(lab, detail):
    test = lab.draft("core_cutter", core(1.86), deviations="The core cracked")
    new = {"compaction_test": lab.approved("compaction", peak_at(1.9)), "deviations": "", "specimen": "B"}[detail]
    lab.submit(lab.save(test, test.readings, by=lab.engineer, **{detail: new}))
    with pytest.raises(ValidationError, match="another engineer must approve"):
        lab.approve(test)
