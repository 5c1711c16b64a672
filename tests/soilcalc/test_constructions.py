"""The automatic constructions, against curves whose truth is known."""

import math
import os

import numpy as np
import pytest

from tests.soilcalc.test_methods import codes, run

ROUNDS = int(os.environ.get("SOILBENCH_CURVES", 100))
SCHEDULES = {
    "squares": [root**2 for root in (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, *range(6, 21))] + [500, 600, 1440],
    "doubling": [0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440],
    "logger": np.geomspace(0.05, 1440, 150).tolist(),
}
RING = {"diameter_mm": 60, "height_mm": 20, "initial_void_ratio": 1, "initial_dial": 0}
_ODD = np.pi * (2 * np.arange(200) + 1) / 2


def terzaghi(time_factors):
    return 1 - (2 / _ODD**2 * np.exp(-np.outer(time_factors, _ODD**2))).sum(axis=1)


def timed_step(chance, minutes):
    """Readings to 0.002 mm, with a seating offset, noise, and creep once the time factor passes 1."""
    t50_min, primary_mm = chance.uniform(2, 30), chance.uniform(0.3, 1.5)
    creep_mm = primary_mm * chance.uniform(0, 0.12)
    factors = 0.197 * np.array(minutes) / t50_min
    dials = primary_mm * (chance.uniform(0, 0.2) + terzaghi(factors)) + creep_mm * np.log10(np.maximum(factors, 1))
    dials = np.round((dials + chance.normal(0, 0.001, len(dials))) / 0.002) * 0.002
    times = [
        {"minutes": at, "dial": round(dial, 3)} for at, dial in zip([0, *minutes], [0, *dials.tolist()], strict=True)
    ]
    path_mm = (40 - times[-1]["dial"]) / 4
    return {"stress_kpa": 100, "times": times}, 0.197 * path_mm**2 / t50_min * 0.5256, creep_mm


def assert_within(errors, usually, always):
    sizes = np.abs(errors)
    print(f"{len(sizes)}: 95 % within {np.quantile(sizes, 0.95):.3f}; {min(errors):.3f} to {max(errors):.3f}")
    assert np.quantile(sizes, 0.95) <= usually
    assert sizes.max() <= always


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_cv_and_creep_are_recovered_from_terzaghis_curve(schedule):
    chance = np.random.default_rng(1925)
    root, log, creep = [], [], []
    for _ in range(ROUNDS):
        step, cv_m2_yr, creep_mm = timed_step(chance, SCHEDULES[schedule])
        (found,) = run("consolidation", **RING, steps=[step])["results"]["steps"]
        root.append(found["cv_root_m2_yr"] / cv_m2_yr - 1)
        log.append(found["cv_log_m2_yr"] / cv_m2_yr - 1)
        if creep_mm >= 0.05:
            creep.append(found["c_alpha"] / (creep_mm / 10) - 1)
    assert_within(root, 0.12, 0.2)
    assert_within(log, 0.06, 0.2)
    assert_within(creep, 0.1, 0.2)


@pytest.mark.parametrize("rounding", [0.01, 0.06, 0.12])
def test_the_knee_is_found_between_two_loads(rounding):
    """`rounding` is the width of the bend, in log cycles."""
    chance = np.random.default_rng(1936)
    stresses = 6.25 * 2.0 ** np.arange(10)
    errors = []
    for _ in range(ROUNDS):
        knee_kpa, virgin = 10 ** chance.uniform(1.7, 2.7), chance.uniform(0.15, 0.4)
        early = virgin * chance.uniform(0.05, 0.2)
        beyond = rounding * np.logaddexp(0, np.log10(stresses / knee_kpa) / rounding)
        dials = 10 * (early * np.log10(stresses / 3) + (virgin - early) * beyond) + chance.normal(0, 0.001, 10)
        steps = [
            {"stress_kpa": at, "dial": round(dial, 3)}
            for at, dial in zip(stresses.tolist(), dials.tolist(), strict=True)
        ]
        found, true = (
            run("consolidation", **RING, steps=steps, **knee)["results"] for knee in ({}, {"knee_kpa": knee_kpa})
        )
        errors.append(found["casagrande_kpa"] / true["casagrande_kpa"] - 1)
    assert_within(errors, 0.05, 0.1)


def test_the_lines_that_are_returned_give_the_same_numbers_when_sent_back():
    step, _, _ = timed_step(np.random.default_rng(7), SCHEDULES["doubling"])
    (first,) = run("consolidation", **RING, steps=[step])["results"]["steps"]
    placed = {name: first[name] for name in ("root_line", "primary_line", "secondary_line", "zero_dial")}
    (again,) = run("consolidation", **RING, steps=[step | placed])["results"]["steps"]
    for key in ("t90_min", "t50_min", "c_alpha"):
        assert again[key] == first[key]
    assert (first["root_time_is"], again["root_time_is"]) == ("automatic", "line set")


def test_a_falling_dial_in_divisions_gives_the_same():
    step, _, _ = timed_step(np.random.default_rng(7), SCHEDULES["squares"])
    turned = [row | {"dial": round(900 - row["dial"] / 0.002)} for row in step["times"]]
    dial = {"initial_dial": 900, "dial_factor_mm_div": 0.002, "dial_direction": "falling"}
    (rising,) = run("consolidation", **RING, steps=[step])["results"]["steps"]
    (falling,) = run("consolidation", **RING | dial, steps=[step | {"times": turned}])["results"]["steps"]
    for key in ("cv_root_m2_yr", "cv_log_m2_yr", "c_alpha"):
        assert falling[key] == pytest.approx(rising[key], rel=1e-3)


@pytest.mark.parametrize(
    ("settle", "why"),
    [
        (lambda minutes: 0.01 * math.sqrt(minutes), "do not cross the 1.15 line"),
        (lambda minutes: 0.5, "no straight part"),
        (lambda minutes: 0.5 + 0.01 * math.log10(minutes), "no straight part"),
        (lambda minutes: -0.5 * terzaghi([minutes / 50])[0], "no straight part of compression"),
    ],
    ids=["stopped early", "at once", "creep alone", "swelling"],
)
def test_a_construction_that_cannot_be_made_says_why_and_gives_no_guess(settle, why):
    times = [{"minutes": minutes, "dial": round(float(settle(minutes)), 4)} for minutes in SCHEDULES["doubling"]]
    answer = run("consolidation", **RING, steps=[{"stress_kpa": 100, "times": times}])
    (step,) = answer["results"]["steps"]
    assert (step["cv_root_m2_yr"], step["cv_log_m2_yr"]) == (None, None)
    assert "no_construction" in codes(answer)
    assert why in str(answer["warnings"])
