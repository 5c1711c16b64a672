import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from samples.models import Sample
from tests.browser.conftest import sign_in
from tests.cast import fresh, tin
from tests_app.services.equipment import save_equipment, save_tins

pytestmark = [pytest.mark.browser, pytest.mark.slow]


@pytest.fixture
def lab(committed_lab):
    return committed_lab


def cell(page, name):
    return page.locator(f'[name="{name}"]')


def saved(page):
    expect(page.locator("[data-status]")).to_contain_text("Saved at")


def paste(page, name, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    cell(page, name).focus()
    page.keyboard.press("Control+V")


def test_a_sieve_test_takes_its_readings_and_one_enter_each(lab, visit):
    test, following = lab.order("sieve"), lab.order("sieve")
    page = visit("technician", test.get_absolute_url())
    expect(cell(page, "dry_mass_g")).to_be_focused()
    page.keyboard.type(
        "".join(f"{mass} g\n" for mass in (1000, 0, 0, 0, 50, 50, 300, 100, 100, 100, 100, 50, 50, 60, 40)), delay=15
    )
    expect(page.locator("#panel")).to_contain_text("D60 = 2.00 mm")
    expect(page.get_by_role("button", name="Submit and next")).to_be_focused()
    page.keyboard.press("Enter")
    page.wait_for_url(f"**{following.get_absolute_url()}")
    assert [fresh(test).reported[key] for key in ("gravel_pct", "fines_pct", "cu")] == ["10.0", "4.0", "13.33"]


def test_a_casagrande_test_takes_its_readings_and_one_enter_each_with_tares_from_the_register(lab, visit):
    save_tins({"A1": "20.00", "A2": "21.00"}, by=lab.manager)
    test = lab.order("casagrande")
    page = visit("technician", test.get_absolute_url())
    expect(cell(page, "trials.0.blows")).to_be_focused()
    page.keyboard.type("16\na1\n164\n120\n32\nA2\n161\n121\n16\nX\n20\n164\n120\n32\nY\n20\n160\n120\n")
    expect(page.locator("#panel")).to_contain_text("wL = 41 % at 25 blows")
    saved(page)
    expect(page.locator("h1 .badge")).to_have_text("Draft")
    assert fresh(test).results["liquid_limit_pct"] == pytest.approx(41.4246, abs=1e-4)


def test_next_mornings_dry_masses_go_into_the_gaps(lab, visit):
    test = lab.draft(readings={"tins": [{"tin_g": "20", "wet_g": "50"}] * 3})
    page = visit("technician", test.get_absolute_url())
    expect(cell(page, "tins.0.dry_g")).to_be_focused()
    page.keyboard.type("45\n44\n46\n")
    saved(page)
    assert [row["dry_g"] for row in fresh(test).readings["tins"]] == ["45", "44", "46"]


def test_arrows_move_as_in_a_spreadsheet_and_a_slip_is_shown_at_its_cell(lab, visit):
    page = visit("technician", lab.order().get_absolute_url())
    cell(page, "tins.0.tin_g").focus()
    for key, name in (
        ("Right", "tins.1.tin_g"),
        ("Down", "tins.1.wet_g"),
        ("Left", "tins.0.wet_g"),
        ("Up", "tins.0.tin_g"),
    ):
        page.keyboard.press(f"Arrow{key}")
        expect(cell(page, name)).to_be_focused()
    page.keyboard.type("1,234")
    expect(page.locator('[data-fault="tins.0.tin_g"]')).to_contain_text("1.234 or 1234")
    expect(cell(page, "tins.0.tin_g")).to_be_focused()


def test_a_pasted_block_fills_the_grid_and_adds_its_rows(lab, visit):
    test = lab.order()
    page = visit("technician", test.get_absolute_url())
    paste(page, "tins.0.tin_g", "20\t20\t20\t20\r\n130\t140\t150\t160\r\n120\t120\t120\t120\r\n")
    expect(page.locator('[data-computed="tins.3.water_content_pct"]')).to_have_text("40.0")
    saved(page)
    assert fresh(test).reported["water_content_pct"] == "25"


def test_a_pasted_register_survives_a_reload_and_registers(lab, visit):
    page = visit("technician", f"/projects/{lab.project.pk}/register/")
    paste(page, "rows.0.borehole_name", "".join(f"BH2\t{n:03}\t{n}\n" for n in range(12)))
    expect(cell(page, "rows.11.client_reference")).to_have_value("011")
    page.reload()
    page.get_by_role("button", name="Register").click()
    expect(page.get_by_text("Now order the tests")).to_be_visible()
    assert Sample.objects.count() == 12
    page.wait_for_load_state()
    page.goto(f"/projects/{lab.project.pk}/register/")
    expect(cell(page, "rows.0.borehole_name")).to_have_value("")


def test_a_late_answer_never_replaces_a_newer_one(lab, visit):
    page, held = visit("technician", lab.draft(readings={"tins": [tin(10)]}).get_absolute_url()), []
    page.route("**/save/", lambda route: None)
    page.route("**/calculate/", lambda route: route.continue_() if held else held.append(route))
    with page.expect_request("**/calculate/"):
        cell(page, "tins.0.wet_g").fill("140")
    cell(page, "tins.0.wet_g").fill("150")
    result = page.locator('[data-computed="tins.0.water_content_pct"]')
    expect(result).to_have_text("30.0")
    with page.expect_response("**/calculate/"):
        held[0].continue_()
    page.wait_for_timeout(300)
    expect(result).to_have_text("30.0")


def type_a_tin(page):
    cell(page, "tins.0.tin_g").focus()
    page.keyboard.type("20\n50\n45\n")


def test_readings_survive_going_offline(lab, visit):
    test, visit.expects_failed_requests = lab.order(), True
    page = visit("technician", test.get_absolute_url())
    page.context.set_offline(True)
    type_a_tin(page)
    expect(page.locator("[data-status]")).to_contain_text("kept on this device")
    page.context.set_offline(False)
    saved(page)
    assert fresh(test).reported["water_content_pct"] == "20"


def test_readings_survive_a_reload(lab, visit):
    test, visit.expects_failed_requests = lab.order(), True
    page = visit("technician", test.get_absolute_url())
    page.route("**/save/", lambda route: route.abort())
    type_a_tin(page)
    page.reload()
    expect(cell(page, "tins.0.dry_g")).to_have_value("45")
    assert fresh(test).readings == {}
    page.unroute("**/save/")
    saved(page)
    assert fresh(test).reported["water_content_pct"] == "20"


def test_readings_outlive_a_session_and_a_closed_tab_for_their_owner_alone(lab, visit):
    test, visit.expects_failed_requests = lab.order(), True
    page = visit("technician", test.get_absolute_url())
    Session.objects.all().delete()
    type_a_tin(page)
    expect(page.locator("[data-status]")).to_contain_text("You are signed out")
    page.close()
    page = page.context.new_page()
    page.goto(test.get_absolute_url())
    sign_in(page, "engineer")
    page.wait_for_load_state("networkidle")
    expect(cell(page, "tins.0.dry_g")).to_have_value("")
    page.get_by_role("button", name="Sign out").click()
    with page.expect_response("**/save/"):
        sign_in(page, "technician")
    assert (fresh(test).reported["water_content_pct"], fresh(test).testers) == ("20", ["Technician"])


def test_two_people_on_one_sheet_both_keep_their_work(lab, visit):
    test, visit.expects_failed_requests = lab.order(), True
    first, second = (visit(name, test.get_absolute_url()) for name in ("technician", "engineer"))
    type_a_tin(first)
    saved(first)
    cell(second, "tins.0.dry_g").fill("44")
    cell(second, "tins.1.tin_g").fill("21")
    expect(second.locator("#conflict")).to_contain_text("Technician changed this")
    second.get_by_role("button", name="Keep mine where we differ").click()
    saved(second)
    assert fresh(test).readings["tins"] == [{"tin_g": "20", "wet_g": "50", "dry_g": "44"}, {"tin_g": "21"}]


def test_the_oven_sheet_takes_masses_by_tin_number(lab, visit):
    first, second = (
        lab.draft(readings={"tins": [{"tin_no": number, "tin_g": "20", "wet_g": "50"}]}) for number in ("A1", "B2")
    )
    page = visit("technician", "/work/oven/")
    expect(page.locator("#tin")).to_be_focused()
    page.keyboard.type("b2\n45.000 g\nA1\n40\n")
    expect(page.get_by_text("Saved; ready to submit")).to_have_count(2)
    assert [fresh(test).reported["water_content_pct"] for test in (first, second)] == ["50", "20"]


def test_a_cutter_from_the_register_fills_its_cells_on_a_phone(lab, visit):
    save_equipment(
        None,
        by=lab.manager,
        kind="cutter",
        code="K1",
        constants={"diameter_cm": "10", "height_cm": "13", "cutter_g": "948"},
    )
    test = lab.order("core_cutter")
    page = visit("technician", test.get_absolute_url(), width=390, has_touch=True, is_mobile=True)
    page.get_by_label("Core cutter").select_option(label="K1")
    page.get_by_label("Water content from").select_option("A known value")
    for name, value in (("with_soil_g", "2990"), ("water_content_pct", "25")):
        cell(page, f"trials.0.{name}").fill(value)
    saved(page)
    assert cell(page, "trials.0.with_soil_g").get_attribute("inputmode") == "decimal"
    assert cell(page, "trials.0.with_soil_g").bounding_box()["height"] >= 44
    assert (fresh(test).reported["dry_density_g_cm3"], fresh(test).equipment.get().code) == (
        "1.60",
        "K1",
    )  # 2042 / 1021 / 1.25


def test_the_phase_calculator_solves_as_one_types(lab, visit):
    page = visit("engineer", "/calculators/phase/")
    for name, value in (("void_ratio", "0.5"), ("specific_gravity", "2.7"), ("water_content_pct", "10")):
        cell(page, name).fill(value)
    expect(page.get_by_role("row", name="Saturation")).to_contain_text("54.0")
    expect(page.locator("#panel")).to_contain_text("e = Vv / Vs = 0.5")
    expect(page.get_by_role("img", name="Three-phase diagram")).to_be_visible()
