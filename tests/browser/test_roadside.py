"""A morning along a road, on a phone."""

import re
from decimal import ROUND_HALF_EVEN, Decimal
from uuid import uuid5

import pytest
from django.db import OperationalError
from playwright.sync_api import expect

from tests.browser.test_worksheet import cell, saved
from tests.cast import fresh, pdf_text, peak_at
from tests.road import Road
from tests_app.models import TestRecord
from tests_app.services import equipment
from tests_app.views import field

pytestmark = [pytest.mark.browser, pytest.mark.slow]
PHONE = {"width": 390, "has_touch": True, "is_mobile": True}
# The mass of cutter and soil at each chainage. At 10 % of water in 1000 cm³, 3134 g is 97 % of 2.00 g/cm³.
MASSES_G = {f"12+{index}00": 3140 + 7 * index for index in range(10)} | {"12+300": 3075}


@pytest.fixture
def lab(committed_lab):
    return committed_lab


def weigh(page, mass_g, chainage=None):
    """Nothing but typing, from wherever the last test left the cursor."""
    for text in filter(None, (str(mass_g), "10", chainage)):
        page.keyboard.type(text)
        page.keyboard.press("Enter")


def submit(page):
    page.get_by_role("button", name="Submit").tap()
    expect(cell(page, "trials.0.with_soil_g")).to_have_value("")
    expect(cell(page, "trials.0.with_soil_g")).to_be_focused()


def set_up(page):
    page.get_by_label("Material").select_option(label="Subgrade")
    page.get_by_label("Layer no.").fill("3")
    page.get_by_label("Water content from").select_option("A known value")
    page.get_by_label("Cutter size").select_option("Volume")
    cell(page, "volume_cm3").fill("1000")
    cell(page, "trials.0.cutter_g").fill("1000")
    cell(page, "trials.0.with_soil_g").focus()


def unreachable(*arguments):
    raise OperationalError("no signal")


def test_ten_tests_three_with_no_signal_one_re_rolled_and_the_certificate(lab, visit, monkeypatch):
    Road(lab)
    equipment.save_equipment(None, by=lab.manager, kind="balance", code="B1")
    visit.expects_failed_requests = True
    page = visit("technician", f"/field/projects/{lab.project.pk}/?method=core_cutter", **PHONE)
    expect(page.locator("body")).to_have_attribute("data-offline", "ready")
    page.get_by_label("Balance").select_option(label="B1")
    set_up(page)
    for number, (chainage, mass_g) in enumerate(MASSES_G.items(), start=1):
        is_offline = number in (6, 7, 8)
        # Chromium's offline mode lapses for a moment as a page reloads, so the server is shut off too.
        monkeypatch.setattr(field, "uuid5", unreachable if is_offline else uuid5)
        page.context.set_offline(is_offline)
        if number == 7:  # the page opens with no signal, and does not come from the server
            with monkeypatch.context() as patch:
                patch.setattr(field, "_own_tests", None)
                page.reload()
            expect(page.locator("#outbox")).to_contain_text("1 field test is kept on this device")
            cell(page, "trials.0.with_soil_g").tap()
        weigh(page, mass_g, chainage)
        if not is_offline:
            expect(page.locator("[data-verdict]")).to_have_text("Fail" if chainage == "12+300" else "Pass")
        submit(page)
        if number == 5:
            expect(page.locator("#told .error")).to_contain_text("Ch 12+300, layer 3: Fail, at 94.3 %.")
        if number == 8:
            expect(page.locator("#outbox")).to_contain_text("3 field tests are kept on this device")
            assert TestRecord.objects.filter(method="core_cutter").count() == 5
        elif not is_offline:
            expect(page.locator("[data-own] tbody tr")).to_have_count(number)
    expect(page.locator("[data-own] .badge.pass")).to_have_count(9)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.get_by_role("button", name="Test again").tap()
    weigh(page, 3160)
    submit(page)
    expect(page.locator("[data-own] .badge.pass")).to_have_count(10)
    expect(page.get_by_role("button", name="Test again")).to_have_count(0)
    tests = TestRecord.objects.filter(method="core_cutter")
    assert {(test.sample.layer, test.equipment_used[0]["name"]) for test in tests} == {(3, "Balance B1")}

    for test in tests:
        lab.approve(test)
    office = visit("engineer", f"/projects/{lab.project.pk}/field-density/")
    office.get_by_role("button", name="Continue").click()
    office.get_by_role("button", name="Issue").click()
    expect(office.get_by_role("status").filter(has_text="is issued")).to_be_visible()
    certificate = lab.project.certificates.get()
    rows = re.findall(r"Ch (12\+\d00) .*?(\d\.\d{3}) (2\.00) (\d+\.\d) (Pass|Fail)", pdf_text(certificate))
    assert [row[0] for row in rows] == sorted([*MASSES_G, "12+300"])
    for _, dry, maximum, printed, decision in rows:
        repeated = (100 * Decimal(dry) / Decimal(maximum)).quantize(Decimal("0.1"), ROUND_HALF_EVEN)
        assert (printed, decision) == (str(repeated), "Pass" if repeated >= 97 else "Fail")
    assert certificate.verdict == "pass"


def test_a_slip_is_marked_at_its_cell_and_one_refused_later_comes_back_to_the_form(lab, visit):
    Road(lab)
    visit.expects_failed_requests = True
    page = visit(
        "technician", f"/field/projects/{lab.project.pk}/?method=core_cutter", service_workers="block", **PHONE
    )
    set_up(page)
    weigh(page, 900, "12+100")
    page.get_by_role("button", name="Submit").tap()
    expect(page.locator("[data-fault='trials.0.with_soil_g']")).to_contain_text("must be more than cutter")
    page.reload()
    expect(cell(page, "chainage_m")).to_have_value("12+100")

    page.context.set_offline(True)
    cell(page, "trials.0.with_soil_g").fill("3150")
    cell(page, "chainage_m").fill("12+1O0")
    submit(page)
    page.context.set_offline(False)
    page.locator("#outbox", has_text="not a").get_by_role("link").tap()
    expect(cell(page, "trials.0.with_soil_g")).to_have_value("3150")
    cell(page, "chainage_m").fill("12+100")
    submit(page)
    expect(page.locator("#told")).to_contain_text("Ch 12+100, layer 3: Pass")
    expect(page.locator("#outbox")).to_be_empty()
    assert TestRecord.objects.filter(method="core_cutter").count() == 1


def test_a_trial_is_removed_and_a_column_filled_down(lab, visit):
    test = lab.draft("compaction", peak_at(2.0))
    page = visit("technician", test.get_absolute_url())
    cell(page, "trials.1.dry_density_g_cm3").click()
    page.get_by_role("button", name="Remove trial 2").click()
    saved(page)
    assert [trial["water_content_pct"] for trial in fresh(test).readings["trials"]] == ["6", "10", "12", "14"]
    page.keyboard.press("Control+z")
    expect(cell(page, "trials.1.water_content_pct")).to_have_value("8")

    page.goto(f"/projects/{lab.project.pk}/register/")
    for row, reference in enumerate("ABC"):
        cell(page, f"rows.{row}.client_reference").fill(reference)
    cell(page, "rows.2.borehole_name").fill("BH9")
    cell(page, "rows.0.borehole_name").fill("BH1")
    page.keyboard.press("Control+d")
    assert [cell(page, f"rows.{row}.borehole_name").input_value() for row in range(4)] == ["BH1", "BH1", "BH9", ""]
