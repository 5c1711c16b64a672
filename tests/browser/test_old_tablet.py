"""Chromium, without what Safari 14.1 and Chrome 88 lack."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_roadside import PHONE, set_up, submit, weigh
from tests.browser.test_worksheet import cell, saved
from tests.cast import fresh, tin
from tests.road import Road
from tests_app.models import TestRecord
from tests_app.services.equipment import save_equipment

pytestmark = [pytest.mark.browser, pytest.mark.slow]
WITHOUT_NEWER_SCRIPT = """
for (const [owner, names] of [
  [AbortSignal, "timeout any"], [Object, "hasOwn groupBy"], [window, "structuredClone BroadcastChannel"],
  [Array.prototype, "at findLast findLastIndex toSorted toReversed"], [String.prototype, "at"],
  [HTMLFormElement.prototype, "requestSubmit"], [SubmitEvent.prototype, "submitter"],
  [HTMLDialogElement.prototype, "show showModal close"], [Crypto.prototype, "randomUUID"],
]) for (const name of names.split(" ")) delete owner[name];
"""
LABELS_BESIDE_CELLS = """table => [...table.tBodies[0].rows].every((row) => [...row.cells].every((cell, index) => {
  const [label, own] = [table.tHead.rows[0].cells[index], cell].map((one) => one.getBoundingClientRect());
  const isLevel = Math.abs(label.bottom - own.bottom) < 1 && label.right <= own.left + 1;
  return cell.hidden || (isLevel && Math.abs(own.left - row.cells[0].getBoundingClientRect().left) < 1);
}))"""


@pytest.fixture
def lab(committed_lab):
    return committed_lab


def without_newer_styles(route):
    answer = route.fetch()
    route.fulfill(response=answer, body=re.sub(r"subgrid|has(?=\()|focus-visible|anywhere", "unknown", answer.text()))


def on_an_old_one(visit, path, **device):
    page = visit("technician", service_workers="block", **device)
    page.context.add_init_script(WITHOUT_NEWER_SCRIPT)
    page.context.route("**/*.css", without_newer_styles)
    page.goto(path)
    return page


def test_worksheets_the_clock_and_the_oven(lab, visit, tmp_path):
    save_equipment(None, by=lab.manager, kind="tin", code="T1", constants={"tin_g": "20"})
    test = lab.order()
    page = on_an_old_one(visit, test.get_absolute_url(), width=768, has_touch=True)
    expect(page.get_by_role("alert")).to_have_count(0)
    cell(page, "tins.0.tin_no").focus()
    page.keyboard.type("T1\n145\n120\n")
    saved(page)
    with page.expect_navigation():
        page.get_by_role("button", name="Submit", exact=True).tap()
    assert (fresh(test).status, fresh(test).results["water_content_pct"]) == ("submitted", 25)

    page.goto(lab.draft("compaction").get_absolute_url())
    page.locator(".across input[inputmode]:visible").first.fill("a slip")
    expect(page.locator(".across .fault:visible").first).to_be_visible()
    page.screenshot(path=tmp_path / "compaction.png")
    assert page.locator(".across:visible").first.evaluate(LABELS_BESIDE_CELLS)
    saved(page)

    page.goto(lab.order("consolidation").get_absolute_url())
    page.get_by_role("button", name="Now", exact=True).first.tap()
    page.get_by_role("button", name="Read now").first.tap()
    expect(page.locator("[name*='.times.']:focus")).to_have_count(1)
    saved(page)

    waiting = [lab.draft(readings={"tins": [tin(water) | {"tin_no": "7", "dry_g": ""}]}) for water in (30, 40)]
    page.goto("/work/oven/")
    for answer in ("Neither", "160 g wet"):
        page.locator("#tin").fill("7")
        page.keyboard.press("Enter")
        page.screenshot(path=tmp_path / "oven.png")
        page.get_by_role("button", name=answer).tap()
        expect(page.locator("dialog")).to_be_hidden()
    page.keyboard.type("120\n")
    expect(page.locator("[data-status].saved")).to_have_count(1)
    assert fresh(waiting[1]).results["water_content_pct"] == 40


def test_a_new_field_test_and_a_browser_that_is_older_still(lab, visit, tmp_path):
    Road(lab)
    page = on_an_old_one(visit, f"/field/projects/{lab.project.pk}/?method=core_cutter", **PHONE)
    set_up(page)
    weigh(page, 3150, "12+100")
    page.get_by_label("Left").check()
    expect(page.get_by_label("Left")).to_have_css("opacity", "1")
    page.screenshot(path=tmp_path / "field.png", full_page=True)
    assert page.locator(".across").first.evaluate(LABELS_BESIDE_CELLS)
    submit(page)
    expect(page.locator("#told")).to_contain_text("12+100")
    assert TestRecord.objects.get(method="core_cutter").sample.side == "left"

    page.context.add_init_script("delete Promise.any")
    page.goto("/work/")
    expect(page.get_by_role("alert")).to_contain_text("This browser is too old for SoilBench")
