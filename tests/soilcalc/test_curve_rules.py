"""Seeded families of CBR and compaction curves, whose true answers are known from their equations."""

import random

import pytest

from tests.soilcalc.test_methods import codes, run

DEPTHS_MM = ([0.5, 1, 1.5, 2, 2.5, 4, 5, 7.5, 10, 12.5], [step / 4 for step in range(1, 31)])


def loads_kn(chance, origin_mm):
    """A parabolic toe, a straight of 1 mm that points at the origin, and then a hyperbola."""
    slope = chance.uniform(0.3, 2)
    bend_mm = chance.uniform(3, 10)
    straight_to_mm = 2 * origin_mm + 1 if origin_mm else 0

    def load_kn(depth_mm):
        if depth_mm < 2 * origin_mm:
            return slope * depth_mm**2 / (4 * origin_mm)
        beyond_mm = max(depth_mm - straight_to_mm, 0)
        return slope * (depth_mm - beyond_mm - origin_mm + beyond_mm / (1 + beyond_mm / bend_mm))

    return load_kn


def cbr(loads, step_n):
    trials = [{"penetration_mm": mm, "ring_divisions": round(1000 * kn / step_n)} for mm, kn in loads.items()]
    return run("cbr", trials=trials, ring_factor_n_div=step_n)


@pytest.mark.parametrize("fault", ["none", "stone", "stray"])
def test_a_convex_start_keeps_its_origin(fault):
    chance = random.Random(fault)
    for _ in range(150):
        load_kn = loads_kn(chance, 0)
        loads = {mm: load_kn(mm) for mm in chance.choice(DEPTHS_MM)}
        if fault == "stone":
            met_mm = chance.choice([4, 5, 7.5])
            loads = {mm: kn * 1.6 if mm >= met_mm else kn for mm, kn in loads.items()}
        if fault == "stray":
            loads[chance.choice(list(loads))] *= chance.choice([0.5, 0.8, 1.2, 1.5])
        assert cbr(loads, chance.choice([1, 10, 25, 50]))["results"]["origin_mm"] is None, loads


@pytest.mark.parametrize("has_stone", [False, True])
def test_a_concave_start_moves_it(has_stone):
    chance = random.Random(2)
    for _ in range(150):
        origin_mm = chance.uniform(0.4, 0.8)
        load_kn = loads_kn(chance, origin_mm)
        loads = {mm: load_kn(mm) * (1.6 if has_stone and mm > 7 else 1) for mm in chance.choice(DEPTHS_MM)}
        results = cbr(loads, chance.choice([1, 5]))["results"]
        assert results["origin_mm"] == pytest.approx(origin_mm, abs=0.08), loads
        assert results["cbr_2_5_pct"] == pytest.approx(100 * load_kn(origin_mm + 2.5) / 13.44, rel=0.04)


def compaction_trials(chance):
    optimum = chance.uniform(11, 18)
    maximum = 2.7 / (1 + optimum * 2.7 / 80)  # at 80 % saturation
    bend = chance.uniform(0.003, 0.01)
    waters = [optimum + step + chance.uniform(-0.4, 0.4) for step in (-4, -2, 0, 2, 4)]
    trials = [{"water_content_pct": w, "dry_density_g_cm3": maximum - bend * (w - optimum) ** 2} for w in waters]
    return trials, {"optimum_water_content_pct": optimum, "max_dry_density_g_cm3": maximum}


def test_a_parabola_gives_its_vertex_whatever_is_left_out():
    chance = random.Random(3)
    for _ in range(100):
        trials, peak = compaction_trials(chance)
        trials.append({"water_content_pct": chance.uniform(8, 20), "dry_density_g_cm3": 4.2, "excluded": True})
        answer = run("compaction", trials=trials)
        assert {key: answer["results"][key] for key in peak} == pytest.approx(peak)
        assert (len(answer["results"]["trials"]), len(answer["results"]["curve"])) == (6, 5)
        assert not codes(answer)


def test_one_stray_trial_does_not_move_the_maximum_unnoticed():
    chance = random.Random(4)
    for _ in range(200):
        trials, peak = compaction_trials(chance)
        chance.choice(trials)["dry_density_g_cm3"] += chance.choice([-0.3, -0.2, 0.2, 0.3])
        answer = run("compaction", trials=trials)
        if not codes(answer) & {"unusual_value", "peak_not_bracketed"}:
            assert answer["results"]["max_dry_density_g_cm3"] == pytest.approx(peak["max_dry_density_g_cm3"], abs=0.035)


def test_one_stray_load_does_not_move_a_concave_start_s_cbr_unnoticed():
    chance = random.Random(5)
    for _ in range(300):
        origin_mm = chance.uniform(0.4, 0.8)
        load_kn = loads_kn(chance, origin_mm)
        loads = {mm: load_kn(mm) for mm in chance.choice(DEPTHS_MM)}
        loads[chance.choice(list(loads))] *= chance.choice([0.5, 0.7, 1.3, 1.5])
        answer = cbr(loads, 5)
        if not codes(answer) & {"unusual_value", "origin_uncertain"}:
            true_pct = 100 * load_kn(origin_mm + 2.5) / 13.44
            assert answer["results"]["cbr_2_5_pct"] == pytest.approx(true_pct, rel=0.08), list(loads.values())
