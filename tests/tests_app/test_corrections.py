"""A duplicate sample, a mistyped borehole, and readings on the wrong sample."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from exchange.exporting import export_project
from reports.integrity import verify
from samples import services as samples
from samples.merging import merge_boreholes
from tests.cast import Api, core, fresh, gravity, liquid_limit, signed_in, summary
from tests_app.services import corrections


def history(lab, sample):
    return signed_in(lab.technician).get(f"/samples/{sample.pk}/history/").text


def test_a_cancelled_sample_leaves_every_list_and_keeps_its_history(lab):
    test = lab.draft()
    sample, browser = test.sample, signed_in(lab.technician)
    browser.post(f"/samples/{sample.pk}/cancel/", {"version": sample.version, "reason": "Registered twice"})
    assert fresh(test).status == "cancelled"
    assert sample.number not in signed_in(lab.client).get(f"/portal/{lab.project.pk}/").text
    assert sample.number not in browser.get("/work/?show=all").text.rpartition("<h1>")[2]
    assert sample.number.encode() not in export_project(lab.project, "csv", everything=True)[1]
    client = Api(lab.client)
    assert (client("get", "samples/").json()["results"], client("get", f"samples/{sample.pk}/").status_code) == (
        [],
        404,
    )
    assert Api(lab.engineer)("get", f"samples/{sample.pk}/").json()["is_cancelled"] is True
    assert "Registered twice" in browser.get(sample.get_absolute_url()).text
    assert "Registered twice" in history(lab, sample)
    with pytest.raises(ValidationError, match="is cancelled"):
        lab.order(sample=sample)


def test_a_certified_sample_is_cancelled_only_by_an_engineer_and_its_certificate_is_marked(lab):
    certificate = lab.issue()
    with pytest.raises(PermissionDenied):
        corrections.cancel_sample(certificate.sample, by=lab.technician, reason="A duplicate")
    assert certificate.number in signed_in(lab.engineer).get(f"/samples/{certificate.sample_id}/cancel/").text
    corrections.cancel_sample(certificate.sample, by=lab.engineer, reason="A duplicate")
    assert fresh(certificate).needs_amendment
    assert signed_in(lab.engineer).get(f"/certificates/{certificate.pk}/amend/").status_code == 302
    assert Api(lab.engineer)("post", f"certificates/{certificate.pk}/withdraw/", reason="Twice").status_code == 200
    assert verify()[0] == []


def test_merging_moves_the_samples_and_the_old_name_leads_to_the_right_borehole(lab):
    mistyped = samples.save_borehole(None, by=lab.technician, project=lab.project, name="BH!", ground_level_m=12)
    certificate = lab.issue(lab.approved(sample=lab.sample(borehole=mistyped)).sample)
    values = {"into": lab.borehole.pk, "version": mistyped.version, "reason": "Mistyped"}
    signed_in(lab.technician).post(f"/boreholes/{mistyped.pk}/merge/", values)
    assert (fresh(certificate.sample).borehole, fresh(lab.borehole).ground_level_m) == (lab.borehole, 12)
    assert list(lab.project.boreholes.all()) == [lab.borehole]
    assert samples.BoreholeFinder(lab.project, by=lab.technician)("BH!") == lab.borehole
    assert fresh(certificate).facts.differences == [["Borehole", "BH!", "BH1"]]
    assert "<del>BH!</del>" in history(lab, certificate.sample)
    assert verify()[0] == []


def test_a_merge_that_would_make_twins_or_cross_projects_changes_nothing(lab):
    mistyped = samples.save_borehole(None, by=lab.technician, project=lab.project, name="BH!")
    lab.sample(client_reference="7")
    twin = lab.sample(client_reference="7", borehole=mistyped)
    with pytest.raises(ValidationError, match="Cancel one of them first"):
        merge_boreholes(mistyped, into=lab.borehole, by=lab.technician, reason="Mistyped")
    with pytest.raises(ValidationError, match="another of this project's"):
        merge_boreholes(mistyped, into=lab.sample(lab.new_project("P2")).borehole, by=lab.technician, reason="r")
    assert fresh(twin).borehole == mistyped


def test_readings_move_to_the_right_sample_and_take_its_values(lab):
    test = lab.draft("core_cutter", core(1.8), lab.approved("specific_gravity", gravity(2.7)).sample)
    wrong, right = test.sample, lab.approved("specific_gravity", gravity(2.52)).sample
    waiting = lab.order("core_cutter", right)
    values = {"to": right.number.lower(), "version": test.version, "reason": "Bags were swapped"}
    signed_in(lab.technician).post(f"/tests/{test.pk}/move/", values)
    assert (fresh(test).sample, fresh(test).reported["void_ratio"]) == (right, "0.40")
    assert fresh(waiting).status == "cancelled"
    assert wrong.tests.current().get(method="core_cutter").status == "ordered"
    assert "dry_density_g_cm3" not in summary(wrong)["reported"]
    assert ["Bags were swapped" in history(lab, sample) for sample in (wrong, right)] == [True, True]


def test_approved_readings_need_an_engineer_to_move_and_another_to_approve_them_again(lab):
    test, right = lab.approved("casagrande", liquid_limit(45)), lab.sample()
    certificate = lab.issue(test.sample)
    with pytest.raises(PermissionDenied):
        corrections.move_readings(test, to=right, by=lab.technician, seen_version=None, reason="Swapped")
    corrections.move_readings(test, to=right, by=lab.engineer, seen_version=None, reason="Swapped")
    assert (fresh(test).status, fresh(certificate).needs_amendment) == ("submitted", True)
    assert Api(lab.client)("get", "tests/").json()["results"] == []
    with pytest.raises(ValidationError, match="another engineer"):
        lab.approve(test)
    assert verify()[0] == []
