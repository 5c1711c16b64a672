from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from samples import services
from samples.dates import parse_date
from samples.models import Sample
from tests.cast import at_once, fresh, picture, signed_in, summary


def register(lab, *rows):
    cells = {f"rows.{index}.{name}": value for index, row in enumerate(rows) for name, value in row.items()}
    return signed_in(lab.technician).post(f"/projects/{lab.project.pk}/register/", cells | {"kind": "trial_pit"})


def test_the_grid_registers_many_samples_and_keeps_the_clients_reference_exactly(lab):
    first = {
        "borehole_name": "bh1",
        "client_reference": "007",
        "depth_top_m": "1,5",
        "sampled_on": "02/01/2026",
        "sample_type": "Bulk disturbed",
    }
    assert register(lab, first, {"borehole_name": ""}, {"borehole_name": "TP9", "origin": "fill"}).status_code == 302
    one, two = Sample.objects.order_by("number")
    assert (one.borehole, one.client_reference, one.depth_top_m, one.sampled_on, one.sample_type) == (
        lab.borehole,
        "007",
        Decimal("1.5"),
        date(2026, 1, 2),
        "B",
    )
    assert (one.number[-5:], two.number[-5:], two.borehole.kind, two.origin) == ("00001", "00002", "trial_pit", "fill")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"depth_top_m": "deep"}, "is not a number"),
        ({"depth_top_m": "3", "depth_base_m": "2"}, "base cannot be above the top"),
        ({"sampled_on": "2026-01-05", "received_on": "2026-01-01"}, "received before it is taken"),
        ({"received_on": "2199-01-01"}, "still to come"),
        ({"client_reference": "kept"}, "already registered"),
    ],
)
def test_one_bad_row_registers_nothing_and_loses_nothing(lab, cells, message):
    page = register(lab, {"borehole_name": "NEW", "client_reference": "kept"}, {"borehole_name": "NEW"} | cells).text
    assert message in page
    assert 'value="kept"' in page
    assert (Sample.objects.count(), lab.project.boreholes.count()) == (0, 1)


def test_samples_registered_at_once_get_consecutive_numbers(committed_lab):
    assert sorted(sample.number[-1] for sample in at_once(*[committed_lab.sample] * 4)) == list("1234")


def test_describing_a_sample_as_organic_refreshes_its_class(lab):
    sample = lab.clay()
    services.change_sample(sample, by=lab.engineer, organic="organic")
    assert summary(sample)["classes"]["IS"]["symbol"] == "OI"


def test_the_standard_changes_only_until_work_begins(lab):
    test = lab.order()
    services.save_project(lab.project, by=lab.engineer, standard="ASTM")
    assert fresh(test).standard == "ASTM"
    lab.draft()
    with pytest.raises(ValidationError, match="present standard"):
        services.save_project(lab.project, by=lab.engineer, standard="BS")


def test_a_chainage_may_be_written_with_a_plus(lab):
    signed_in(lab.technician).post(
        f"/projects/{lab.project.pk}/boreholes/new/", {"name": "R", "kind": "road_chainage", "chainage_m": "12+350"}
    )
    assert lab.project.boreholes.get(name="R").chainage_m == 12350


def test_a_photograph_appears_on_the_sample_report(lab):
    sample, browser = lab.sample(), signed_in(lab.technician)
    page = browser.post(f"/samples/{sample.pk}/photographs/new/", {"image": picture()}, follow=True)
    assert f"/photographs/{sample.photographs.get().pk}/" in page.text


@pytest.mark.parametrize(
    "typed",
    [
        "2026-02-01",
        "01/02/2026",
        "1.2.26",
        "01-Feb-2026",
        "1st February 2026",
        "Feb 1, 2026",
        "20260201",
        "01Feb26",
        "2026-02-01T10:30:00",
        "Sun, 1 Feb 2026",
    ],
)
def test_a_date_is_read_in_its_common_spellings(typed):
    assert parse_date(typed, day_first=True) == date(2026, 2, 1)


def test_the_laboratorys_setting_decides_the_order_and_no_guess_overrules_it():
    assert parse_date("01/02/2026", day_first=False) == date(2026, 1, 2)
    with pytest.raises(ValueError, match="read day first"):
        parse_date("12/31/2026", day_first=True)
