"""A project in US or Indian customary units. 1 g/cm³ is 62.42796 pcf, 1 lb 453.59237 g, and 1 psi 6.894757 kPa."""

import json
import re
from decimal import Decimal
from html import unescape

import pytest

from reports import services as reports
from samples.models import Borehole, Sample
from samples.services import save_project
from soilcalc.charts.converted import charts_in
from soilcalc.customary_sheets import nodes_in
from soilcalc.layout import find, flatten, layout
from soilcalc.method import table
from soilcalc.registry import all_methods, orderable_methods
from soilcalc.standards import Standard
from soilcalc.unit_systems import Units
from tests.cast import Api, core, fresh, pdf_text, peak_at, public_page, signed_in, words_on
from tests_app.services import equipment

# 1/30 ft³ holding 4.4 lb at 10 % of water: 132 pcf wet, and 120 pcf dry.
CORE_IN_POUNDS = {
    "volume_cm3": "0.0333333",
    "trials.0.cutter_g": "2",
    "trials.0.with_soil_g": "6.4",
    "trials.0.tin_g": "20",
    "trials.0.wet_g": "130",
    "trials.0.dry_g": "120",
}


def use(lab, units):
    lab.project = save_project(lab.project, by=lab.engineer, units=units)


def values_on(page):
    return {name: unescape(value) for name, value in re.findall(r'name="([^"]+)"\s+value="([^"]*)"', page)}


def save(lab, test, cells, **more):
    values = cells | {"version": fresh(test).version} | more
    return signed_in(lab.technician).post(f"/tests/{test.pk}/save/", values)


def test_a_bare_number_is_stored_with_the_unit_of_its_head_and_keeps_its_meaning(lab):
    use(lab, "US")
    test, browser = lab.order("core_cutter"), signed_in(lab.technician)
    page = browser.get(test.get_absolute_url())
    assert all(head in words_on(page) for head in ("Volume (ft³)", "(lb)", "Tin (g)", "Dry density (pcf)"))
    assert values_on(page.text)["units"] == "US"
    answer = save(lab, test, CORE_IN_POUNDS, units="US").json()
    assert answer["cells"]["trials.0.dry_density_g_cm3"] == "120.0"
    test = fresh(test)
    assert test.readings["trials"] == [
        {"cutter_g": "2 lb", "with_soil_g": "6.4 lb", "tin_g": "20", "wet_g": "130", "dry_g": "120"}
    ]
    assert test.reported["dry_density_g_cm3"] == "1.92"  # the API's keys stay in their own units
    assert values_on(browser.get(test.get_absolute_url()).text)["trials.0.with_soil_g"] == "6.4"
    use(lab, "SI")
    assert values_on(browser.get(test.get_absolute_url()).text)["trials.0.with_soil_g"] == "6.4 lb"
    assert " 2 lb 6.4 lb 20 130 120 " in words_on(browser.get(test.sample.get_absolute_url()))


def test_a_page_drawn_before_the_units_changed_is_read_in_its_own(lab):
    test = lab.order("core_cutter")
    use(lab, "US")
    save(lab, test, flatten(layout(test.definition.readings), core(1.8)))
    assert fresh(test).reported["dry_density_g_cm3"] == "1.80"


@pytest.mark.parametrize("units", ["US", "Indian"])
@pytest.mark.parametrize("method", [one for one in orderable_methods() if one.in_bulk], ids=lambda one: one.key)
def test_opening_and_saving_a_sheet_in_other_units_alters_no_reading(lab, method, units):
    test = lab.draft(method.key)
    use(lab, units)
    before = fresh(test).readings
    cells = flatten(layout(method.readings), before)
    shown = values_on(signed_in(lab.technician).get(test.get_absolute_url()).text)
    cells |= {path: shown[path] for path in cells if path in shown}
    assert save(lab, test, cells, units=units).status_code == 200
    assert fresh(test).readings == before


@pytest.mark.parametrize(
    ("typed", "stored"),
    [("9,5", "9,5 lb"), (" 1 200,5 ", "1 200,5 lb"), ("1e1", "1e1 lb"), ("4.2 kg", "4.2 kg"), ("abc", "abc")],
)
def test_every_way_of_writing_a_bare_number_gains_the_unit(typed, stored):
    assert find(nodes_in(Units.US, all_methods()["compaction"]), "mould_g").to_store(typed) == stored


def test_the_registers_constants_come_with_their_own_units(lab):
    use(lab, "US")
    constants = {"mould_g": "4215", "volume_cm3": "1000"}
    equipment.save_equipment(None, by=lab.manager, kind="mould", code="M1", constants=constants)
    page = signed_in(lab.technician).get(lab.order("compaction").get_absolute_url()).text
    (cells,) = json.loads(re.search(r'id="constants"[^>]*>(.*?)</script>', page)[1])["equipment"].values()
    assert cells == {"mould_g": "4215 g", "volume_cm3": "1000 cm³"}


def test_a_conflict_shows_the_other_persons_readings_in_the_pages_units(lab):
    use(lab, "US")
    test = lab.draft("core_cutter", core(1.8) | {"volume_cm3": "0.035 ft³"})
    theirs = save(lab, test, CORE_IN_POUNDS, units="US", version=1).json()["theirs"]
    assert (theirs["volume_cm3"], theirs["trials.0.cutter_g"], theirs["units"]) == ("0.035", "1000 g", "US")


def test_a_new_us_sheet_has_sieve_numbers_and_a_dial_in_inches(lab):
    project = lab.new_project("US1", standard="ASTM", units="US")
    browser = signed_in(lab.technician)
    sieves, dial = (
        values_on(browser.get(lab.order(key, lab.sample(project)).get_absolute_url()).text) for key in ("sieve", "cbr")
    )
    assert [sieves[f"sieves.{row}.size_mm"] for row in (0, 2, 4, 6, 13)] == ['3"', '1-1/2"', '3/4"', "#4", "#200"]
    assert [dial[f"trials.{row}.penetration_mm"] for row in (0, 3, 10)] == ["0.025", "0.100", "0.500"]


def field_work(lab, **details):
    """A maximum of 1.984 g/cm³ is 123.857 pcf, and a dry density of 1.923 is 120.049."""
    proctor = lab.approved("compaction", peak_at(1.984, "heavy"))
    return proctor, lab.submitted("core_cutter", core(1.923), compaction_test=proctor, **details)


def test_a_certificate_in_us_units_can_be_checked_from_its_own_figures(lab):
    use(lab, "US")
    proctor, test = field_work(lab)
    lab.limit("dry_density_g_cm3", least=120, units="US")
    certificate = lab.issue_field(lab.approve(test))
    text = pdf_text(certificate)
    assert "BH1, 4.92 ft" in text
    assert "120.0 123.9 96.9 Pass" in text  # 120.0 / 123.9; and 1.92 g/cm³, as SI reports it, would be 119.9
    assert "Maximum dry density 123.9 pcf is from: Compaction, modified" in text
    assert "g/cm" not in text
    of_proctor = lab.issue(proctor.sample)
    assert "123.9 pcf" in public_page(of_proctor)
    assert "Effort modified" in pdf_text(of_proctor)


def test_changing_the_units_reworks_open_tests_and_leaves_approved_work_and_certificates(lab):
    proctor, approved = field_work(lab)
    certificate = lab.issue_field(lab.approve(approved))
    waiting = lab.submitted("core_cutter", core(1.923), compaction_test=proctor)
    use(lab, "US")
    lab.approved(sample=proctor.sample)  # has its field tests looked at again
    assert [fresh(test).reported["compaction_pct"] for test in (approved, waiting)] == ["97.1", "96.9"]
    assert (fresh(approved).review_flag, fresh(certificate).needs_amendment) == ("", False)
    shown = fresh(approved).shown
    assert (shown["dry_density_g_cm3"], shown["max_dry_density_g_cm3"]) == ("120.05", "123.6")  # 1.923 / 1.98
    lab.approve(fresh(waiting))
    use(lab, "SI")
    lab.correct(fresh(proctor), peak_at(1.982, "heavy"))  # still 1.98, but 123.7 pcf
    assert [bool(fresh(test).review_flag) for test in (approved, waiting)] == [False, True]


def test_a_limit_is_typed_and_judged_in_the_projects_units_and_keeps_them(lab):
    use(lab, "Indian")
    browser, url = signed_in(lab.engineer), f"/projects/{lab.project.pk}/specification/"
    assert "Compressive strength qu (kg/cm²)" in words_on(browser.get(url))
    browser.post(url, {"quantity": "qu_kpa", "least": "1", "units": "Indian"})
    # 100 N on 38 mm at 5 % strain is 83.77 kPa, or 0.854 kg/cm².
    loads = table("deformation_mm load_n", "0 0", "2 70", "3.8 100", "5 90")
    test = lab.approved(
        "unconfined_compression", {"specimens": [{"diameter_mm": 38, "length_mm": 76, "trials": loads}]}
    )
    certificate = lab.issue(test.sample)
    assert "0.85 kg/cm² at least 1 kg/cm² Fail" in pdf_text(certificate)
    assert "50 ≤ qu < 100 kPa" in pdf_text(certificate)
    use(lab, "SI")
    assert "at least 1 kg/cm²" in words_on(browser.get(url))
    assert not fresh(certificate).needs_amendment
    Api(lab.engineer)("post", "limits/", project=str(lab.project.pk), quantity="qu_kpa", least=1)
    assert "at least 1 kPa" in words_on(browser.get(url))
    assert fresh(certificate).needs_amendment


def test_a_limits_sieve_and_bounds_take_their_own_units(lab):
    browser, url = signed_in(lab.engineer), f"/projects/{lab.project.pk}/specification/"
    browser.post(url, {"quantity": "passing_pct", "size_mm": "4.75 mm", "least": "40 %"})
    assert "is not a number in %" in words_on(browser.post(url, {"quantity": "fines_pct", "most": "5 m"}))
    assert [(one.size_mm, one.least) for one in lab.project.requirements()] == [(Decimal("4.75"), 40)]
    browser.post(url, {"quantity": "passing_pct", "size_mm": "No. 200", "most": "12", "units": "US"})
    assert "Passing #200 at most 12 %" in words_on(browser.get(url))


def test_depths_and_places_are_typed_in_feet_and_an_edit_does_not_round_them(lab):
    use(lab, "US")
    browser, project = signed_in(lab.technician), lab.project.get_absolute_url()
    assert "Top (ft)" in words_on(browser.get(f"{project}register/"))
    row = {"rows.0.borehole_name": "BH1", "rows.0.depth_top_m": "5.5", "rows.0.depth_base_m": "2.001 m"}
    browser.post(f"{project}register/", row | {"units": "US"})
    sample = Sample.objects.get()
    assert (sample.depth_top_m, sample.depth_base_m) == (Decimal("1.676"), Decimal("2.001"))
    assert sample.place == "BH1, 5.50–6.56 ft"
    edit = f"{sample.get_absolute_url()}edit/"
    form = {"borehole": lab.borehole.pk, "version": sample.version, "units": "US", "description": "Clay"}
    browser.post(edit, form | {"depth_top_m": "5.50", "depth_base_m": "6.56"})
    assert (fresh(sample).description, fresh(sample).depth_base_m) == ("Clay", Decimal("2.001"))
    browser.post(f"{project}boreholes/new/", {"name": "B2", "kind": "borehole", "chainage_m": "12+50", "units": "US"})
    assert Borehole.objects.get(name="B2").chainage_m == 381


def test_the_projects_table_filter_and_report_follow(lab):
    use(lab, "US")
    dense, loose = (lab.approved("core_cutter", core(density)).sample for density in (1.923, 1.6))
    browser, url = signed_in(lab.engineer), lab.project.get_absolute_url()
    page = words_on(browser.get(url, {"range": "dry_density_g_cm3", "least": "110"}))
    assert (dense.number in page, loose.number in page) == (True, False)
    assert all(words in page for words in ("Depth (ft)", "Dry density (pcf)", " 120.0 "))
    text = pdf_text(reports.issue("project", lab.project, [dense, loose], by=lab.engineer, site="http://lab.test"))
    assert " 99.9 " in text
    assert "g/cm" not in text


def test_a_chart_is_redrawn_on_the_projects_scales():
    method = all_methods()["compaction"]
    results = method.run(peak_at(1.984)).results
    (panel,) = charts_in(Units.US, method, results, Standard.IS)[0].chart.panels
    assert panel.frame.y.title == "Dry density (pcf)"
    assert panel.marks[-1].points[0] == pytest.approx((10, 123.857), abs=0.001)
    assert {"115", "120", "125"} <= set(panel.frame.y.labels())
