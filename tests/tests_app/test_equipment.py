from datetime import date, timedelta

import pytest

from soilcalc.layout import flatten, layout
from soilcalc.registry import all_methods
from tests.cast import Api, fresh, signed_in
from tests_app.models import Equipment, TestRecord
from tests_app.services.equipment import save_equipment, save_tins

TODAY = date.today()


def test_a_test_takes_a_tare_by_tin_number_and_keeps_it(lab):
    signed_in(lab.manager).post("/equipment/tins/", {"tares_g": "A1\t20,00\nA2 21.5 g"})
    readings = {"tins": [{"tin_no": "a1", "wet_g": 50, "dry_g": 45}]}
    test = TestRecord.objects.get(
        pk=Api(lab.technician)(
            "post", "tests/", sample=lab.sample().pk, method="water_content", readings=readings
        ).json()["id"]
    )
    save_tins({"A1": "25"}, by=lab.manager)
    test = lab.submit(lab.save(test, test.readings, deviations="None"))
    assert (test.reported["water_content_pct"], test.equipment_used[0]["constants"]) == ("20", {"tin_g": "20.00"})
    assert str(test) in signed_in(lab.technician).get(Equipment.objects.get(code="A1").get_absolute_url()).text


def test_overdue_equipment_warns_technician_and_reviewer_even_after_its_next_calibration(lab):
    balance = save_equipment(None, by=lab.manager, kind="balance", code="B1", due_on=TODAY - timedelta(days=9))
    test = lab.draft(equipment=[balance], tested_on=TODAY - timedelta(days=3))
    assert "Balance B1 was due for calibration" in signed_in(lab.technician).get(test.get_absolute_url()).text
    save_equipment(balance, by=lab.manager, calibrated_on=TODAY - timedelta(days=1), due_on=TODAY + timedelta(days=300))
    lab.submit(lab.save(fresh(test), test.readings, deviations="Noted"))
    assert "Balance B1 was due for calibration" in signed_in(lab.engineer).get("/review/").text


def test_a_hydrometers_calibration_worksheet_gives_its_depths_to_a_test(lab):
    method = all_methods()["hydrometer_calibration"]
    signed_in(lab.manager).post(
        "/equipment/new/hydrometer/", flatten(layout(method.readings), method.example) | {"code": "H1"}
    )
    assert float(Equipment.objects.get().cells["calibration.0.depth_cm"]) == pytest.approx(
        11 + (15.2 - 68 / 29.2) / 2, abs=0.001
    )


def test_impossible_constants_are_refused_and_stay_on_the_page(lab):
    page = (
        signed_in(lab.manager).post("/equipment/new/mould/", {"code": "M1", "mould_g": "4215", "volume_cm3": "-1"}).text
    )
    assert "Must be more than 0" in page
    assert 'value="4215"' in page
    assert not Equipment.objects.exists()


def test_the_laboratorys_own_sieve_set_and_suite_are_offered(lab):
    manager = signed_in(lab.manager)
    manager.post("/settings/presets/sieves/new/", {"name": "Filter", "sizes_mm": "2, #200 10", "is_active": "on"})
    manager.post("/settings/presets/suite/new/", {"name": "Dam", "methods": ["cbr", "sieve"], "is_active": "on"})
    assert (
        '<option value="10 2 0.075">Filter' in signed_in(lab.technician).get(lab.order("sieve").get_absolute_url()).text
    )
    assert len(Api(lab.manager)("post", "tests/order/", samples=[lab.sample().pk], suite="dam").json()) == 2
