"""A certificate is marked when, and only when, what it states has changed."""

import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from accounts import audit
from accounts import services as accounts
from accounts.audit import audited
from accounts.models import AuditEntry, Laboratory, Mail
from reports import amendments, services
from reports.documents import draft
from reports.integrity import verify
from reports.models import Certificate
from samples import services as samples
from samples.models import Sample
from tests.cast import (
    Api,
    cbr,
    core,
    fresh,
    gravity,
    liquid_limit,
    pdf_text,
    peak_at,
    public_page,
    run_jobs,
    signed_in,
    tin,
)
from tests_app.services import corrections, equipment, review


def edit(**values):
    return lambda lab, sample: samples.change_sample(sample, by=lab.technician, **values)


def rename(lab, sample):
    samples.save_borehole(lab.borehole, by=lab.technician, name="BH9")


def move(lab, sample):
    other = samples.save_borehole(None, by=lab.technician, project=lab.project, name="BH2")
    samples.change_sample(sample, by=lab.technician, borehole=other)


def overrule(lab, sample):
    review.overrule_class(sample, by=lab.engineer, system="IS", symbol="CL", name="Clay", reason="Borderline")


def liquid(sample):
    return sample.tests.current().get(method="casagrande")


SHOWN = {
    "depth": (edit(depth_top_m=Decimal(2)), ("Depth", "1.50 m", "2.00 m")),
    "reference": (edit(client_reference="7"), ("Client's reference", "", "7")),
    "received": (edit(received_on=date(2020, 1, 2)), ("Received", "", "2 Jan 2020")),
    "peat": (edit(organic="peat"), ("Class by IS 1498", "CI Clay of intermediate compressibility", "Pt Peat")),
    "borehole": (move, ("Borehole", "BH1", "BH2")),
    "its name": (rename, ("Borehole", "BH1", "BH9")),
    "site": (lambda lab, _: samples.save_project(lab.project, by=lab.engineer, site="Weir"), ("Site", "", "Weir")),
    "address": (
        lambda lab, _: accounts.save_client(lab.company, by=lab.manager, address="1 Road"),
        ("Address", "", "1 Road"),
    ),
    "overrule": (overrule, ("Class by IS 1498", "CI Clay of intermediate compressibility", "CL Clay")),
    "limit": (lambda lab, _: lab.limit("liquid_limit_pct", most=30), ("Decision", "Pass", "Fail")),
    "no limit": (
        lambda lab, _: samples.remove_limit(lab.project.limits.get(), by=lab.engineer),
        ("Limit: Liquid limit", "at most 50 %", ""),
    ),
    "setting": (
        lambda lab, _: lab.settings(calculation={"high_plasticity_above": "17"}),
        ("Plasticity", "high", "medium"),
    ),
    "retest": (lambda lab, sample: lab.retest(liquid(sample)), ("Liquid limit (Casagrande): Liquid limit", "36 %", "")),
    "correction": (
        lambda lab, sample: lab.correct(liquid(sample), liquid_limit(38)),
        ("Plasticity index Ip", "16", "18"),
    ),
    "later test": (
        lambda lab, sample: lab.approved("casagrande", liquid_limit(61), sample),
        ("Decision", "Pass", "Fail"),
    ),
}
NOT_SHOWN = [
    lambda lab, _: samples.save_borehole(
        lab.borehole, by=lab.technician, easting_m=Decimal(5), water_table_m=Decimal(2)
    ),
    lambda lab, _: accounts.save_client(lab.company, by=lab.manager, email="office@example.org"),
    lambda lab, _: accounts.save_user(lab.technician, by=lab.manager, name="Senior Technician"),
    lambda lab, _: lab.settings(turnaround_days=3, address="A new letterhead"),
    lambda lab, _: lab.settings(calculation={"active_above": "1.4"}),
    lambda lab, _: lab.limit("compaction_pct", least=97),
    lambda lab, _: lab.limit("liquid_limit_pct", most=Decimal("50.0")),
    lambda lab, _: equipment.save_equipment(None, by=lab.manager, kind="oven", code="O1"),
    lambda lab, sample: lab.submitted("casagrande", liquid_limit(61), sample),
    lambda lab, _: lab.clay(70),
]


@pytest.fixture
def certificate(lab):
    lab.limit("liquid_limit_pct", most=50)
    return lab.issue(lab.clay(36))


@pytest.mark.parametrize(("change", "difference"), SHOWN.values(), ids=SHOWN)
def test_a_change_to_what_it_states_marks_it_and_shows_what_differs(lab, certificate, change, difference):
    change(lab, certificate.sample)
    api = Api(lab.engineer)
    assert api("get", f"certificates/{certificate.pk}/").json()["needs_amendment"] is True
    assert difference in [
        tuple(one.values()) for one in api("get", f"certificates/{certificate.pk}/differences/").json()
    ]
    assert "Under review" in public_page(certificate)
    assert "valid document" not in public_page(certificate)
    assert verify()[0] == []


def test_a_change_that_it_does_not_show_marks_nothing(lab, certificate, monkeypatch):
    monkeypatch.setattr(draft, "DECISION_RULE", "A later release's wording.")
    for change in NOT_SHOWN:
        change(lab, certificate.sample)
    assert amendments.differences(fresh(certificate)) == []
    assert not AuditEntry.objects.filter(action=amendments.MARKED).exists()
    assert "valid document" in public_page(certificate)


def test_a_route_that_knows_nothing_of_certificates_is_covered_too(lab, certificate):
    with audited():
        Sample.objects.update(condition="Leaking")
        audit.record("swept", Mail(), by=lab.manager)
    assert fresh(certificate).facts.differences == [["Condition", "", "Leaking"]]


def test_the_mark_goes_when_the_records_agree_again(lab, certificate):
    test = liquid(certificate.sample)
    review.reopen(test, by=lab.engineer, seen_version=None, reason="To check")
    assert (fresh(certificate).needs_amendment, fresh(test).is_certified) == (True, False)
    lab.approve(lab.submit(test))
    assert (fresh(certificate).needs_amendment, fresh(test).is_certified) == (False, True)
    assert fresh(test.sample).summary.progress == "issued"


@pytest.mark.parametrize("how", ["retest", "correct", "reopen"])
def test_a_change_to_the_linked_compaction_test_marks_the_field_certificate(lab, how):
    reference = lab.approved("compaction", peak_at(2.0))
    certificate = lab.issue_field(lab.approved("core_cutter", core(1.96), compaction_test=reference))
    if how == "reopen":
        review.reopen(reference, by=lab.engineer, seen_version=None, reason="To check")
    else:
        getattr(lab, how)(reference, peak_at(2.1))
    assert "Under review" in public_page(certificate)
    with pytest.raises(ValidationError, match=r"flagged for review|not approved"):
        lab.amend(certificate)


def test_beyond_a_few_they_are_compared_later_but_before_anyone_is_told_that_one_is_valid(lab, monkeypatch):
    monkeypatch.setattr(amendments, "SAMPLES_CHECKED_AT_ONCE", 0)
    looked_at, left = lab.issue(), lab.issue()
    rename(lab, None)
    assert [fresh(one).needs_amendment for one in (looked_at, left)] == [False, False]
    assert "Under review" in public_page(looked_at)
    run_jobs()
    assert fresh(left).needs_amendment


def test_the_client_learns_that_it_is_under_review_and_not_what_differs(lab, certificate):
    lab.correct(liquid(certificate.sample), liquid_limit(77))
    page = signed_in(lab.client).get(certificate.get_absolute_url()).text
    assert "Under review" in page
    assert "77 %" not in page
    assert "77 %" in signed_in(lab.technician).get(certificate.get_absolute_url()).text


def test_the_engineer_records_why_it_stands_until_something_more_differs(lab, certificate):
    lab.limit("liquid_limit_pct", most=30)
    answer = Api(lab.engineer)("post", f"certificates/{certificate.pk}/stands/", reason="For later lots only")
    assert answer.json()["needs_amendment"] is False
    assert AuditEntry.objects.get(action=amendments.STANDS).reason == "For later lots only"
    lab.approved()
    accounts.save_client(lab.company, by=lab.manager, email="office@example.org")
    assert "valid document" in public_page(certificate)
    rename(lab, None)
    assert fresh(certificate).facts.differences == [["Borehole", "BH1", "BH9"]]
    assert verify()[0] == []


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        (SHOWN["later test"][0], "by its own limits would not"),
        (SHOWN["retest"][0], "not now approved"),
        (
            lambda lab, _: samples.save_project(lab.project, by=lab.engineer, client=lab.other_company),
            "another company",
        ),
        (NOT_SHOWN[0], "does not need amending"),
    ],
)
def test_no_reason_lets_a_false_one_stand(lab, certificate, change, refusal):
    change(lab, certificate.sample)
    with pytest.raises(ValidationError, match=refusal):
        amendments.let_stand(fresh(certificate), by=lab.engineer, reason="Convenient")


def test_many_are_amended_at_once_but_not_one_that_changed_unseen_or_has_a_test_open(lab):
    lab.limit("cbr_pct", least=8)
    plain, changed = lab.issue(), lab.issue()
    failing = lab.approved("cbr", cbr(5), lab.approved("cbr", cbr(9)).sample)
    waiting = lab.issue(failing.sample)
    lab.retest(failing)
    rename(lab, None)
    browser = signed_in(lab.engineer)
    ticked = re.findall(r'name="certificates"\s+value="([^"]+)"', browser.get("/review/amend/").text)
    edit(condition="Leaking")(lab, changed.sample)
    job = browser.post("/review/amend/", {"certificates": ticked, "reason": "The name was mistyped", "amend": ""})
    run_jobs()
    assert "Certificates amended: 1. Held back: 2." in browser.get(job["Location"]).text
    assert [fresh(one).status for one in (plain, changed, waiting)] == ["superseded", "current", "current"]
    assert "Borehole BH1 BH9" in pdf_text(plain.replaced_by)


def forms_that_change_it(lab, certificate):
    sample, project = fresh(certificate.sample), fresh(lab.project)
    settings = {"active_above": 1.25, "a_line_tolerance": 0.5, "repeat_spread_pct": 2, "water_unit_weight_kn_m3": 9.81}
    return {
        "sample": (f"/samples/{sample.pk}/edit/", {"borehole": lab.borehole.pk, "depth_top_m": "3"}),
        "borehole": (f"/boreholes/{lab.borehole.pk}/edit/", {"name": "BH9", "kind": "borehole"}),
        "project": (
            f"/projects/{project.pk}/edit/",
            {"code": "P1", "name": "Weir", "client": project.client_id, "standard": "IS"},
        ),
        "limit": (f"/projects/{project.pk}/specification/", {"quantity": "liquid_limit_pct", "most": "30"}),
        "no limit": (f"/limits/{project.limits.get().pk}/remove/", {}),
        "client": (f"/settings/clients/{lab.company.pk}/", {"name": "First Company Ltd"}),
        "setting": ("/settings/calculation/", settings | {"high_plasticity_above": 17, "liquid_limit_tolerance": 0}),
    }


@pytest.mark.parametrize("page", ["sample", "borehole", "project", "limit", "no limit", "client", "setting"])
def test_a_page_warns_and_asks_why_before_it_changes_a_certified_fact(lab, certificate, page):
    url, values = forms_that_change_it(lab, certificate)[page]
    browser, rows_before = signed_in(lab.manager), AuditEntry.objects.count()
    assert f"{certificate.number}</a> will need amending" in browser.post(url, values).text
    assert (AuditEntry.objects.count(), amendments.differences(fresh(certificate))) == (rows_before, [])
    assert browser.post(url, values | {"certified_reason": "Mistyped"}).status_code == 302
    assert fresh(certificate).needs_amendment
    assert {row.reason for row in AuditEntry.objects.filter(number__gt=rows_before)} == {"Mistyped"}


def test_a_page_does_not_ask_about_what_is_not_certified(lab, certificate):
    values = {"name": "BH1", "kind": "borehole", "ground_level_m": "12"}
    assert signed_in(lab.technician).post(f"/boreholes/{lab.borehole.pk}/edit/", values).status_code == 302


def test_a_client_reads_only_values_that_a_current_certificate_states(lab):
    test = lab.approved("core_cutter", core(1.8))
    own, field = lab.issue(test.sample), lab.issue_field(test)
    api = Api(lab.client)
    lab.correct(test, core(1.7))
    assert api("get", "tests/").json()["results"] == []
    revision = lab.amend(own)
    assert [one["reported"]["dry_density_g_cm3"] for one in api("get", "tests/").json()["results"]] == ["1.70"]
    services.withdraw(revision, by=lab.engineer, reason="In doubt")
    assert fresh(field).is_current  # and it says 1.80
    assert api("get", "tests/").json()["results"] == []


def test_a_test_dated_before_its_sample_came_is_warned_of_up_to_issue(lab):
    early = lab.approved(sample=lab.sample(received_on=date(2020, 3, 2)), tested_on=date(2020, 3, 1))
    assert [warning["code"] for warning in early.warnings] == ["early_date"]
    redated = lab.approved(tested_on=date(2020, 3, 1))
    edit(received_on=date(2020, 3, 2))(lab, redated.sample)
    for test in (early, redated):
        page = signed_in(lab.engineer).get(f"/samples/{test.sample_id}/issue/").text
        assert "dated 1 Mar 2020, before the sample was received on 2 Mar 2020" in page


def test_a_date_that_is_not_known_is_not_invented(lab):
    test = lab.draft(readings={"tins": [tin(20)]}, tested_on=None)
    lab.approve(lab.submit(lab.save(test, {"tins": [tin(21)]})))
    assert "Tested Not recorded" in pdf_text(lab.issue(test.sample))


def test_no_unapproved_source_reaches_a_certificate(lab):
    source = lab.approved("compaction", peak_at(2.0))
    test = lab.approved("core_cutter", core(1.9), compaction_test=source)
    review.reopen(source, by=lab.engineer, seen_version=None, reason="To check")
    assert fresh(test).review_flag == ""
    with pytest.raises(ValidationError, match="which is not approved"):
        lab.issue(test.sample)


def test_serials_start_again_each_year(lab, monkeypatch):
    tests = [lab.approved("specific_gravity", gravity(2.7)) for _ in range(3)]
    numbers = []
    for test, year in zip(tests, (2040, 2040, 2041), strict=True):
        monkeypatch.setattr(Laboratory, "today", lambda _, year=year: date(year, 12, 31))
        numbers += [lab.issue(test.sample).number, lab.sample().number]
    assert numbers == ["TC/2040/0001", "S40-00001", "TC/2040/0002", "S40-00002", "TC/2041/0001", "S41-00001"]
    assert Certificate.objects.count() == 3


@pytest.mark.parametrize("to_its_field_test", [True, False])
def test_moving_a_compaction_test_marks_the_certificates_that_compare_with_it(lab, to_its_field_test):
    proctor = lab.approved("compaction", peak_at(2.0))
    field_test = lab.approved("core_cutter", core(1.95), compaction_test=proctor)
    certificate = lab.issue_field(field_test)
    right = field_test.sample if to_its_field_test else lab.sample()
    corrections.move_readings(fresh(proctor), to=right, by=lab.engineer, seen_version=None, reason="Wrong bag")
    assert fresh(certificate).needs_amendment
