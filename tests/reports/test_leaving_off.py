"""Tests left off a certificate, and observations annexed to it."""

import re

import pytest
from django.core.exceptions import ValidationError

from reports import clients, services
from reports.contents import Contents, run_key
from reports.documents.paper import snapshot_of
from reports.integrity import verify
from reports.models import Certificate
from soilcalc.layout import layout
from tests.cast import Api, cbr, fresh, pdf_pages, pdf_text, signed_in, tin, words_on
from tests_app.models import TestRecord


def without(*tests, **more):
    return Contents(left_off=tuple(map(run_key, tests)), **more)


@pytest.fixture
def both(lab):
    """A water content within the scope, and a free swell outside it."""
    lab.settings(accredited_methods=["water_content:IS"], accreditation_number="TC-1234", ulr_pattern="U{serial}")
    inside = lab.approved()
    return inside, lab.approved("free_swell", sample=inside.sample)


def sent_from(page, **more):
    """What a browser would send of the page's hidden fields."""
    hidden = re.findall(r'<input\s+type="hidden"\s+name="(\w+)"(?:\s+value="([^"]*)")?', page.text)
    return dict(hidden) | {"issue": ""} | more


def test_the_page_names_the_test_and_leaving_it_off_keeps_the_mark(lab, both):
    inside, outside = both
    browser, url = signed_in(lab.engineer), f"/samples/{inside.sample_id}/issue/"
    page = browser.get(url)
    assert "Outside the scope of accreditation: Free swell index to IS" in words_on(page)
    for _ in range(2):  # a second click issues nothing more
        browser.post(url, sent_from(page, left_off=run_key(outside)))
    first = Certificate.objects.get()
    text = pdf_text(first)
    assert (first.ulr, "TC-1234" in text, "Not reported here: Free swell index." in text) == ("U1", True, True)
    assert "free_swell" not in first.file.snapshot
    assert list(TestRecord.objects.visible_to(lab.client)) == [inside]
    assert "Certify separately" in browser.get(first.get_absolute_url()).text

    browser.post(url, sent_from(browser.get(url)))
    second = Certificate.objects.exclude(pk=first.pk).get()
    assert (second.ulr, list(second.tests.all())) == ("", [outside])
    assert f"supplements {first.number}" in pdf_text(second)
    assert "TC-1234" not in pdf_text(second)
    assert fresh(inside.sample).summary.progress == "issued"
    portal = words_on(signed_in(lab.client).get(f"/portal/{lab.project.pk}/"))
    assert f"{first.number} {second.number}" in portal
    assert browser.get(url).url == f"/certificates/{first.pk}/amend/"


def test_each_certificate_is_marked_and_amended_for_its_own_tests_alone(lab, both):
    inside, outside = both
    main = lab.issue(inside.sample, contents=without(outside))
    supplement = lab.issue(inside.sample, contents=without(inside))
    assert lab.issue(inside.sample, contents=without(inside)) == supplement

    def marks():
        return [fresh(one).needs_amendment for one in (main, supplement)]

    retest = lab.retest(outside, outside.readings)
    assert marks() == [False, True]
    supplement = lab.amend(supplement)
    later = lab.approved("plastic_limit", {"tins": [tin(22)]}, inside.sample)
    assert marks() == [True, False]
    main = services.amend(main, by=lab.engineer, site="", reason="More", contents=Contents())
    assert (set(main.tests.all()), set(supplement.tests.all()), marks()) == ({inside, later}, {retest}, [False, False])
    assert verify()[0] == []


def test_a_revision_can_take_a_test_back_on_and_says_so(lab, both):
    inside, outside = both
    first = lab.issue(inside.sample, contents=without(outside))
    with pytest.raises(ValidationError, match="Amend it instead"):
        lab.issue(inside.sample)
    new = services.amend(first, by=lab.engineer, site="", reason="Asked for", contents=Contents())
    assert ["Not reported here", "Free swell index", ""] in snapshot_of(new)["changes"]
    assert (new.tests.count(), new.ulr) == (2, "")


def test_both_go_to_the_right_client_as_they_were(lab, both):
    main, _ = (lab.issue(test.sample, contents=without(test)) for test in both)
    lab.amend(main)
    reissue = clients.correct_client(lab.project, client=lab.other_company, by=lab.engineer, site="", reason="A slip")
    assert [list(one.tests.all()) for one in reissue.issued] == [[both[1]], [both[0]]]
    assert reissue.issued[1].chosen.supplements == reissue.issued[0].number


def test_leaving_everything_off_is_refused_and_loses_nothing(lab, both):
    browser, url = signed_in(lab.engineer), f"/samples/{both[0].sample_id}/issue/"
    answer = browser.post(url, sent_from(browser.get(url), left_off=list(map(run_key, both)), remarks="Typed"))
    assert "Every approved test is left off" in words_on(answer)
    assert ("Typed" in answer.text, Certificate.objects.count()) == (True, 0)


def test_leaving_off_a_failing_run_never_makes_a_pass(lab):
    lab.limit("cbr_pct", least=8)
    sample = lab.approved("cbr", cbr(14.8, soaking_days="0")).sample
    soaked = lab.approved("cbr", cbr(5, soaking_days="4"), sample)
    browser, url = signed_in(lab.engineer), f"/samples/{sample.pk}/issue/"
    again = browser.post(url, sent_from(browser.get(url), left_off=run_key(soaked)))
    assert "its verdict is another" in words_on(again)
    browser.post(url, sent_from(again, left_off=run_key(soaked)))
    certificate = Certificate.objects.get()
    assert certificate.verdict == "incomplete"
    assert "CBR, soaked (not reported here) No result at least 8 % Not judged" in pdf_text(certificate)


def test_an_edit_of_what_was_chosen_is_found(lab, both):
    certificate = lab.issue(both[0].sample, contents=without(both[1]))
    Certificate.objects.update(contents=certificate.contents | {"left_off": []})
    assert len(verify()[0]) == 1


def test_observations_follow_the_signatures_and_are_facts_only_there(lab):
    plain, annexed = (lab.approved(readings={"tins": [tin(20)]}) for _ in range(2))
    certificates = [lab.issue(plain.sample), lab.issue(annexed.sample, contents=Contents(has_annex=True))]
    signed, annex = pdf_pages(certificates[1].file.pdf)
    assert ("The annex follows" in signed, "End of test certificate" in annex) == (True, True)
    assert "20 140 120" in annex
    assert ["readings" in snapshot_of(one)["samples"][0]["tests"][0] for one in certificates] == [False, True]
    for test in (plain, annexed):  # the same water and dry soil, in another tin
        lab.correct(test, {"tins": [{"tin_g": "21", "wet_g": "141", "dry_g": "121"}]})
    assert [fresh(one).needs_amendment for one in certificates] == [False, True]
    assert "21 141 121" in pdf_text(lab.amend(certificates[1]))


def test_a_loggers_series_is_annexed_in_columns_and_attached_whole(lab, heave):
    (name,) = [node.name for node in layout(heave.readings) if node.is_series]
    first = heave.example[name][0]
    rows = [{key: str(minute if at == 0 else 1) for at, key in enumerate(first)} for minute in range(1, 701)]
    test = lab.approved(heave.key, heave.example | {name: rows})
    certificate = lab.issue(test.sample, contents=Contents(has_annex=True))
    annex = pdf_pages(certificate.file.pdf)[-1]
    assert "700 readings, down each set of columns. One in 3 is printed" in annex
    assert ("700" in annex.rpartition("holds all")[2].split(), "699" in annex.split()) == (True, False)
    assert len(snapshot_of(certificate)["samples"][0]["tests"][0]["readings"][name]) == 700


def test_through_the_api(lab, both):
    inside, outside = both
    api, sample = Api(lab.engineer), str(inside.sample_id)
    refused = [
        api("post", "certificates/", sample=sample, **slip).json()["errors"][0]["field"]
        for slip in ({"leave_off": [str(lab.approved().pk)]}, {"introduction": "Words"}, {"background": True})
    ]
    assert refused == ["leave_off", "introduction", "background"]
    issued = api("post", "certificates/", sample=sample, leave_off=[str(outside.pk)]).json()
    amended = api("post", f"certificates/{issued['id']}/amend/", reason="Asked for", has_annex=True).json()
    assert (amended["contents"]["left_off"], amended["contents"]["has_annex"]) == (["Free swell index"], True)
    assert [test["id"] for test in Api(lab.client)("get", "tests/").json()["results"]] == [str(inside.pk)]
