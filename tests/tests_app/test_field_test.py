"""New field test, as the page sends it; and finishing sheets after the oven."""

from datetime import timedelta

import pytest

from accounts.models import Laboratory
from samples import services as samples
from samples.models import Sample
from tests.cast import fresh, signed_in, words_on
from tests.road import Road
from tests_app.models import TestRecord

WEIGHINGS = {"trials.0.cutter_g": "1000", "trials.0.with_soil_g": "3156", "trials.0.water_content_pct": "10"}


@pytest.fixture
def send(lab):
    road, browser = Road(lab), signed_in(lab.technician)
    usual = {"method": "core_cutter", "volume_cm3": "1000", "material": road.subgrade.pk, "layer": "2"}

    def send(step="record", **cells):
        fields = usual | WEIGHINGS | {"chainage_m": "12+100", "token": "first-test"} | cells
        return browser.post(f"/field/projects/{lab.project.pk}/{step}/", fields)

    return send


def made():
    return TestRecord.objects.filter(method="core_cutter")


def test_a_test_sent_twice_is_stored_once_and_told_its_verdict(send):
    answers = [send(side="left", offset_m="3,5").json() for _ in range(2)]
    assert answers[0]["told"] == answers[1]["told"]
    assert answers[0]["told"]["text"] == "Pass, at 98.0 %."  # 2156 / 1000 / 1.1 is 1.960
    assert (made().get().status, made().get().sample.place) == ("submitted", "Ch 12+100, 3.50 m left, layer 2")


def test_the_verdict_follows_the_typing_and_stores_nothing(send):
    answer = send("calculate", chainage_m="12+1000", **{"trials.0.with_soil_g": "3100"}).json()
    assert (answer["verdict"], answer["figure"], list(answer["errors"])) == ("fail", "95.4 %", ["chainage_m"])
    assert list(send("calculate", chainage_m="").json()["missing"]) == ["chainage_m"]
    assert not made().exists()


def test_a_slip_sent_from_the_outbox_is_kept_as_a_draft(send):
    assert "gap or a slip" in send(**{"trials.0.with_soil_g": "31x6"}).json()["told"]["text"]
    assert (made().get().status, made().get().readings["trials"][0]["with_soil_g"]) == ("draft", "31x6")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"chainage_m": "here"}, "not a chainage"),
        ({"chainage_m": ""}, "Enter the chainage"),
        ({"layer": "-1"}, "Layer no."),
        ({"side": "centre", "offset_m": "2"}, "left or the right"),
        ({"tested_on": "2999-01-01"}, "still to come"),
        ({"token": ""}, "no token"),
    ],
)
def test_a_place_that_cannot_be_read_stores_nothing_and_says_why(send, cells, words):
    count = Sample.objects.count()
    answer = send(**cells)
    assert (answer.status_code, Sample.objects.count()) == (400, count)
    assert words in answer.json()["message"]


def test_a_test_is_dated_by_how_long_it_waited_whatever_the_phones_clock(send):
    send(recorded_at=1000, sent_at=1000 + 2 * 86_400_000)
    assert made().get().tested_on == Laboratory.current().today() - timedelta(days=2)


def test_a_station_in_feet_is_stored_in_metres(lab, send):
    samples.save_project(lab.project, by=lab.engineer, units="US")
    send(
        units="US",
        chainage_m="12+50",
        volume_cm3="1000 cm3",
        **{"trials.0.cutter_g": "1000 g", "trials.0.with_soil_g": "3156 g"},
    )
    place = made().get().sample.borehole
    assert (place.name, place.chainage_m) == ("Ch 12+50", 381)


def test_the_next_page_carries_the_layer_and_the_cutter_but_no_weighing(lab, send):
    send(request_number="R-7", oversize_pct="10")
    page = " ".join(signed_in(lab.technician).get(f"/field/projects/{lab.project.pk}/").text.split())
    for name, value in (("layer", 2), ("request_number", "R-7"), ("volume_cm3", 1000), ("trials.0.cutter_g", 1000)):
        assert f'name="{name}" value="{value}"' in page
    for name in ("trials.0.with_soil_g", "oversize_pct"):
        assert f'name="{name}" value=""' in page


def test_finished_sheets_are_submitted_together_after_the_oven_and_a_failure_is_told(lab, send):
    tin = {"trials.0.water_content_pct": "", "trials.0.tin_g": "20", "trials.0.wet_g": "135"}
    for token in ("first-test", "second-test"):
        assert "leaves the oven" in send(token=token, **tin).json()["told"]["text"]
    weighed, waiting = made().order_by("created_at")
    browser = signed_in(lab.technician)
    browser.post(f"/tests/{weighed.pk}/dry-mass/", {"row": "trials.0", "dry_g": "120", "seen_wet_g": "135"})
    page = words_on(browser.post("/work/oven/submit/", follow=True))
    assert [fresh(test).status for test in (weighed, waiting)] == ["submitted", "draft"]
    assert "Degree of compaction is 93.8 %, and should be at least 97 %." in page  # 2.156 / 1.15 is 1.875
