"""A construction is dragged, by mouse and by keyboard; a logger's file and the clock fill a sheet."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from reports.models import Certificate
from tests.browser.test_worksheet import cell, saved
from tests.cast import fresh, pdf_text

pytestmark = [pytest.mark.browser, pytest.mark.slow]


@pytest.fixture
def lab(committed_lab):
    return committed_lab


def settled(page):
    expect(page.locator("form[aria-busy]")).to_have_count(0)


def pressure(page):
    settled(page)
    return page.locator("#panel tr", has_text="By Casagrande").locator(".whole").inner_text()


def drag(page, name, across, down=0):
    handle = page.get_by_role("button", name=f"{name}: drag")
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + across, box["y"] + box["height"] / 2 + down, steps=3)
    page.mouse.up()
    settled(page)


def test_a_construction_is_moved_reset_moved_again_approved_and_issued(lab, visit):
    test = lab.submitted("consolidation")
    page = visit("engineer", f"/tests/{test.pk}/choices/")
    knee = page.locator("[name=knee_kpa]")
    automatic = pressure(page)
    drag(page, "Knee", 30)
    assert float(knee.input_value()) > 1.2 * test.results["knee_kpa"]
    assert float(pressure(page)) > float(automatic)
    page.get_by_role("button", name="Reset all").click()
    assert (pressure(page), knee.input_value()) == (automatic, "")

    page.get_by_role("button", name="Knee: drag").focus()
    for _ in range(3):
        page.keyboard.press("Shift+ArrowLeft")
    by_keys = pressure(page)
    assert float(by_keys) < float(automatic)
    expect(page.get_by_role("button", name="Knee: drag")).to_be_focused()
    drag(page, "Root-time line, point 2", 0, -8)
    expect(page.locator('[name="steps.3.root_line.0.dial"]')).not_to_have_value("")
    page.get_by_label("Reason").fill("By eye")
    page.get_by_role("button", name="Save").click()

    page.get_by_role("button", name="Approve", exact=True).click()
    page.goto(f"/samples/{test.sample_id}/issue/")
    page.locator("button[name=issue]").click()
    page.wait_for_url("**/certificates/**")
    chosen = fresh(test)
    assert chosen.reported["preconsolidation_kpa"] == by_keys
    assert chosen.results["steps"][3]["t90_min"] > test.results["steps"][3]["t90_min"]  # the line is now flatter
    text = pdf_text(Certificate.objects.get())
    assert f"Knee set at {chosen.choices['knee_kpa']['value']} kPa, by Engineer: By eye" in text
    assert "line set" in text


def test_the_clock_times_a_reading_and_a_loggers_file_fills_a_step(lab, visit):
    test = lab.order("consolidation")
    page = visit("technician", test.get_absolute_url())
    start = datetime.now(UTC).replace(microsecond=0)
    page.clock.set_fixed_time(start)
    page.get_by_role("button", name="Now", exact=True).first.click()
    page.clock.set_fixed_time(start + timedelta(minutes=4.5))
    page.get_by_role("button", name="Read now").first.click()
    page.keyboard.type("0.21\t")
    saved(page)
    assert fresh(test).readings["steps"][0]["times"][4] == {"minutes": "4.50", "dial": "0.21"}

    page.get_by_role("button", name="Take readings from a logger's file").click()
    rows = "".join(f"{30 + second},{0.3 + second / 10_000:.4f}\n" for second in range(600))
    page.get_by_label("File").set_input_files(
        {"name": "log.csv", "mimeType": "text/csv", "buffer": f"Time (s),Dial\n{rows}".encode()}
    )
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("“Time (s)” starts at 30")).to_be_visible()
    page.get_by_label("Zero it: Time (s)").check()
    expect(page.get_by_text("“Time (s)” starts at 30")).to_have_count(0)
    page.get_by_role("button", name="Take 600 readings").click()
    expect(cell(page, "steps.1.times")).to_have_value(
        "600 rows are stored. Delete or replace this line to change them."
    )
    cell(page, "height_mm").fill("20")
    page.keyboard.press("Enter")
    saved(page)
    readings = fresh(test).readings
    assert (readings["height_mm"], readings["steps"][1]["times"][-1]) == ("20", {"minutes": "599 s", "dial": "0.3599"})
