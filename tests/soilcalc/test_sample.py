from decimal import Decimal

import pytest

from soilcalc.conformity import Requirement, judge
from soilcalc.cross_checks import Description
from soilcalc.method import table
from soilcalc.registry import all_methods
from soilcalc.sample import Finding, summarise
from soilcalc.settings import DEFAULT_SETTINGS
from soilcalc.standards import Standard
from tests.cast import CLAY_SIEVE, core, gravity, liquid_limit, tin


def summary(*tests, description=""):
    findings = []
    for key, readings in tests:
        outcome = all_methods()[key].run(readings)
        findings.append(Finding(key, all_methods()[key], outcome.results, outcome.reported))
    return summarise(findings, Standard.IS, DEFAULT_SETTINGS, Description(description))


def checks(found):
    return [check["code"] for check in found["checks"]]


def fine_end(*points):
    return "grading", {"points": table("size_mm passing_pct", *points)}


SIEVE = "sieve", CLAY_SIEVE
LIMITS = ("casagrande", liquid_limit(45)), ("plastic_limit", {"tins": [tin(20)]})


def test_sieve_and_sedimentation_join_into_one_curve_with_clay_d10_and_activity():
    found = summary(fine_end("0.02 50", "0.002 20", "0.001 10"), SIEVE, *LIMITS)
    assert [found["reported"][key] for key in ("silt_pct", "clay_pct", "d10_mm", "activity")] == [
        "50.0",
        "20.0",
        "0.00100",
        "1.25",
    ]
    assert [found["classes"][system]["symbol"] for system in ("IS", "ASTM", "AASHTO", "BS")] == [
        "CI",
        "CL",
        "A-7-6(16)",
        "CI",
    ]
    assert checks(found) == []


def test_a_step_between_the_two_is_warned_of_and_kept():
    found = summary(SIEVE, fine_end("0.05 80", "0.002 20"))
    assert checks(found) == ["curve_step"]
    assert {"size_mm": 0.05, "passing_pct": 80} in found["points"]


def test_a_soil_with_no_liquid_limit_is_non_plastic():
    assert summary(SIEVE, ("casagrande", {"not_obtainable": True}))["classes"]["IS"]["symbol"] == "ML"


def test_an_oven_dried_limit_marks_an_organic_soil():
    assert summary(SIEVE, *LIMITS, ("casagrande_oven_dried", liquid_limit(30)))["classes"]["IS"]["symbol"] == "OI"


def test_density_and_gravity_give_the_phase_relations():
    reported = summary(("core_cutter", core(1.8)), ("specific_gravity", gravity(2.7)))["reported"]
    keys = (
        "void_ratio",
        "porosity_pct",
        "saturation_pct",
        "air_content_pct",
        "air_voids_pct",
        "submerged_unit_weight_kn_m3",
    )
    assert [reported[key] for key in keys] == ["0.50", "33.3", "54.0", "46.0", "15.3", "11.1"]


@pytest.mark.parametrize(
    ("tests", "code"),
    [
        ([("core_cutter", core(2.2)), ("specific_gravity", gravity(2.6))], "over_saturated"),
        ([("core_cutter", core(2.2)), ("specific_gravity", gravity(2.1))], "impossible_soil"),
        (
            [("plastic_limit", {"tins": [tin(12)]}), ("shrinkage_limit", all_methods()["shrinkage_limit"].example)],
            "sl_above_pl",
        ),
        ([("sieve", all_methods()["sieve"].example), *LIMITS], "plastic_without_fines"),
        ([("core_cutter", core(2.0, max_dry_density_g_cm3="1.8"))], "above_maximum_density"),
    ],
)
def test_checks_across_tests(tests, code):
    assert checks(summary(*tests)) == [code]


@pytest.mark.parametrize(
    ("words", "differs"), [("Grey silty SAND with clay pockets", True), ("Sandy clay with gravel", False), ("", False)]
)
def test_a_description_is_checked_against_the_class(words, differs):
    assert ("description_differs" in checks(summary(SIEVE, *LIMITS, description=words))) == differs


def test_a_limit_is_judged_on_the_reported_value_and_includes_itself():
    found = summary(SIEVE, ("core_cutter", core(1.9395, max_dry_density_g_cm3="2")))  # 96.975 % is reported as 97.0
    limits = [
        Requirement("compaction_pct", Decimal(97), None),
        Requirement("passing_pct", None, Decimal(65), Decimal("0.075")),
        Requirement("cbr_pct", Decimal(8), None),
    ]
    assert [line["passes"] for line in judge(limits, found, Standard.IS)] == [True, False, None]
