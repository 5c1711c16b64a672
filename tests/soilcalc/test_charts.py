import math
import re
from xml.etree import ElementTree

import pytest

from soilcalc.charts.borehole import Level, borehole_log
from soilcalc.charts.chart import Handle, Line, Points
from soilcalc.charts.compaction import describe_compaction
from soilcalc.charts.grading import NamedCurve, grading_chart, overlaid_gradings
from soilcalc.charts.plasticity import Limits, plasticity_chart
from soilcalc.charts.site import Spot, site_plan
from soilcalc.charts.strength import cbr_chart, describe_cbr
from soilcalc.standards import Standard

SVG = "{http://www.w3.org/2000/svg}"


def texts(svg):
    return {element.text: element for element in ElementTree.fromstring(svg).iter(f"{SVG}text")}


def markers(svg):
    return [tuple(map(float, found)) for found in re.findall(r"translate\(([\d.]+) ([\d.]+)\) scale", svg)]


def test_a_point_stands_where_the_frames_log_axis_says():
    svg = grading_chart({"points": [{"size_mm": 2, "passing_pct": 50}]}, Standard.IS)
    at_1, at_10 = (float(texts(svg)[label].get("x")) for label in ("1", "10"))
    assert markers(svg)[0][0] == pytest.approx(at_1 + (at_10 - at_1) * math.log10(2), abs=0.1)


def test_a_point_stands_on_the_grid_lines_of_its_values():
    svg = plasticity_chart([Limits(70, 40)], Standard.IS)
    labels = list(ElementTree.fromstring(svg).iter(f"{SVG}text"))
    across = next(float(one.get("x")) for one in labels if (one.text, one.get("text-anchor")) == ("70", "middle"))
    baseline = next(float(one.get("y")) for one in labels if (one.text, one.get("text-anchor")) == ("40", "end"))
    ((x, y),) = markers(svg)
    assert (x, y) == (pytest.approx(across, abs=0.1), pytest.approx(baseline - 4, abs=0.1))
    assert any(abs(float(rule) - x) < 0.1 for rule in re.findall(r"M([\d.]+) [\d.]+V", svg))
    assert any(abs(float(rule) - y) < 0.1 for rule in re.findall(r"M[\d.]+ ([\d.]+)H", svg))


@pytest.mark.parametrize(
    ("standard", "has", "lacks"), [("IS", "CI", "CV"), ("ASTM", "CH", "CI"), ("BS", "CV", "CL-ML")]
)
def test_the_plasticity_chart_has_its_standards_own_bands(standard, has, lacks):
    labels = texts(plasticity_chart([Limits(40, 20)], Standard(standard)))
    assert {has, "A-line", "U-line"} <= labels.keys()
    assert lacks not in labels


def test_the_plan_has_one_scale_both_ways():
    (x0, y0), (x1, _), (_, y2) = markers(site_plan([Spot(0, 0, "A"), Spot(100, 0, "B"), Spot(0, 100, "C")]))
    assert x1 - x0 == pytest.approx(y0 - y2, abs=0.2)


def test_users_text_stays_text_in_a_chart():
    name = '<script>$x$ & "y"'
    assert name in texts(overlaid_gradings([NamedCurve(name, name, "", [(1, 50), (2, 60)], '/"><b')], Standard.IS))


def test_two_hundred_curves_are_keyed_by_class():
    curves = [NamedCurve(f"S{n}", f"S{n}", "CH" if n % 2 else "SM", [(1, n / 4), (2, 60)]) for n in range(200)]
    labels = texts(overlaid_gradings(curves, Standard.IS))
    assert {"CH", "SM"} <= labels.keys()
    assert "S7" not in labels


def trials(*pairs):
    return [{"water_content_pct": water, "dry_density_g_cm3": dry} for water, dry in pairs]


def compaction_marks(results):
    marks = describe_compaction(results, Standard.IS).panels[0].marks
    (curve,) = (mark.points for mark in marks if isinstance(mark, Line) and not mark.dash)
    return curve, {mark.shape: mark.points for mark in marks if isinstance(mark, Points)}


def test_the_compaction_curve_passes_through_merged_trials_and_not_through_one_left_out():
    results = {
        "trials": [*trials((8, 1.8), (9.9, 1.89), (10.1, 1.91), (12, 1.8)), trials((11, 1.5))[0] | {"excluded": True}],
        "curve": trials((8, 1.8), (10, 1.9), (12, 1.8)),
        "optimum_water_content_pct": 10,
        "max_dry_density_g_cm3": 1.9,
    }
    curve, points = compaction_marks(results)
    assert [dry for _, dry in curve] == pytest.approx([1.9 - 0.025 * (water - 10) ** 2 for water, _ in curve])
    assert (len(points["circle"]), points["cross"]) == (4, [(11, 1.5)])


def test_compaction_results_with_no_curve_are_joined_trial_to_trial():
    curve, points = compaction_marks({"trials": trials((10, 1.9), (8, 1.8))})
    assert (curve, points["cross"]) == ([(8, 1.8), (10, 1.9)], [])


def test_a_sands_curve_passes_through_its_moist_peak():
    results = {"trials": trials((0, 1.8), (2, 1.75), (6, 1.6), (10, 1.7), (12, 1.72), (14, 1.66))}
    curve, _ = compaction_marks(results | {"optimum_water_content_pct": 11.5, "max_dry_density_g_cm3": 1.7225})
    assert (11.5, 1.7225) in [pytest.approx(point) for point in curve]


def test_a_cbr_origin_that_the_engineer_set_is_marked_without_a_tangent():
    results = {"trials": [{"penetration_mm": 5, "load_kn": 2}], "marks": [], "tangent": None, "origin_mm": 0.8}
    marks = describe_cbr(results, Standard.IS).panels[0].marks
    assert [mark.at for mark in marks if isinstance(mark, Handle)] == [(0.8, 0)]
    assert "Origin set by the engineer at 0.80 mm" in texts(cbr_chart(results, Standard.IS))


def test_a_class_at_ground_level_is_named_and_not_hidden_by_an_unclassified_sample():
    svg = borehole_log("BH1", [Level(0, None, "first", "CH"), Level(0, None, "second"), Level(30, 31, "deep")])
    assert "CH" in texts(svg)
    assert svg.index("second: not classified") < svg.index("first: CH")
