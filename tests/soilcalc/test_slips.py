"""What no soil gives is refused or doubted, and what real soils give is not."""

from decimal import Decimal

import pytest

from soilcalc.layout import find, flatten, layout
from soilcalc.method import Run, table
from soilcalc.registry import all_methods, orderable_methods
from soilcalc.standards import Standard
from soilcalc.typed import nest
from tests.soilcalc.test_methods import codes, run

FACTORS = [Decimal(factor) for factor in ("10", "100", "1000", "0.1", "0.01", "0.001")]
# The widest that real soils reach, written apart from the methods' own ranges.
REAL = {
    "water_content_pct": (0, 2000),
    "specific_gravity": (1.2, 4),
    "liquid_limit_pct": (10, 1000),
    "oven_dried_liquid_limit_pct": (10, 1000),
    "plastic_limit_pct": (5, 600),
    "shrinkage_limit_pct": (2, 100),
    "bulk_density_g_cm3": (0.9, 2.7),
    "dry_density_g_cm3": (0.05, 2.6),
    "max_dry_density_g_cm3": (0.5, 2.6),
    "optimum_water_content_pct": (2, 100),
    "relative_density_pct": (-50, 150),
    "cbr_pct": (0.3, 300),
    "swell_pct": (-10, 50),
    "qu_kpa": (1, 5000),
    "sensitivity": (1, 500),
    "free_swell_pct": (-50, 2000),
    "mass_loss_pct": (-1, 10),
    "clay_pct": (0, 100),
    "d60_mm": (0.0005, 300),
}


def is_doubted(answer):
    return "errors" in answer or "unusual_value" in codes(answer)


def slips(method):
    """The example with each number, and each column of numbers, scaled by each factor."""
    nodes = layout(method.readings)
    cells = flatten(nodes, method.example)
    columns = {}
    for path in cells:
        if find(nodes, path).kind == "number":
            columns.setdefault(".".join(part for part in path.split(".") if not part.isdigit()), []).append(path)
    for paths in columns.values():
        for slipped in dict.fromkeys([tuple(paths), *((path,) for path in paths)]):
            for factor in FACTORS:
                scaled = {path: f"{Decimal(cells[path]) * factor:f}" for path in slipped}
                yield slipped, factor, run(method.key, **nest(nodes, cells | scaled))


@pytest.mark.parametrize("method", orderable_methods(), ids=lambda method: method.key)
def test_a_slipped_decimal_point_is_doubted_unless_it_leaves_a_real_soil(method):
    assert not is_doubted(run(method.key, **method.example))
    for slipped, factor, answer in slips(method):
        if is_doubted(answer):
            continue
        for key, (low, high) in REAL.items():
            value = answer["results"].get(key)
            assert value is None or low <= value <= high, (slipped, factor, key)


@pytest.mark.parametrize(
    ("method", "readings"),
    [
        ("water_content", {"tins": table("tin_g wet_g dry_g", "20 90 30")}),
        ("casagrande", {"trials": table("blows water_content_pct", "34 385", "28 395", "22 408", "17 422")}),
        ("cbr", {"trials": table("penetration_mm load_kn", "2.5 0.108", "5 0.15")}),
        ("cbr", {"trials": table("penetration_mm load_kn", "2.5 20.2", "5 29")}),
        (
            "core_cutter",
            {"volume_cm3": 1000, "trials": table("cutter_g with_soil_g water_content_pct", "900 1930 600")},
        ),
    ],
    ids=["peat", "bentonite", "soft clay", "crushed rock", "peat in place"],
)
def test_an_extreme_but_real_soil_is_not_doubted(method, readings):
    assert not is_doubted(run(method, **readings))


def test_the_doubt_names_the_likely_slip():
    answer = run("core_cutter", volume_cm3=1000, trials=table("cutter_g with_soil_g water_content_pct", "1 3 12"))
    assert "Were these masses in kg?" in answer["warnings"][0]["message"]


def test_another_laboratory_s_result_is_doubted_too():
    outcome = all_methods()["compaction"].outcome({"max_dry_density_g_cm3": Decimal("18.2")}, Run(Standard.BS))
    assert codes(outcome.as_json()) == {"unusual_value"}


@pytest.mark.parametrize(("maximum", "compaction_pct"), [("1.98", "97.1"), ("1.984", "96.9")])
def test_the_degree_of_compaction_follows_from_the_printed_figures(maximum, compaction_pct):
    trials = table("cutter_g with_soil_g water_content_pct", "1000 3114.86 10")  # 1.9226 g/cm³ dry
    answer = run("core_cutter", volume_cm3=1000, max_dry_density_g_cm3=maximum, trials=trials)
    reported = answer["reported"]
    assert (reported["dry_density_g_cm3"], reported["dry_density_g_cm3_printed"]) == ("1.92", "1.923")
    assert reported.get("max_dry_density_g_cm3_printed", reported["max_dry_density_g_cm3"]) == maximum
    assert reported["compaction_pct"] == compaction_pct
    assert answer["results"]["compaction_pct"] == pytest.approx(192.26 / float(maximum))


def test_strengths_are_printed_finely_enough_to_give_the_sensitivity_s_class():
    def specimen(state, load_n):  # 0.756 kPa for each newton
        trials = table("deformation_mm load_n", f"4 {load_n}")
        return {"state": state, "diameter_mm": 40, "length_mm": 80, "trials": trials}

    specimens = [specimen("undisturbed", 55), specimen("remoulded", 13.8)]  # 42 / 10 would be "sensitive"
    reported = run("unconfined_compression", specimens=specimens)["reported"]
    assert (reported["qu_kpa_printed"], reported["remoulded_qu_kpa_printed"]) == ("41.6", "10.4")
    assert reported["sensitivity_class"] == "medium"


def test_the_coefficients_of_the_part_without_cobbles_are_given():
    points = table("size_mm passing_pct", "150 100", "75 80", "20 48", "5 24", "0.5 8", "0.075 2")
    results = run("grading", "ASTM", points=points)["results"]
    assert (results["cu_without_cobbles"], results["cc_without_cobbles"]) == (40, 2.5)
