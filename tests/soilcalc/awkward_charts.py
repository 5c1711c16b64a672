"""A chart of every kind, with crowded and awkward data."""

import math
import random

from soilcalc.charts.borehole import Level, describe_log
from soilcalc.charts.chart import Chart, Line, Note, Panel, Points
from soilcalc.charts.compaction import describe_compaction
from soilcalc.charts.frame import Frame, linear_axis
from soilcalc.charts.grading import NamedCurve, describe_grading, describe_gradings
from soilcalc.charts.lines import describe_calibration, describe_cone, describe_flow_curve
from soilcalc.charts.phase import describe_phases
from soilcalc.charts.plasticity import Limits, describe_plasticity
from soilcalc.charts.site import Spot, describe_control, describe_plan
from soilcalc.charts.strength import describe_cbr, describe_stress_strain
from soilcalc.registry import all_methods
from soilcalc.standards import Standard

NAMES = ["क्षेत्र कुआँ 1", "சென்னை கிணறு", "బావి 3", r"$\frac{a$ <b>&", "_BH--4", "WWWWWWWWWWWWWW", "BH\n7"]
SIZES_MM = (0.002, 0.02, 0.075, 0.15, 0.3, 0.6, 1.18, 2.36, 4.75, 10, 20, 40)


def _example(key):
    method = all_methods()[key]
    return method.run(method.example).results


def _curve(middle_mm):
    return [(size, 100 / (1 + (middle_mm / size) ** 0.9)) for size in SIZES_MM]


def _mohr_circle():
    circle = [(150 + 100 * math.cos(turn * math.pi / 40), 100 * math.sin(turn * math.pi / 40)) for turn in range(41)]
    x = linear_axis("Normal stress", [0, 300], pad=0, unit="kPa")
    y = linear_axis("Shear stress", [0, 150], pad=0, unit="kPa")
    marks = [Line(circle), Line([(0, 20), (400, 250)], dash="6 3"), Points([(150, 100)]), Note("Top", (150, 100))]
    return Chart("Mohr circle", [Panel(Frame(x, y).to_one_scale(), marks)])


def awkward_charts():
    chance = random.Random(1)
    steep = [(0.075, 2), (0.3, 4), (0.425, 28), (0.6, 97), (0.7, 99), (2, 100)]
    uniform = {"points": [{"size_mm": size, "passing_pct": passing} for size, passing in steep]}
    uniform |= {"d10_mm": 0.327, "d30_mm": 0.429, "d60_mm": 0.499}
    envelope = [(0.075, 0, 10), (0.425, 10, 30), (4.75, 35, 70), (20, 70, 100)]
    compaction = _example("compaction")
    compaction["trials"].append({"water_content_pct": 11, "dry_density_g_cm3": 1.7, "excluded": True})
    curves = [NamedCurve(name, name, "", _curve(0.01 * 3**index)) for index, name in enumerate(NAMES)]
    soils = [Limits(limit, 0.73 * (limit - 20) + chance.uniform(-4, 12)) for limit in range(26, 90)]
    spots = [Spot(512000 + chance.gauss(0, 60), 2104000 + chance.gauss(0, 30), f"BH {n}") for n in range(60)]
    spots += [Spot(511800 + 55 * index, 2104090, name) for index, name in enumerate(NAMES)]
    fill = [Spot(739000 + n, 94 + n * 7 % 9, f"T{n}", fails=n * 7 % 9 < 3) for n in range(60)]
    symbols = ["GW", "SM", "ML", "CI", "OH", "Pt", "", "GW-GM", "CL-ML"] * 2
    levels = [
        Level(n * n / 25, n * n / 25 + 0.45, f"S{n}", symbol, "", 15 + n, 40 + 2 * n, 20, 1.5 + n / 50, 5 * n)
        for n, symbol in enumerate(symbols)
    ]
    return {
        "grading": describe_grading(uniform, Standard.IS, envelope),
        "gradings": describe_gradings(curves, Standard.BS),
        "soils": describe_plasticity(soils, Standard.IS, large=True),
        "plan": describe_plan(spots),
        "control": describe_control(fill, 97, by_date=True),
        "log": describe_log("BH 1", levels, 2.5),
        "plasticity": describe_plasticity([Limits(42, 23)], Standard.IS),
        "plasticity_bs": describe_plasticity([Limits(150, 80)], Standard.BS),
        "flow": describe_flow_curve(_example("casagrande"), Standard.IS),
        "cone": describe_cone(_example("cone_penetration"), Standard.IS),
        "calibration": describe_calibration(_example("hydrometer_calibration"), Standard.IS),
        "compaction": describe_compaction(compaction, Standard.IS),
        "cbr": describe_cbr(_example("cbr"), Standard.IS),
        "stress": describe_stress_strain(_example("unconfined_compression"), Standard.IS),
        "phases": describe_phases({"porosity_pct": 3, "saturation_pct": 60, "dry_density_g_cm3": 2.6}, Standard.IS),
        "mohr": _mohr_circle(),
    }
