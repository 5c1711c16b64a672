import io
import zipfile

from reports.models import Download
from tests.cast import Api, signed_in, tin, words_on

LISTS = ("projects", "boreholes", "samples", "tests", "certificates")


def test_a_client_sees_nothing_of_another_company(lab):
    certificate = lab.issue()
    browser, api = signed_in(lab.client2), Api(lab.client2)
    for page in ("/certificates/", "/certificates/?q=TC", "/portal/"):
        assert not [word for word in (certificate.number, "Canal", "First Company") if word in browser.get(page).text]
    assert [api("get", f"{name}/").json()["count"] for name in LISTS] == [0] * 5
    assert (
        api("get", "samples/", project=lab.project.pk).json() == api("get", "samples/", project=certificate.pk).json()
    )
    assert browser.get(f"/certificates/?project={lab.project.pk}").status_code == 404


def test_a_client_follows_progress_and_sees_no_value_before_it_is_certified(lab):
    for make in (lab.draft, lab.submitted, lab.approved):
        make(readings={"tins": [tin(7700)]})
    page = signed_in(lab.client).get(f"/portal/{lab.project.pk}/").text
    assert (page.count("Being tested"), page.count("Being checked")) == (1, 2)
    api = Api(lab.client)
    assert api("get", "tests/").json()["count"] == 0
    lab.issue(lab.approved(readings={"tins": [tin(15)]}).sample)
    (test,) = api("get", "tests/").json()["results"]
    assert test["reported"]["water_content_pct"] == "15"
    assert "readings" not in test


def test_a_client_finds_a_certificate_by_their_own_reference(lab):
    wanted, other = (
        lab.issue(lab.approved(sample=lab.sample(client_reference=ref)).sample) for ref in ("K-77", "K-99")
    )
    page = signed_in(lab.client).get("/certificates/?q=k-77").text
    assert (wanted.number in page, other.number in page) == (True, False)


def test_the_zip_holds_the_current_certificates_and_each_download_is_recorded(lab):
    current = [lab.amend(lab.issue()), lab.issue()]
    answer = signed_in(lab.client).get(f"/projects/{lab.project.pk}/certificates.zip")
    archive = zipfile.ZipFile(io.BytesIO(b"".join(answer.streaming_content)))
    assert [archive.read(name) for name in archive.namelist()] == [bytes(one.file.pdf) for one in current]
    assert list(Download.objects.values_list("user", flat=True)) == [lab.client.pk] * 2
    assert "by Client (First Company)" in words_on(signed_in(lab.engineer).get(current[0].get_absolute_url()))
