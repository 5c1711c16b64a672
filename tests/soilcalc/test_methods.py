"""What the worked cases leave out. Each expected value is worked in its test."""

import pytest

from soilcalc.charts.compaction import smooth
from soilcalc.interface import calculate, calculate_lines
from soilcalc.method import table
from soilcalc.registry import all_methods


def run(method, standard="IS", settings=None, **readings):
    return calculate({"method": method, "standard": standard, "readings": readings, "settings": settings})


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def refused_at(answer):
    return answer["errors"][0]["field"]


def curve(*points):
    return table("size_mm passing_pct", *points)


@pytest.mark.parametrize(
    ("line", "field"),
    [
        ('{"method": "nothing", "readings": {}}', "method"),
        ('{"method": "indices", "readings": {"colour": 1}}', "colour"),
        ('{"method": "indices", "readings": {}, "extra": 1}', "extra"),
        ('{"method": "indices", "standard": "AASHTO", "readings": {}}', "standard"),
        ('{"method": "indices", "readings": {}, "settings": {"active_above": 0}}', "settings.active_above"),
        ('{"method": "indices"}', "readings"),
        ("[1]", ""),
        ("{", ""),
    ],
)
def test_a_malformed_request_gets_one_answer_that_names_the_field(line, field):
    assert [refused_at(answer) for answer in calculate_lines([line, "\n"])] == [field]


def test_a_blank_mass_is_not_zero():
    assert refused_at(run("water_content", tins=[{"tin_g": None, "wet_g": 50, "dry_g": 46}])) == "tins.0.tin_g"


def test_running_totals_restart_below_a_split():
    sieves = table("size_mm retained_g", "20 500", "4.75 2000", "2 40", "0.075 170")
    answer = run(
        "sieve",
        dry_mass_g=5000,
        cumulative=True,
        washed=True,
        split={"size_mm": 4.75, "subsample_g": 200},
        sieves=sieves,
    )
    assert [point["passing_pct"] for point in answer["results"]["points"]] == [90, 60, 60 * 160 / 200, 60 * 30 / 200]


@pytest.mark.parametrize("pan_g", [20, 500])
def test_with_running_totals_the_pan_may_be_its_own_mass_or_the_total(pan_g):
    answer = run(
        "sieve", dry_mass_g=500, cumulative=True, pan_g=pan_g, sieves=table("size_mm retained_g", "2 100", "0.075 480")
    )
    assert answer["results"]["mass_loss_pct"] == 0


def test_a_running_total_cannot_fall():
    answer = run("sieve", dry_mass_g=500, cumulative=True, sieves=table("size_mm retained_g", "2 100", "0.075 80"))
    assert refused_at(answer) == "sieves.1.retained_g"


def test_a_subsample_cannot_outweigh_what_passed_the_split():
    answer = run(
        "sieve", dry_mass_g=500, split={"size_mm": 2, "subsample_g": 200}, sieves=table("size_mm retained_g", "2 400")
    )
    assert refused_at(answer) == "split.subsample_g"


def test_a_75_mm_sieve_serves_for_cobbles_under_is():
    results = run("grading", points=curve("75 90", "4.75 40", "0.075 5"))["results"]
    assert [results[key] for key in ("cobbles_pct", "gravel_pct", "sand_pct", "fines_pct")] == [10, 50, 35, 5]


def test_no_float_tips_cu_over_its_bound():
    points = curve("4.75 100", "0.6 60", "0.3 30", "0.1 10", "0.075 2")  # 0.6 / 0.1 is 6
    assert [run("classify", one, points=points)["results"]["symbol"] for one in ("IS", "ASTM")] == ["SP", "SW"]


def test_uniform_and_gap_graded_curves_are_pointed_out():
    assert "uniform" in codes(run("grading", points=curve("1 100", "0.6 60", "0.425 10", "0.3 0")))
    assert "gap_graded" in codes(run("grading", points=curve("40 100", "10 52", "2 51", "0.6 50", "0.075 3")))
    assert not codes(run("grading", points=curve("40 100", "10 70", "2 45", "0.6 25", "0.075 3")))


def test_a_finer_sieve_cannot_pass_more():
    assert refused_at(run("grading", points=curve("2 50", "0.425 70"))) == "points.1.passing_pct"


def hydrometer(*trials, **more):
    readings = {"hydrometer": "151H", "meniscus": 0, "dry_mass_g": 50, "specific_gravity": 2.5} | more
    return run("hydrometer", **readings, trials=[{"temperature_c": 20} | trial for trial in trials])


def test_a_blank_of_one_division_is_not_taken_for_a_density():
    (trial,) = hydrometer({"minutes": 2, "reading": 16, "blank": 1.0})["results"]["trials"]
    assert trial["passing_pct"] == pytest.approx(100 * 2.5 / 1.5 * 15 / 50)
    assert trial["depth_cm"] == pytest.approx(16.295 - 0.2645 * 16)


def test_separate_corrections_stand_for_the_blank():
    trial = {"minutes": 2, "reading": 16, "temperature_correction": 0.5, "dispersant_correction": 2}
    assert hydrometer(trial, meniscus=0.5)["results"]["trials"][0]["passing_pct"] == pytest.approx(50)


def test_a_hydrometer_left_in_reads_deeper_at_first():
    trials = [{"minutes": minutes, "reading": 16, "blank": 1} for minutes in (1, 8)]
    early, late = hydrometer(*trials, left_in={"until_minutes": 4, "bulb_volume_cm3": 60, "cylinder_area_cm2": 30})[
        "results"
    ]["trials"]
    assert early["depth_cm"] - late["depth_cm"] == pytest.approx(1)


def test_readings_written_both_ways_are_refused():
    answer = hydrometer({"minutes": 1, "reading": 1.0195, "blank": 1}, {"minutes": 2, "reading": 14.5, "blank": 1})
    assert refused_at(answer) == "trials.0.reading"


def test_strength_is_read_at_the_strain_limit_when_still_rising():
    specimen = {"diameter_mm": 40, "length_mm": 100, "trials": table("deformation_mm ring_divisions", "10 50", "20 75")}
    answer = run("unconfined_compression", "ASTM", ring_factor_n_div=2, specimens=[specimen])
    assert answer["results"]["qu_kpa"] == pytest.approx((100 * 0.9 + 150 * 0.8) / 2 / 1.256637)


@pytest.mark.parametrize(("standard", "repeat", "cbr_pct"), [("IS", True, 100 * 2 / 20.15), ("BS", False, 10)])
def test_a_higher_5_mm_cbr_governs(standard, repeat, cbr_pct):
    answer = run("cbr", standard, trials=table("penetration_mm load_kn", "2.5 1", "5 2"))
    assert (answer["results"]["cbr_pct"], "repeat_needed" in codes(answer)) == (pytest.approx(cbr_pct), repeat)


@pytest.mark.parametrize(("optimum", "reported"), [(4.3, "4.4"), (7.3, "7.5"), (12.4, "12")])
def test_the_optimum_is_rounded_more_coarsely_as_it_rises(optimum, reported):
    trials = [{"water_content_pct": optimum + step, "dry_density_g_cm3": 1.9 - abs(step) / 50} for step in (-2, 0, 2)]
    assert run("compaction", trials=trials)["reported"]["optimum_water_content_pct"] == reported


def test_the_drawn_compaction_curve_passes_through_the_vertex():
    assert max(smooth([(8, 1.7), (11, 1.84), (14, 1.84), (17, 1.7)]), key=lambda point: point[1]) == pytest.approx(
        (12.5, 1.8575)
    )


def test_compaction_beyond_zero_air_voids_is_pointed_out():
    readings = all_methods()["compaction"].example  # 1.87 g/cm³ at 13.3 % needs G over 2.49
    assert ["over_saturated" in codes(run("compaction", **readings, specific_gravity=g)) for g in (2.4, 2.7)] == [
        True,
        False,
    ]


def test_indices_use_the_limits_as_they_are_reported():
    assert run("indices", liquid_limit_pct=40.4, plastic_limit_pct=20.6)["reported"]["plasticity_index"] == "19"
    assert (
        run("indices", liquid_limit_pct=40.44, by_cone=True, plastic_limit_pct=20.6)["reported"]["plasticity_index"]
        == "19.4"
    )


def test_settings_move_the_bands():
    readings = {"liquid_limit_pct": 46, "plastic_limit_pct": 30, "clay_pct": 12}  # Ip 16, activity 1.33
    usual, books = (
        run("indices", settings=one, **readings)["reported"]
        for one in (None, {"high_plasticity_above": 17, "active_above": 1.4})
    )
    assert (usual["plasticity"], usual["plasticity_band"], usual["activity_class"]) == ("high", "Ip > 14", "active")
    assert (books["plasticity"], books["activity_class"]) == ("medium", "normal")


@pytest.mark.parametrize(("water", "state"), [(51, "liquid"), (30, "plastic"), (15, "semi-solid"), (9, "solid")])
def test_the_state_follows_from_the_three_limits(water, state):
    answer = run("indices", liquid_limit_pct=50, plastic_limit_pct=20, shrinkage_limit_pct=10, water_content_pct=water)
    assert answer["reported"]["state"] == state


def test_a_class_gives_its_reasons_and_says_when_a_convention_decided():
    reasons = run("classify", gravel_pct=40, sand_pct=40, fines_pct=20, liquid_limit_pct=38, plastic_limit_pct=20)[
        "results"
    ]["reasons"]
    assert "by convention, a gravel" in reasons[1]
    assert "Ip 18 is above the A-line (13.14 at wL 38)" in reasons[-1]


def test_phase_values_that_disagree_are_named_and_no_others():
    message = run("phase", void_ratio=0.5, porosity_pct=50, specific_gravity=2.7)["errors"][0]["message"]
    assert "void ratio 0.5, porosity 50 %" in message
    assert "gravity" not in message


def test_phase_values_that_agree_within_their_rounding_are_accepted():
    answer = run(
        "phase", water_content_pct=20, specific_gravity=2.7, void_ratio=0.56, air_voids_pct=1.3
    )  # 0.02 / 1.56 is 1.28 %
    assert answer["results"]["saturation_pct"] == pytest.approx(96.4, abs=0.1)


@pytest.mark.parametrize(
    "values", [{"mass_g": 100, "dry_mass_g": 120}, {"dry_density_g_cm3": 2.8, "specific_gravity": 2.7}]
)
def test_an_impossible_soil_is_refused(values):
    assert run("phase", **values)["errors"][0]["message"].startswith("No soil has")
