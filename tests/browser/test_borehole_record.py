import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.ground.records import driven, ground_of, strata

pytestmark = [pytest.mark.browser, pytest.mark.slow]
PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_strata_are_pasted_a_test_is_typed_and_a_slip_is_mended(committed_lab, visit):
    borehole = committed_lab.borehole
    page = visit("technician", reverse("borehole_record", args=[borehole.pk]))
    lines = [f"{top}\t{top + 1}\tBed {top} of CLAY" for top in range(7)]
    page.get_by_label("Stratum 1, Top (m)").evaluate(PASTE, "\n".join([*lines, "6.5\t9\tSAND"]))
    page.get_by_label("Penetration test 1, Depth (m)").click()
    for text in ("7.5", "12", "50/75"):
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    page.get_by_role("button", name="Save").click()
    slip = page.get_by_label("Stratum 8, Top (m)")
    expect(slip).to_be_focused()
    expect(page.get_by_text("overlaps that from 6.00 to 7.00 m")).to_be_visible()
    slip.fill("7")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("cell", name="50/75 mm", exact=True)).to_be_visible()
    ground = ground_of(borehole)
    assert (len(ground.strata), ground.strata[-1:]) == (8, strata("7|9|SAND"))
    assert ground.penetration_tests == driven("7.5|12|50/75")
