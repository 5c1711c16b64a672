"""Two tabs, a paste to undo, a tin on two sheets and a double click."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_worksheet import cell, paste, saved
from tests.cast import fresh

pytestmark = [pytest.mark.browser, pytest.mark.slow]


@pytest.fixture
def lab(committed_lab):
    return committed_lab


def test_two_tabs_offline_both_keep_their_readings_though_both_are_closed(lab, visit):
    visit.expects_failed_requests = True
    test = lab.order()
    first = visit("technician", test.get_absolute_url())
    context = first.context
    second = context.new_page()
    second.goto(test.get_absolute_url())
    context.route("**/save/", lambda route: route.abort())
    for page, name, value in ((first, "tins.0.tin_g", "21"), (second, "tins.1.tin_g", "22")):
        cell(page, name).fill(value)
        page.keyboard.press("Enter")
        expect(page.locator("[data-status]")).to_contain_text("kept on this device")
    first.reload()
    expect(cell(first, "tins.0.tin_g")).to_have_value("21")
    for page in (first, second):
        page.goto("about:blank")
    context.unroute("**/save/")
    first.goto("/work/")
    first.locator("#outbox", has_text="could not be saved").get_by_role("link").click()
    first.get_by_role("button", name="Keep both, and save").click()
    saved(first)
    assert fresh(test).readings["tins"] == [{"tin_g": "21"}, {"tin_g": "22"}]


def test_undo_takes_back_a_paste_and_no_more(lab, visit):
    test = lab.order()
    page = visit("technician", test.get_absolute_url())
    cell(page, "oven_temperature_c").press_sequentially("105")
    cell(page, "tins.1.tin_g").press_sequentially("19")
    paste(page, "tins.0.tin_g", "20\t21\n50\t51")
    expect(cell(page, "tins.1.wet_g")).to_have_value("51")
    page.keyboard.press("Control+Z")
    names = ("oven_temperature_c", "tins.0.tin_g", "tins.1.tin_g", "tins.1.wet_g")
    assert [cell(page, name).input_value() for name in names] == ["105", "", "19", ""]
    saved(page)
    assert fresh(test).readings["tins"] == [{}, {"tin_g": "19"}]
    page.keyboard.press("Control+Shift+Z")
    assert [cell(page, name).input_value() for name in names] == ["105", "20", "21", "51"]


def test_a_tin_on_two_sheets_is_warned_of_and_its_mass_goes_nowhere_until_one_is_chosen(lab, visit):
    first = lab.draft(readings={"tins": [{"tin_no": "A1", "tin_g": "20", "wet_g": "50"}]})
    second = lab.order()
    page = visit("technician", second.get_absolute_url())
    cell(page, "tins.0.tin_no").focus()
    page.keyboard.type("a1\n20\n60\n")
    expect(page.locator("#panel")).to_contain_text(f"Tin A1 is already in the oven for {first.sample}")
    saved(page)
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).click()
    page.goto("/work/oven/")
    page.keyboard.type("A1\n45\n")
    expect(page.get_by_role("dialog")).to_contain_text("2 sheets have tin")
    page.get_by_role("button", name=second.sample.number).click()
    page.keyboard.type("45\n")
    expect(page.get_by_text("Saved; ready to submit")).to_be_visible()
    assert [fresh(test).readings["tins"][0].get("dry_g") for test in (first, second)] == [None, "45"]


def test_a_double_click_orders_a_second_run_once(lab, visit):
    sample = lab.order().sample
    page = visit("technician", f"/projects/{lab.project.pk}/order/?first={sample}&last={sample}")
    page.get_by_label("Water content", exact=True).check()
    page.get_by_label("Order a second run").check()
    prevented = page.get_by_role("button", name="Order", exact=True).evaluate(
        """button => [1, 2].map(() => !button.form.dispatchEvent(
            new SubmitEvent("submit", {bubbles: true, cancelable: true, submitter: button})))"""
    )
    assert prevented == [False, True]
