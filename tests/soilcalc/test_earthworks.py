"""Oversize, water from optimum, a whole CBR sheet, and the smaller earthworks readings. Sums are worked by hand."""

import pytest

from soilcalc.interface import calculate
from soilcalc.registry import all_methods
from tests.cast import cbr, core, peak_at


def worked(method, readings, standard="IS"):
    return calculate({"method": method, "standard": standard, "readings": readings})


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def fields(answer):
    return [error["field"] for error in answer["errors"]]


def test_oversize_raises_the_maximum_and_dries_the_optimum():
    answer = worked("compaction", peak_at(1.86) | {"oversize_pct": 20})
    # 100 / (80 / 1.86 + 20 / 2.65), and 0.8 × 10 + 0.2 × 2
    assert answer["results"]["corrected_max_dry_density_g_cm3"] == pytest.approx(1.97793, abs=1e-5)
    assert answer["results"]["corrected_optimum_water_content_pct"] == pytest.approx(8.4)
    assert answer["reported"]["max_dry_density_g_cm3"] == "1.86"
    assert answer["reported"]["oversize_specific_gravity_band"] == "assumed"
    assert codes(answer) == []


@pytest.mark.parametrize(("oversize_pct", "warned"), [(30, []), (30.1, ["out_of_range"]), (0.2, ["unusual_value"])])
def test_oversize_has_its_range(oversize_pct, warned):
    stones = {"oversize_pct": oversize_pct, "oversize_specific_gravity": 2.8}
    answer = worked("compaction", peak_at(1.86) | stones)
    assert codes(answer) == warned
    assert "oversize_specific_gravity_band" not in answer["reported"]


def test_a_stony_fill_at_92_is_not_certified_at_98():
    plain, stony = (worked("core_cutter", core(1.817, max_dry_density_g_cm3=1.86, oversize_pct=p)) for p in (0, 20))
    assert (plain["reported"]["compaction_pct"], stony["reported"]["compaction_pct"]) == ("97.7", "91.9")
    assert stony["reported"]["corrected_max_dry_density_g_cm3_printed"] == "1.978"  # 1.817 / 1.978 is 91.9 %


@pytest.mark.parametrize("method", ["core_cutter", "sand_replacement", "nuclear_gauge", "compaction"])
def test_impossible_or_half_given_oversize_is_refused(method):
    example = all_methods()[method].example
    assert fields(worked(method, example | {"oversize_pct": 100})) == ["oversize_pct"]
    assert fields(worked(method, example | {"oversize_specific_gravity": 2.7})) == ["oversize_pct"]


def test_water_is_set_against_the_optimum_as_both_are_printed():
    answer = worked("core_cutter", core(1.8, optimum_water_content_pct="13.5"))
    assert answer["results"]["water_from_optimum_pct"] == pytest.approx(-3.5)
    assert (answer["reported"]["water_content_pct_printed"], answer["reported"]["water_from_optimum_pct"]) == (
        "10.0",
        "-3.5",
    )
    stony = worked("core_cutter", core(1.8, optimum_water_content_pct=12, oversize_pct=25))
    assert stony["reported"]["water_from_optimum_pct"] == "0.5"  # 10 − (0.75 × 12 + 0.25 × 2)


def test_a_meter_reads_on_wet_mass_and_a_gauge_on_dry():
    trial = {"cutter_g": 1000, "with_soil_g": 3000, "wet_basis_pct": 20}
    by_meter = worked("core_cutter", {"volume_cm3": 1000, "trials": [trial]})["results"]
    by_gauge = worked("nuclear_gauge", {"trials": [{"bulk_density_g_cm3": 2, "water_content_pct": 25}]})["results"]
    for results in (by_meter, by_gauge):
        assert (results["water_content_pct"], results["dry_density_g_cm3"]) == pytest.approx((25, 1.6))


def moulds(*pairs, **more):
    return {"specimens": [cbr(ratio, moulding_dry_density_g_cm3=density) for density, ratio in pairs]} | more


THREE = ((1.9, 12), (1.7, 4), (1.8, 7))


@pytest.mark.parametrize(("design_pct", "ratio"), [(92.5, 9.5), (85, 4), (95, 12), (84, None), (96, None)])
def test_a_cbr_is_read_at_the_design_density_and_never_beyond_the_moulds(design_pct, ratio):
    answer = worked("cbr", moulds(*THREE, max_dry_density_g_cm3=2, design_compaction_pct=design_pct))
    assert answer["results"]["cbr_pct"] == (ratio and pytest.approx(ratio))
    assert codes(answer) == ([] if ratio else ["not_bracketed"])


@pytest.mark.parametrize(
    ("ratios", "is_repeated"),
    [((3, 5), False), ((2.9, 5.1), True), ((3, 7), False), ((8, 12), False), ((7.9, 12.1), True), ((35, 45), False)],
)
def test_a_mould_far_from_the_mean_asks_for_a_repeat(ratios, is_repeated):
    answer = worked("cbr", {"specimens": [cbr(ratio) for ratio in ratios]})
    assert answer["results"]["cbr_pct"] == pytest.approx(sum(ratios) / 2)
    assert ("repeat_needed" in codes(answer)) == is_repeated


def test_a_mould_is_weighed_and_its_swell_read_from_a_dial():
    state = {"mould_g": 6000, "with_soil_g": 10455, "volume_cm3": 2250, "tin_g": 20, "wet_g": 75, "dry_g": 70}
    mould = cbr(6, initial_dial_mm=1.5, final_dial_mm=4, **state)
    results = worked("cbr", {"specimens": [mould, cbr(30, excluded=True)], "height_mm": 125})["results"]
    first = results["specimens"][0]
    assert (first["moulding_water_content_pct"], first["moulding_dry_density_g_cm3"]) == pytest.approx((10, 1.8))
    assert (results["swell_pct"], results["cbr_pct"]) == pytest.approx((2, 6))


@pytest.mark.parametrize(
    ("readings", "field"),
    [
        (moulds(*THREE, design_compaction_pct=97), "max_dry_density_g_cm3"),
        (cbr(5, design_compaction_pct=97, max_dry_density_g_cm3=2), "design_compaction_pct"),
        ({"specimens": [cbr(5)], "design_compaction_pct": 97, "max_dry_density_g_cm3": 2}, "specimens.0.mould_g"),
        ({"specimens": [cbr(5), cbr(5, initial_dial_mm=1)]}, "specimens.1.final_dial_mm"),
        ({"specimens": [cbr(5, swell_mm=1)]}, "height_mm"),
        ({"specimens": [cbr(5, mould_g=6000, with_soil_g=10000, volume_cm3=2250)]}, "specimens.0.tin_g"),
        (cbr(5) | {"specimens": [cbr(5)]}, "specimens"),
    ],
)
def test_a_sheet_of_moulds_says_what_it_lacks(readings, field):
    assert fields(worked("cbr", readings)) == [field]


def test_a_warning_names_its_mould():
    unzeroed = cbr(6)
    unzeroed["trials"].insert(0, {"penetration_mm": 0, "load_kn": 0.01})
    (warning,) = worked("cbr", {"specimens": [cbr(6), unzeroed]})["warnings"]
    assert (warning["code"], warning["message"][:8]) == ("not_zeroed", "Mould 2:")


def test_an_air_dry_specimen_counts_only_its_solids():
    sheet = {"hydrometer": "152H", "meniscus": 0, "specific_gravity": 2.65, "air_dry_mass_g": 52.5}
    sheet["trials"] = [{"minutes": 2, "reading": 45, "blank": 5, "temperature_c": 20}]
    (point,) = worked("hydrometer", sheet | {"hygroscopic_pct": 5})["results"]["points"]
    assert point["passing_pct"] == pytest.approx(80, abs=0.01)  # 40 g of 50
    assert fields(worked("hydrometer", sheet)) == ["hygroscopic_pct"]


def test_a_compression_specimen_has_its_densities():
    trials = [{"deformation_mm": mm, "load_n": n} for mm, n in ((1, 60), (2, 100), (4, 90))]
    specimen = {"diameter_mm": 40, "length_mm": 80, "mass_g": 201.06, "water_content_pct": 25, "trials": trials}
    (found,) = worked("unconfined_compression", {"specimens": [specimen]})["results"]["specimens"]
    assert (found["bulk_density_g_cm3"], found["dry_density_g_cm3"]) == pytest.approx((2, 1.6), abs=1e-4)  # 100.53 cm³
