"""Pass, fail and incomplete, wherever they are shown."""

import json
import re
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from reports import services
from tests.cast import (
    CLAY_SIEVE,
    Api,
    cbr,
    core,
    fresh,
    gravity,
    liquid_limit,
    pdf_text,
    peak_at,
    public_page,
    signed_in,
    tin,
)
from tests_app.services import judgements


def badges(html):
    return re.findall(r'class="badge (pass|fail|incomplete)"', html)


def verdicts_everywhere(lab, certificate):
    browser, api, sample = signed_in(lab.engineer), Api(lab.engineer), certificate.samples.get()
    return {
        api("get", f"certificates/{certificate.pk}/").json()["verdict"],
        api("get", f"certificates/{certificate.pk}/results/").json()["verdict"],
        api("get", f"samples/{sample.pk}/summary/").json()["verdict"],
        badges(browser.get(sample.get_absolute_url()).text)[0],
        *badges(browser.get(f"/projects/{lab.project.pk}/?q={sample.number}").text),
        re.search(r"Against the specification</th>\s*<td[^>]*>(\w+)", public_page(certificate))[1].lower(),
    }


def test_a_failing_soaked_cbr_fails_the_sample_though_the_unsoaked_came_first(lab):
    lab.limit("cbr_pct", least=8)
    sample = lab.approved("cbr", cbr(14.8, soaking_days="0")).sample
    soaked = lab.submitted("cbr", cbr(5, soaking_days="4"), sample)
    assert badges(signed_in(lab.engineer).get("/review/").text) == ["fail"]
    certificate = lab.issue(lab.approve(soaked).sample)
    text = pdf_text(certificate)
    assert "California bearing ratio, unsoaked" in text
    assert "CBR, unsoaked 14.8 % at least 8 % Pass CBR, soaked 5.0 % at least 8 % Fail" in text
    assert verdicts_everywhere(lab, certificate) == {"fail"}
    assert re.search(r"CBR, soaked</th>\s*<td[^>]*>5.0 %", public_page(certificate))


def test_a_duplicate_is_numbered_and_judged(lab):
    lab.limit("liquid_limit_pct", most=50)
    sample = lab.approved("casagrande", liquid_limit(61), lab.clay(45)).sample
    certificate = lab.issue(sample)
    text = pdf_text(certificate)
    assert "Liquid limit, run 1 45 % at most 50 % Pass Liquid limit, run 2 61 % at most 50 % Fail" in text
    assert "“Liquid limit (Casagrande), run 1” stands for the sample" in text
    assert verdicts_everywhere(lab, certificate) == {"fail"}


def test_the_engineer_chooses_the_run_that_gives_the_class_and_the_other_is_still_judged(lab):
    lab.limit("liquid_limit_pct", least=50)
    second = lab.approved("casagrande", liquid_limit(61), lab.clay(45))
    signed_in(lab.engineer).post(f"/tests/{second.pk}/choose/", {"version": second.version, "reason": "Better mixed"})
    certificate = lab.issue(second.sample)
    assert fresh(second.sample).summary.symbol == "CH"
    assert "Plasticity index Ip 41" in pdf_text(certificate)
    assert "run 2” stands for the sample in what is derived, as the engineer chose" in pdf_text(certificate)
    assert certificate.verdict == "fail"
    with pytest.raises(ValidationError, match="only run"):
        judgements.choose_run(second.sample.tests.get(method="sieve"), by=lab.engineer, seen_version=None, reason="r")


@pytest.mark.parametrize(
    ("runs", "verdict"),
    [
        ([(14.8, "0"), (6, "4")], "pass"),
        ([(14.8, "0"), (4, "4")], "fail"),
        ([(9, "0"), (6, "4")], "fail"),
        ([(14.8, "0")], "incomplete"),
        ([(14.8, "0"), (6, "4"), (3, None)], "incomplete"),
    ],
)
def test_a_limit_may_name_the_runs_that_it_is_for(lab, runs, verdict):
    lab.limit("cbr_pct", least=5, condition="soaked")
    lab.limit("cbr_pct", least=10, condition="unsoaked")
    sample = lab.sample()
    for value, days in runs:
        lab.approved("cbr", cbr(value, soaking_days=days), sample)
    assert lab.issue(sample).verdict == verdict


def test_a_limit_cannot_name_a_condition_that_its_result_never_has(lab):
    with pytest.raises(ValidationError, match="Choose soaked or unsoaked"):
        lab.limit("cbr_pct", least=5, condition="heavy")


def test_a_core_with_no_compaction_test_is_not_judged_and_everyone_is_told(lab):
    lab.limit("compaction_pct", least=97)
    lab.limit("water_content_pct", least=8, most=12)
    test = lab.draft("core_cutter", core(1.5))
    assert "Not judged" in signed_in(lab.technician).get(test.get_absolute_url()).text
    lab.submit(test)
    browser = signed_in(lab.engineer)
    assert "Not judged: Degree of compaction" in browser.get("/review/").text
    lab.approve(test)
    page = browser.post(f"/projects/{lab.project.pk}/field-density/", {"samples": [test.sample_id]}).text
    assert "Not judged: Degree of compaction" in page
    certificate = lab.issue_field(test)
    assert "Not judged Incomplete" in pdf_text(certificate)
    assert "0 pass, 0 fail, 1 incomplete" in public_page(certificate)
    assert verdicts_everywhere(lab, certificate) == {"incomplete"}
    assert lab.issue(test.sample).verdict == "incomplete"


def test_a_field_density_certificate_is_judged_on_field_results_alone_and_prints_each(lab):
    lab.limit("liquid_limit_pct", most=50)
    lab.limit("compaction_pct", least=95)
    lab.limit("air_voids_pct", most=5)
    reference = lab.approved("compaction", peak_at(2.0))
    test = lab.approved("core_cutter", core(1.92, specific_gravity="2.70"), compaction_test=reference)
    certificate = lab.issue_field(test)
    # Air voids = 1 − 1.92 / 2.70 − 0.192
    assert "1.920 2.00 96.0 9.7 Fail" in pdf_text(certificate)
    assert "Liquid limit" not in pdf_text(certificate)


@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        ({}, None),
        ({"liquid_limit_pct": 50}, "pass"),
        ({"liquid_limit_pct": 50, "free_swell_pct": 50}, "incomplete"),
        ({"liquid_limit_pct": 40, "free_swell_pct": 50}, "fail"),
        ({"liquid_limit_pct": 50, "compaction_pct": 100}, "pass"),  # a bag of soil has no degree of compaction
    ],
)
def test_a_fail_outweighs_a_missing_result_and_that_outweighs_a_pass(lab, limits, verdict):
    for quantity, most in limits.items():
        lab.limit(quantity, most=most)
    assert Api(lab.client)("get", f"certificates/{lab.issue(lab.clay(45)).pk}/").json()["verdict"] == verdict


def test_every_printed_result_is_judged_whichever_test_gave_it(lab):
    lab.limit("water_content_pct", least=12)
    lab.limit("passing_pct", size_mm=Decimal("0.075"), most=75)
    sample = lab.approved("water_content", {"tins": [tin(14)]}, lab.clay()).sample
    lab.approved("core_cutter", core(1.8), sample)
    lab.approved("sieve", CLAY_SIEVE | {"dry_mass_g": "300"}, sample)
    text = pdf_text(lab.issue(sample))
    assert "Water content, field density (core cutter) 10 % at least 12 % Fail" in text
    assert "70.0 % at most 75 % Pass Passing 0.075 mm, run 2 80.0 % at most 75 % Fail" in text


def test_a_project_report_passes_no_sample_with_a_failing_run_or_a_missing_result(lab):
    lab.limit("cbr_pct", least=8)
    lab.approved("cbr", cbr(5, soaking_days="4"), lab.approved("cbr", cbr(14.8, soaking_days="0")).sample)
    lab.approved("cbr", cbr(9))
    lab.approved()
    report = services.issue("project", lab.project, by=lab.engineer, site="http://lab.test")
    assert report.verdict == "fail"
    assert "1 pass, 1 fail, 1 incomplete" in pdf_text(report)
    assert "CBR, soaked 5.0 %" in pdf_text(report)


def test_the_degree_of_compaction_follows_from_the_printed_figures(lab):
    lab.limit("compaction_pct", least=97)
    test = lab.approved("core_cutter", core(1.923), compaction_test=lab.approved("compaction", peak_at(1.984)))
    assert "1.923 1.98 97.1 Pass" in pdf_text(lab.issue_field(test))  # 1.923 / 1.984 would be 96.9


def test_a_field_density_certificate_attaches_only_what_it_certifies(lab):
    sample = lab.clay(63)
    lab.approved("specific_gravity", gravity(2.7), sample)
    certificate = lab.issue_field(lab.approved("core_cutter", core(1.8), sample))
    (attached,) = json.loads(certificate.file.snapshot)["samples"]
    assert [test["method"] for test in attached["tests"]] == ["core_cutter"]
    assert set(attached["reported"]) == {"bulk_density_g_cm3", "dry_density_g_cm3", "water_content_pct"}
    assert {one["symbol"] for one in attached["classes"].values()} == {None}
    assert [test["method"] for test in Api(lab.client)("get", "tests/").json()["results"]] == ["core_cutter"]
