"""The reviewer's constructions, and the queue's list of what is due."""

from datetime import timedelta

import pytest
from django.utils import timezone

from samples import services as samples
from soilcalc.method import table
from soilcalc.registry import all_methods
from tests.cast import fresh, pdf_text, signed_in, words_on

AS_JSON = {"headers": {"Accept": "application/json"}}
OEDOMETER = all_methods()["consolidation"].example
BOX = {
    "length_mm": "60",
    "specimens": [
        {"normal_stress_kpa": x, "trials": [{"shear_stress_kpa": y}]}
        for x, y in ((50, 35), (100, 60), (150, 85), (200, 60))
    ],
}


def choose(lab, test, chosen, **options):
    values = {"version": fresh(test).version, "reason": "By eye"} | chosen
    return signed_in(lab.engineer).post(f"/tests/{test.pk}/choices/", values, **options)


def test_a_preview_shows_the_result_or_the_fault_and_stores_nothing(lab):
    test = lab.submitted("direct_shear", BOX)
    assert (
        '<td class="whole">26</td><td class="part">.6</td>'
        in choose(lab, test, {"specimens.3.excluded": "on"}, **AS_JSON).json()["panel"]
    )
    assert choose(lab, test, {"drawn_cohesion_kpa": "-1"}, **AS_JSON).json()["errors"] == {
        "drawn_cohesion_kpa": "Cannot be negative."
    }
    assert (fresh(test).version, fresh(test).choices) == (test.version, {})


def test_an_envelope_by_hand_is_printed_beside_the_fitted_one_in_the_projects_units(lab):
    samples.save_project(lab.project, by=lab.engineer, units="Indian")
    test = lab.submitted("direct_shear", BOX)
    choose(lab, test, {"specimens.3.excluded": "on", "drawn_cohesion_kpa": "0.05"})
    results = lab.approve(fresh(test)).results
    assert (results["cohesion_kpa"], results["drawn_cohesion_kpa"]) == pytest.approx((10, 4.903325))
    text = pdf_text(lab.issue(test.sample))
    for words in ("Cohesion, drawn by hand 0.05 kg/cm²", "Specimen 4, left out, by Engineer: By eye"):
        assert words in text


def test_one_typed_figure_keeps_the_rest_of_its_line_on_a_sheet_with_an_unused_step(lab):
    test = lab.submitted("consolidation", OEDOMETER | {"steps": [{"stress_kpa": "12.5"}, *OEDOMETER["steps"]]})
    first, second = test.results["steps"][3]["root_line"]
    choose(lab, test, {"steps.4.root_line.1.dial": "1.44"})
    step = fresh(test).results["steps"][3]
    assert (step["root_line"], step["root_time_is"]) == ([first, second | {"dial": 1.44}], "line set")
    choose(lab, test, {})
    assert fresh(test).results == test.results


def test_the_queue_shows_the_next_reading_that_is_due(lab):
    started = (timezone.now() - timedelta(minutes=10)).isoformat(" ", "seconds")
    for minutes in ("60", "9"):
        times = [*table("minutes dial", "1 0.1"), {"minutes": minutes}]
        lab.draft("consolidation", {"steps": [{"stress_kpa": "25", "started_at": started, "times": times}]})
    words = words_on(signed_in(lab.technician).get("/work/"))
    assert words.index("due now Reading at 9 min of step 1") < words.index("Reading at 60 min of step 1")
    assert words.count("due now") == 1
