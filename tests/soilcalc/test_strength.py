"""The rules of shear, consolidation and the short tests that no published example exercises."""

import math
from datetime import datetime

import pytest

from soilcalc.cross_checks import Description
from soilcalc.interface import figures
from soilcalc.method import table
from soilcalc.registry import all_methods
from soilcalc.sample import Finding, summarise
from soilcalc.settings import DEFAULT_SETTINGS
from soilcalc.sheet import evaluate
from soilcalc.standards import Standard
from tests.soilcalc.test_methods import codes, run

SIZE = {"diameter_mm": 38, "length_mm": 76, "cell_pressure_kpa": 100}
RING = {"diameter_mm": 60, "height_mm": 20, "initial_void_ratio": 1, "initial_dial": 0}
ONE_Q = [{"deviator_stress_kpa": 80}]


def box(*rows, columns="displacement_mm load_n", **more):
    return {"length_mm": 60, "specimens": [{"normal_stress_kpa": 50, "trials": table(columns, *rows)}]} | more


def cell(kind, trials=ONE_Q, top=None, **specimen):
    return {"kind": kind, "specimens": [SIZE | {"trials": trials} | specimen]} | (top or {})


def points(*pairs):
    return [{"normal_stress_kpa": x, "trials": [{"shear_stress_kpa": y}]} for x, y in pairs]


def steps(*rows):
    return RING | {"steps": table("stress_kpa dial", *rows)}


@pytest.mark.parametrize(
    ("method", "readings", "field"),
    [
        ("direct_shear", box("1 5", diameter_mm=60), "diameter_mm"),
        ("direct_shear", box("1 5", "60 6"), "specimens.0.trials.1.displacement_mm"),
        ("direct_shear", box("1 5", "30 6", area_correction="delta_over_3"), "specimens.0.trials.1.displacement_mm"),
        ("direct_shear", box("-0.06 0", "1 5"), "specimens.0.trials.0.displacement_mm"),
        ("direct_shear", box("13 5", "14 6"), "specimens.0.trials"),
        ("direct_shear", box("1 0", "2 0"), "specimens.0.trials"),
        ("direct_shear", box("1 -1", "2 5"), "specimens.0.trials.0.load_n"),
        (
            "direct_shear",
            box("1 5 7", columns="displacement_mm load_n shear_stress_kpa"),
            "specimens.0.trials.0.shear_stress_kpa",
        ),
        ("direct_shear", box("5", "6", columns="load_n"), "specimens.0.trials.0.displacement_mm"),
        ("direct_shear", box("5", columns="ring_divisions"), "ring_factor_n_div"),
        ("direct_shear", box("1 5", limit_pct=51), "limit_pct"),
        ("direct_shear", {"length_mm": 60, "specimens": [points((50, 30))[0] | {"excluded": True}]}, "specimens"),
        ("triaxial", cell("UU", back_pressure_kpa=0), "specimens.0.back_pressure_kpa"),
        ("triaxial", cell("UU", [ONE_Q[0] | {"pore_pressure_kpa": 5}]), "specimens.0.trials.0.pore_pressure_kpa"),
        ("triaxial", cell("CU", [ONE_Q[0] | {"volume_change_cm3": 1}]), "specimens.0.trials.0.volume_change_cm3"),
        ("triaxial", cell("CU", [ONE_Q[0] | {"pore_pressure_kpa": -101}]), "specimens.0.trials.0.pore_pressure_kpa"),
        ("triaxial", cell("CD", [{"load_n": 5, "volume_change_cm3": 87}]), "specimens.0.trials.0.volume_change_cm3"),
        ("triaxial", cell("CU", cell_pressure_kpa=0), "specimens.0.cell_pressure_kpa"),
        ("triaxial", cell("CU", consolidation_shortening_mm=26), "specimens.0.consolidation_shortening_mm"),
        ("triaxial", cell("CU", consolidation_volume_cm3=87), "specimens.0.consolidation_volume_cm3"),
        ("triaxial", cell("CU", b_cell_rise_kpa=50), "specimens.0.b_pore_rise_kpa"),
        ("triaxial", cell("UU", extra_correction_kpa=80), "specimens.0.extra_correction_kpa"),
        ("triaxial", cell("UU", [{"load_n": 5}], length_mm=None), "specimens.0.length_mm"),
        ("triaxial", cell("CD", top={"envelope": "zero_friction"}), "envelope"),
        ("triaxial", cell("UU", top={"failure_criterion": "max_stress_ratio"}), "failure_criterion"),
        ("triaxial", cell("CU", top={"failure_criterion": "max_stress_ratio"}), "failure_criterion"),
        ("consolidation", steps("50 1") | {"initial_void_ratio": None}, "specific_gravity"),
        ("consolidation", steps("50 1") | {"initial_void_ratio": None, "specific_gravity": 2.7}, "dry_g"),
        ("consolidation", steps("50 1") | {"dry_g": 80}, "ring_g"),
        ("consolidation", steps("50 1") | {"ring_g": 0, "dry_g": 80, "final_wet_g": 79}, "dry_g"),
        (
            "consolidation",
            steps("50 1") | {"ring_g": 0, "wet_g": 190, "water_content_pct": 10, "specific_gravity": 2.7},
            "wet_g",
        ),
        ("consolidation", RING | {"steps": [{"stress_kpa": 50}]}, "steps.0.dial"),
        ("consolidation", steps("50 1", "100 2") | {"knee_kpa": 101}, "knee_kpa"),
        ("consolidation", steps("50 1", "100 2") | {"virgin_to_kpa": 60}, "virgin_from_kpa"),
        (
            "consolidation",
            RING | {"steps": [{"stress_kpa": 5, "dial": 1, "primary_line": table("minutes dial", "0 0", "1 1")}]},
            "steps.0.primary_line.0.minutes",
        ),
        ("swelling_pressure", steps("5 -1", "5 0"), "steps.1.stress_kpa"),
        ("swelling_pressure", steps("0 -1", "5 0"), "steps.0.stress_kpa"),
        ("linear_shrinkage", {"trials": table("initial_length_mm dry_length_mm", "140 141")}, "trials.0.dry_length_mm"),
        ("organic_matter", {"blank_cm3": 20, "trials": table("dry_mass_g titre_cm3", "2 21")}, "trials.0.titre_cm3"),
        ("sulphate", {"trials": table("dry_mass_g crucible_g ignited_g", "1 20 23")}, "trials.0.ignited_g"),
        ("sulphate", all_methods()["sulphate"].example | {"aliquot_cm3": 101}, "aliquot_cm3"),
        ("constant_head", all_methods()["constant_head"].example | {"gauge_length_cm": 13}, "gauge_length_cm"),
        ("constant_head", all_methods()["constant_head"].example | {"specific_gravity": 1.6}, "dry_mass_g"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_impossible_reading_is_an_error_on_its_field(method, readings, field):
    assert run(method, **readings)["errors"][0]["field"] == field


@pytest.mark.parametrize(
    ("pairs", "strength", "warnings"),
    [
        ([(30, 10), (60, 20), (90, 30)], (0, math.degrees(math.atan(1 / 3))), set()),
        ([(50, 40), (50, 44)], (None, None), {"too_few_trials"}),
        ([(50, 40), (100, 40), (150, 40)], (40, 0), set()),
        ([(50, 60), (100, 120), (150, 180)], (0, math.degrees(math.atan(1.2))), {"unusual_value"}),
        ([(50, 25), (100, 70), (150, 55)], (20, math.degrees(math.atan(0.3))), {"poor_fit"}),
        ([(50, 32.5), (100, 55), (150, 62.5)], (20, math.degrees(math.atan(0.3))), set()),  # just 10 % off
    ],
)
def test_an_envelope_and_its_warnings(pairs, strength, warnings):
    answer = run("direct_shear", length_mm=60, specimens=points(*pairs))
    assert (answer["results"]["cohesion_kpa"], answer["results"]["friction_angle_deg"]) == pytest.approx(strength)
    assert codes(answer) == warnings


def test_no_line_through_the_origin_touches_an_unconfined_circle():
    answer = run("triaxial", **cell("UU", cell_pressure_kpa=0, top={"envelope": "zero_cohesion"}))
    assert (answer["results"]["cu_kpa"], answer["results"]["friction_angle_deg"]) == (40, None)
    assert codes(answer) == {"wrong_trend"}


def test_each_criterion_takes_its_own_point_and_the_extra_correction_comes_off_afterwards():
    rows = table(
        "deformation_mm deviator_stress_kpa pore_pressure_kpa", "0 0 0", "2 50 100", "4 90 70", "8 100 50", "16 80 50"
    )
    found = {}
    for criterion in ("max_deviator", "max_stress_ratio", "at_limit"):
        readings = cell("CU", rows, {"failure_criterion": criterion}, extra_correction_kpa=2)
        (specimen,) = run("triaxial", **readings)["results"]["specimens"]
        found[criterion] = specimen["deviator_stress_kpa"]
        assert specimen["trials"][3]["deviator_stress_kpa"] == 100
    assert found == pytest.approx({"max_deviator": 98, "max_stress_ratio": 88, "at_limit": 80})  # 82 at 15.2 mm


def test_a_column_may_carry_its_unit():
    for loads in (["0 kN", "0.126 kN", "0.1 kN"], ["0", "0,126 kN", "10.2 kgf"]):
        readings = box("0 0", "1 0", "2 0", area_correction="none")
        for row, load in zip(readings["specimens"][0]["trials"], loads, strict=True):
            row["load_n"] = load
        assert run("direct_shear", **readings)["results"]["specimens"][0]["shear_stress_kpa"] == pytest.approx(35)


def test_a_record_keeps_the_outline_of_a_long_series_with_its_peak_and_the_calculation_keeps_it_all():
    readings = box(
        *(f"{row / 1000} {180 if row == 3217 else min(row, 100)}" for row in range(9000)), area_correction="none"
    )
    assert len(run("direct_shear", **readings)["results"]["specimens"][0]["trials"]) == 9000
    (stored,) = evaluate(all_methods()["direct_shear"], readings, Standard.IS).outcome.results["specimens"]
    assert "trials" not in stored
    assert len(stored["curve"]) <= 200
    assert max(row["shear_stress_kpa"] for row in stored["curve"]) == stored["shear_stress_kpa"] == 50


def test_loops_are_chords_and_a_repeated_stress_takes_the_first_ones_place():
    rows = ("50 0.2", "100 0.5", "100 0.6", "400 2.0", "100 1.8", "40 1.6", "0 1.0", "400 2.1", "800 2.7")
    results = run("consolidation", **steps(*rows))["results"]
    assert results["steps"][2]["mv_m2_mn"] is None
    assert results["compression_index"] == pytest.approx(0.14 / math.log10(4))
    assert results["swelling_index"] == pytest.approx(0.04)
    assert results["recompression_index"] == pytest.approx(0.05)


def test_is_certificates_add_kgf():
    reported = run("direct_shear", length_mm=60, specimens=points((50, 74), (100, 99), (150, 124)))["reported"]
    assert (reported["cohesion_kpa"], reported["box_cohesion_kpa_band"]) == ("49", "0.50 kgf/cm²")


def test_mohr_circles_are_round_in_a_figure_and_inline():
    method = all_methods()["triaxial"]
    axes = figures({"method": "triaxial", "readings": method.example})["mohr"].axes[0]
    axes.apply_aspect()
    on_paper = axes.transData.transform(axes.lines[0].get_xydata())
    chart = method.charts_of(method.run(method.example).results, Standard.IS)[0].chart
    inline = [chart.panels[0].frame.at(*point) for point in chart.panels[0].marks[0].points]
    for arc in (on_paper, inline):
        centre = ((arc[0][0] + arc[-1][0]) / 2, arc[0][1])
        radii = [math.dist(centre, point) for point in arc]
        assert min(radii) == pytest.approx(max(radii))


def summary_of(*tests):
    findings = []
    for number, (key, readings) in enumerate(tests):
        outcome = all_methods()[key].run(readings or all_methods()[key].example)
        findings.append(Finding(str(number), all_methods()[key], outcome.results, outcome.reported))
    return summarise(findings, Standard.IS, DEFAULT_SETTINGS, Description())


def test_values_of_one_name_from_different_tests_stay_apart():
    vane = {"diameter_mm": 12, "height_mm": 24, "trials": [{"torque_n_mm": 190}]}
    shear_box = {"length_mm": 60, "specimens": points((50, 35), (100, 60), (150, 85))}
    drained = cell("CD", [{"deviator_stress_kpa": 200}], {"envelope": "zero_cohesion"})
    reported = summary_of(
        ("vane_shear", vane), ("triaxial", cell("UU")), ("triaxial", drained), ("direct_shear", shear_box)
    )["reported"]
    keys = ("vane_cu_kpa", "triaxial_cu_kpa", "box_friction_angle_deg", "effective_friction_angle_deg")
    assert [reported[key] for key in keys] == ["30.0", "40", "26.6", "30.0"]
    assert not reported.keys() & {"cu_kpa", "cohesion_kpa", "friction_angle_deg"}


@pytest.mark.parametrize(
    ("water_pct", "cu_kpa", "is_doubted"), [(20, 20, True), (20, 150, False), (48, 150, True), (48, 20, False)]
)
def test_a_strength_that_the_liquidity_index_belies_is_pointed_out(water_pct, cu_kpa, is_doubted):
    def tins(pct):
        return {"tins": table("tin_g wet_g dry_g", f"20 {120 + pct} 120")}

    index_tests = [
        ("liquid_limit", {"liquid_limit_pct": 50}),
        ("plastic_limit", tins(20)),
        ("water_content", tins(water_pct)),
    ]
    checks = summary_of(*index_tests, ("triaxial", cell("UU", [{"deviator_stress_kpa": 2 * cu_kpa}])))["checks"]
    assert ("strength_differs" in {check["code"] for check in checks}) == is_doubted


@pytest.mark.parametrize(
    ("passing", "k_m_s", "is_doubted"),
    [("2 10", "4e-4", False), ("2 10", "1e-6", True), ("80 90", "1e-4", True), ("80 90", "1e-9", False)],
)
def test_so_is_a_permeability_that_the_grading_does(passing, k_m_s, is_doubted):
    fines, at_200_microns = passing.split()
    curve = table("size_mm passing_pct", "4.75 100", f"0.2 {at_200_microns}", f"0.075 {fines}")
    checks = summary_of(("grading", {"points": curve}), ("permeability", {"k_m_s": k_m_s}))["checks"]
    assert ("permeability_differs" in {check["code"] for check in checks}) == is_doubted


@pytest.mark.parametrize(
    ("times", "due", "what"),
    [
        (
            [{"minutes": "1", "dial": "2"}, {"minutes": "90"}, {"minutes": "1440"}],
            (1, 10, 30),
            "Reading at 90 min of step 1",
        ),
        (
            [{"minutes": "1"}, {"minutes": "4", "dial": "2"}, {"minutes": "2 h"}],
            (1, 11, 0),
            "Reading at 120 min of step 1",
        ),
        ([{"minutes": "4", "dial": "2"}], (2, 9, 0), "Final reading of step 1"),
        ([{"minutes": "1440", "dial": "2"}], (2, 9, 0), "Next load, 50 kPa"),
    ],
)
def test_what_is_next_due(times, due, what):
    typed = {"steps": [{"stress_kpa": "25", "started_at": "2026-03-01 09:00", "times": times}, {"stress_kpa": "50"}]}
    assert all_methods()["consolidation"].next_due(typed) == (datetime(2026, 3, *due), what)
