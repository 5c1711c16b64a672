"""A company only ever sees what was certified to it."""

import pytest

from accounts import services as accounts
from reports.integrity import verify
from reports.models import Certificate
from samples.services import save_project
from tests.cast import Api, fresh, pdf_text, public_page, run_jobs, signed_in


@pytest.fixture
def certificate(lab):
    accounts.save_client(lab.company, by=lab.manager, address="1 First Road")
    accounts.save_client(lab.other_company, by=lab.manager, address="2 Second Road")
    return lab.issue(lab.clay())


def seen_by(user):
    api = Api(user)
    numbers = [one["number"] for one in api("get", "certificates/").json()["results"]]
    return numbers, len(api("get", "tests/").json()["results"])


def assert_issued_afresh(lab, old):
    new = Certificate.objects.get(status="current")
    assert (fresh(old).status, new.replaces, new.client) == ("withdrawn", None, lab.other_company)
    assert (seen_by(lab.client), seen_by(lab.client2)) == (([], 0), ([new.number], 3))
    assert signed_in(lab.client).get(f"/certificates/{old.pk}/pdf/").status_code == 404
    for trace in ("First", old.number):
        assert trace not in pdf_text(new) + new.file.snapshot + signed_in(lab.client2).get(new.get_absolute_url()).text
    assert "Withdrawn" in public_page(old)
    for trace in ("Second", new.number, "45 %"):
        assert trace not in public_page(old)
    assert verify()[0] == []


def test_changing_the_client_alone_shows_neither_company_any_result(lab, certificate):
    save_project(lab.project, by=lab.technician, client=lab.other_company)
    assert (seen_by(lab.client), seen_by(lab.client2)) == (([], 0), ([], 0))
    assert "Under review" in public_page(certificate)
    assert "Certificate issued" not in signed_in(lab.client2).get(f"/portal/{lab.project.pk}/").text
    lab.amend(certificate)
    assert_issued_afresh(lab, certificate)


def test_the_project_page_leads_to_one_step_that_withdraws_and_issues_afresh(lab, certificate):
    browser = signed_in(lab.engineer)
    values = {"code": "P1", "name": "Canal", "client": lab.other_company.pk, "standard": "IS"}
    step = browser.post(f"/projects/{lab.project.pk}/edit/", values)["Location"]
    assert fresh(lab.project).client == lab.company
    assert certificate.number in browser.get(step).text
    browser.post(step, {"client": lab.other_company.pk, "reason": "Addressed in error"})
    run_jobs()
    assert_issued_afresh(lab, certificate)


def test_only_an_engineer_changes_the_client_of_a_certified_project_on_its_page(lab, certificate):
    values = {"code": "P1", "name": "Canal", "client": lab.other_company.pk, "standard": "IS"}
    assert "An engineer" in signed_in(lab.technician).post(f"/projects/{lab.project.pk}/edit/", values).text
    assert fresh(lab.project).client == lab.company


def test_one_that_cannot_be_issued_afresh_is_withdrawn_all_the_same(lab, certificate):
    lone = lab.approved()
    pending = lab.issue(lone.sample)
    lab.retest(lone)
    values = {"client": lab.other_company.pk, "reason": "Addressed in error", "version": fresh(lab.project).version}
    answer = Api(lab.engineer)("post", f"projects/{lab.project.pk}/correct-client/", **values).json()
    assert [len(answer[part]) for part in ("withdrawn", "issued", "held_back")] == [2, 1, 1]
    assert pending.number in answer["held_back"][0]
    assert_issued_afresh(lab, certificate)
