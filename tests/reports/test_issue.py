import io
import json
import re

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from pypdf import PdfReader

from accounts.models import Laboratory
from reports import services
from reports.models import Certificate
from samples.services import save_project, set_limit
from tests.cast import PEAK_AT_2, at_once, core, fresh, gravity, liquid_limit, pdf_pages, pdf_text, signed_in, tin
from tests_app.services import review


def typical(lab):
    sample = lab.sample(client_reference="007", condition="Sealed", received_on="2026-01-05")
    for method in (
        "water_content",
        "specific_gravity",
        "casagrande",
        "plastic_limit",
        "shrinkage_limit",
        "core_cutter",
    ):
        lab.approved(method, sample=sample)
    return lab.approved("sieve", sample=sample, deviations="Sieved by hand").sample


def test_a_typical_certificate_says_all_that_it_must_on_two_pages(lab):
    certificate = lab.issue(typical(lab), remarks="As requested.")
    pages = pdf_pages(certificate.file.pdf)
    assert [(certificate.number in page, f"Page {n} of 2" in page) for n, page in enumerate(pages, start=1)] == [
        (True, True)
    ] * 2
    text = " ".join(pages)
    for words in (
        *("Test Laboratory", "First Company", "Canal (P1)", "007", "Received 5 Jan 2026", "Tested", "Issued", "Sealed"),
        *("IS 2720 (Part 5)", "Sieved by hand", "Liquid limit 44 %", "Poorly graded sand", "As requested."),
        *(
            "Tested by Technician",
            "Authorised by Engineer",
            "only to the sample as received",
            "End of test certificate",
        ),
        *("Particle size (mm)", "Number of blows", "A-line"),
    ):
        assert words in text
    assert not [image for page in PdfReader(io.BytesIO(certificate.file.pdf)).pages for image in page.images]


def test_it_is_archival_with_its_results_attached(lab):
    reader = PdfReader(io.BytesIO(lab.issue(lab.clay()).file.pdf))
    assert re.search(rb"pdfaid:part[^\d]{1,3}3", reader.xmp_metadata.stream.get_data())
    (sample,) = json.loads(reader.attachments["results.json"][0])["samples"]
    assert (sample["reported"]["plasticity_index"], sample["classes"]["IS"]["symbol"]) == ("25", "CI")


def test_only_approved_tests_reach_it(lab):
    sample = lab.submitted("specific_gravity", gravity(2.71)).sample
    with pytest.raises(ValidationError, match="No test has been approved"):
        lab.issue(sample)
    assert "2.71" not in pdf_text(lab.issue(lab.approved(sample=sample).sample))


def test_users_text_stays_text_and_indian_names_print(lab):
    words = '<script>alert(1)</script> #set page(width: 1pt) $x$ *b* "q" \\'
    save_project(lab.project, by=lab.engineer, site="सड़क परियोजना சாலை")
    certificate = lab.issue(lab.approved(sample=lab.sample(description=words)).sample, remarks="#panic() \x07")
    assert words in pdf_text(certificate)
    fonts = str(
        [
            font.get_object()["/BaseFont"]
            for font in PdfReader(io.BytesIO(certificate.file.pdf)).pages[0]["/Resources"]["/Font"].values()
        ]
    )
    assert "Devanagari" in fonts
    assert "Tamil" in fonts
    assert "<script>alert" not in signed_in(lab.engineer).get(certificate.sample.get_absolute_url()).text


def test_text_that_no_font_can_print_is_refused_and_uses_no_number(lab):
    with pytest.raises(ValidationError, match="No font can print"):
        lab.issue(remarks="\U0010fffd")
    assert lab.issue().number.endswith("0001")


def test_it_is_stored_once_and_never_rebuilt_or_deleted(lab):
    certificate = lab.issue()
    issued = bytes(certificate.file.pdf)
    lab.settings(name="Renamed Laboratory")
    assert signed_in(lab.client).get(f"/certificates/{certificate.pk}/pdf/").content == issued
    for act in (
        fresh(certificate).file.save,
        certificate.delete,
        certificate.sample.delete,
        certificate.tests.all().delete,
    ):
        with pytest.raises(PermissionDenied):
            act()


def test_a_preview_is_marked_and_uses_no_number(lab):
    answer = signed_in(lab.engineer).post(f"/samples/{lab.approved().sample_id}/issue/", {"preview": ""})
    assert "Not issued, and not valid" in pdf_pages(answer.content)[0]
    assert not Certificate.objects.exists()


def test_results_that_changed_since_the_preview_are_not_issued_unseen(lab):
    sample = lab.approved().sample
    seen = services.compose("sample", lab.project, [sample]).digest
    lab.approved("free_swell", sample=sample)
    assert (
        "have changed since"
        in signed_in(lab.engineer).post(f"/samples/{sample.pk}/issue/", {"issue": "", "seen": seen}).text
    )
    assert not Certificate.objects.exists()


def test_numbers_have_no_gap_or_duplicate_when_requests_race_or_repeat(committed_lab):
    lab = committed_lab
    samples = [lab.approved(sample=lab.sample(lab.new_project(f"R{n}"))).sample for n in range(3)]
    numbers = [one.number[-4:] for one in at_once(*(lambda one=one: lab.issue(fresh(one)) for one in samples * 2))]
    assert numbers[:3] == numbers[3:]
    assert sorted(numbers[:3]) == ["0001", "0002", "0003"]
    first = Certificate.objects.earliest("issued_at")
    assert {one.number for one in at_once(*[lambda: lab.amend(fresh(first))] * 2)} == {f"{first.number}-R1"}


def test_96_passes_against_95_and_its_revision_fails_against_97(lab):
    set_limit(lab.project, by=lab.engineer, quantity="compaction_pct", least=95)
    original = lab.issue(
        lab.approved("core_cutter", core(1.92), compaction_test=lab.approved("compaction", PEAK_AT_2)).sample
    )
    issued = bytes(original.file.pdf)
    set_limit(lab.project, by=lab.engineer, quantity="compaction_pct", least=97)
    text = pdf_text(lab.amend(original, "The contract asks for 97"))
    assert "96.0 % at least 97 % Fail" in text
    assert f"replaces {original.number}" in text
    assert "The contract asks for 97" in text
    assert "Decision Pass Fail" in text
    assert "Simple acceptance" in text
    assert (bytes(fresh(original).file.pdf), fresh(original).status) == (issued, "superseded")
    assert "96.0 % at least 95 % Pass" in pdf_text(original)


def test_a_replaced_result_never_reaches_a_certificate(lab):
    sample = lab.clay(47)
    original = lab.issue(sample)
    new = review.retest(sample.tests.get(method="casagrande"), by=lab.engineer, seen_version=None, reason="Doubt")
    assert fresh(original).needs_amendment
    assert "Liquid limit" not in str(services.compose("sample", lab.project, [sample]).statements)
    lab.approve(lab.submit(lab.save(new, liquid_limit(61))))
    snapshot = json.loads(lab.amend(original).file.snapshot)
    assert [
        test["reported"].get("liquid_limit_pct")
        for test in snapshot["samples"][0]["tests"]
        if test["method"] == "casagrande"
    ] == ["61"]
    assert ["Liquid limit (Casagrande): Liquid limit", "47 %", "61 %"] in snapshot["changes"]


def test_a_test_added_after_issue_goes_on_a_revision(lab):
    original = lab.issue()
    lab.approved("plastic_limit", {"tins": [tin(22)]}, original.sample)
    with pytest.raises(ValidationError, match="Amend it instead"):
        lab.issue(original.sample)
    assert "Plastic limit 22 %" in pdf_text(lab.amend(original))
    assert fresh(original.sample).summary.progress == "issued"


def test_after_a_withdrawal_the_sample_can_be_issued_afresh(lab):
    first = services.withdraw(lab.issue(), by=lab.engineer, reason="Wrong sample")
    with pytest.raises(ValidationError, match="withdrawn"):
        lab.amend(first)
    assert fresh(first.sample).summary.progress == "approved"
    assert lab.issue(first.sample).number.endswith("0002")


def test_the_ulr_and_accreditation_appear_only_within_scope(lab):
    lab.settings(
        number_pattern="X-{serial:03}",
        ulr_pattern="TC1234{yy}{serial:09}F",
        accreditation_number="TC-1234",
        accredited_methods=["water_content:IS"],
    )
    outside, within = lab.issue(lab.approved("free_swell", sample=lab.approved().sample).sample), lab.issue()
    assert (within.number, within.ulr) == ("X-002", f"TC1234{Laboratory.current().today():%y}000000001F")
    assert within.ulr in pdf_text(within)
    assert "TC-1234" in pdf_text(within)
    assert not re.search("ULR|TC-1234", pdf_text(outside))


def test_a_field_density_certificate_lists_many_locations_and_can_be_amended(lab):
    set_limit(lab.project, by=lab.engineer, quantity="compaction_pct", least=97)
    compaction = lab.approved("compaction", PEAK_AT_2)
    samples = [lab.approved("core_cutter", core(dry), compaction_test=compaction).sample for dry in (1.92, 1.98)]
    signed_in(lab.engineer).post(
        f"/projects/{lab.project.pk}/field-density/", {"issue": "", "samples": [one.pk for one in samples]}
    )
    certificate = Certificate.objects.get(kind="field_density")
    (page,) = pdf_pages(certificate.file.pdf)
    assert re.search(r"1\.920 2\.00 96\.0 Fail.*1\.980 2\.00 99\.0 Pass", page)
    assert lab.amend(certificate).samples.count() == 2


def test_a_project_report_holds_approved_work_and_reaches_the_portal(lab):
    approved, unapproved = lab.clay(), lab.submitted().sample
    signed_in(lab.engineer).post(f"/projects/{lab.project.pk}/report/", {"issue": ""})
    report = Certificate.objects.get(kind="project")
    text = pdf_text(report)
    assert [words in text for words in (approved.number, "Grading curves", "Log of BH1", unapproved.number)] == [
        True,
        True,
        True,
        False,
    ]
    assert report.number in signed_in(lab.client).get("/certificates/").text


def test_a_certificate_names_a_shortened_method_and_owns_to_limits_it_did_not_judge(lab):
    set_limit(lab.project, by=lab.engineer, quantity="liquid_limit_pct", most=50)
    set_limit(lab.project, by=lab.engineer, quantity="cbr_pct", least=8)
    readings = {"one_point": True, "trials": [{"blows": "25", **tin(40)}]}
    text = pdf_text(lab.issue(lab.approved("casagrande", readings).sample))
    assert "IS 2720 (Part 5), one-point" in text
    assert "40 % at most 50 % Pass" in text
    assert "Limits with no result here have not been judged" in text
