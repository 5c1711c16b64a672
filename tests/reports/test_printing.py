"""What the laboratory sets for its documents, and what a project adds to them."""

import io
from datetime import date

import pytest
from pypdf import PdfReader

from accounts.models import Laboratory
from reports.documents.paper import snapshot_of
from samples import services as samples
from soilcalc import editions
from soilcalc.registry import orderable_methods
from tests.cast import fresh, pdf_pages, pdf_text, picture, signed_in, words_on
from tests_app.services import review

DOCUMENTS = {"paper": "letter", "class_systems": ["ASTM"], "label_size": "roll"}
DOCUMENTS |= {"label_width_mm": 50, "label_height_mm": 25, "format_sample": "F-21/03"}


@pytest.mark.parametrize(
    ("reference", "cited"),
    [
        ("IS 2720 (Part 5)", "IS 2720 (Part 5):1985"),
        ("IS 2720 (Part 50)", "IS 2720 (Part 50)"),
        ("IS 2720 (Part 7) light, (Part 8) heavy", "IS 2720 (Part 7) light, (Part 8):1983 heavy"),
        ("ASTM D4253 and D4254", "ASTM D4253-16e1 and D4254-16"),
        ("USCS (ASTM D4254)", "USCS (ASTM D4254-16)"),
        ("BS 1377-2", "BS 1377-2:2022"),
    ],
)
def test_a_standard_is_cited_as_its_own_body_writes_it(reference, cited):
    known = {"IS 2720 (Part 5)": "1985", "IS 2720 (Part 8)": "1983", "BS 1377-2": "2022"}
    assert editions.cite(reference, known | {"ASTM D4253": "16e1", "ASTM D4254": "16"}) == cited


def test_every_numbered_standard_of_every_method_can_have_an_edition():
    every = dict.fromkeys(editions.standards(), "EDITION")
    references = {reference for method in orderable_methods() for reference in method.references.values()}
    numbered = [reference for reference in references if any(letter.isdigit() for letter in reference)]
    assert [reference for reference in numbered if "EDITION" not in editions.cite(reference, every)] == []
    assert "IS 2720" not in every  # a part that was not understood


def test_a_test_cites_the_edition_of_its_day_and_a_new_one_marks_nothing(lab):
    browser, field = signed_in(lab.manager), "is-2720-part-2"
    browser.post("/settings/editions/", {f"{field}-edition": "1973"})
    before = lab.issue(lab.approved(tested_on=date(2026, 1, 31)).sample)
    moved = {f"{field}-edition": "2026", f"{field}-earlier": "1973"}
    assert "Say when" in words_on(browser.post("/settings/editions/", moved))
    browser.post("/settings/editions/", moved | {f"{field}-since": "2026-02-01"})
    assert not fresh(before).needs_amendment
    assert "IS 2720 (Part 2):1973" in pdf_text(lab.amend(before))
    assert "IS 2720 (Part 2):2026" in pdf_text(lab.issue(lab.approved(tested_on=date(2026, 2, 1)).sample))


def test_the_settings_hold_from_now_on_and_mark_nothing(lab):
    before = lab.issue(lab.clay())
    assert signed_in(lab.manager).post("/settings/documents/", DOCUMENTS | {"stamp": picture()}).status_code == 302
    samples.save_project(lab.project, by=lab.engineer, units="US")  # which has every certificate compared afresh
    after = lab.issue(lab.clay(sample=lab.sample(fresh(lab.project))))
    assert not fresh(before).needs_amendment
    text, reader = pdf_text(after), PdfReader(io.BytesIO(after.file.pdf))
    assert ["USCS" in text, "IS 1498" in text, "AASHTO" in text] == [True, False, False]
    assert list(snapshot_of(after)["samples"][0]["classes"]) == ["ASTM"]
    assert all("F-21/03" in page for page in pdf_pages(after.file.pdf))
    assert (round(reader.pages[0].mediabox.height), len(reader.pages[-1].images)) == (792, 1)


def test_a_class_that_is_not_printed_marks_nothing(lab):
    lab.settings(class_systems=["IS"])
    certificate = lab.issue(lab.clay())
    lab.settings(class_systems=[])
    review.overrule_class(certificate.sample, by=lab.engineer, system="ASTM", symbol="CH", reason="By eye")
    assert not fresh(certificate).needs_amendment
    review.overrule_class(certificate.sample, by=lab.engineer, system="IS", symbol="CH", reason="By eye")
    assert fresh(certificate).needs_amendment


@pytest.mark.parametrize(
    ("slip", "advice"), [({"class_systems": []}, "Tick at least one"), ({"label_width_mm": 5}, "greater than or equal")]
)
def test_a_slip_in_the_settings_is_explained(lab, slip, advice):
    assert advice in words_on(signed_in(lab.manager).post("/settings/documents/", DOCUMENTS | slip))
    assert Laboratory.current().paper == "a4"


def test_the_order_number_and_who_sampled_are_printed_and_a_samples_own_come_first(lab):
    samples.save_project(lab.project, by=lab.engineer, order_number="PO 17", sampled_by="The client")
    usual, own = lab.issue(), lab.issue(lab.approved(sample=lab.sample(order_number="PO 18")).sample)
    assert "Order no. PO 17" in pdf_text(usual)
    assert "Order no. PO 18 Sampled by The client" in pdf_text(own)
    samples.save_project(lab.project, by=lab.engineer, order_number="PO 71")
    assert fresh(usual).facts.differences == [["Order no.", "PO 17", "PO 71"]]
    assert not fresh(own).needs_amendment


def test_working_notes_stay_with_the_staff(lab):
    certificate = lab.issue(lab.clay())
    note = "needs a sedimentation test"
    assert note in words_on(signed_in(lab.engineer).get(certificate.sample.get_absolute_url()))
    assert note not in pdf_text(certificate) + certificate.file.snapshot
