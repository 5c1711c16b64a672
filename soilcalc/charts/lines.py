"""Charts of a straight line through trials: the flow curve, the cone, and a hydrometer's calibration."""

import math
from collections.abc import Callable
from decimal import Decimal

from soilcalc.charts.chart import Chart, Line, Mark, Note, Panel, Points, read_off
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import Axis, Frame, linear_axis
from soilcalc.charts.inline import as_svg
from soilcalc.errors import Json
from soilcalc.rounding import TENTH, WHOLE, Rounding, UnderIS
from soilcalc.standards import Standard

CONE_ROUNDING = UnderIS(TENTH, WHOLE)


def _limit_chart(
    title: str, results: Json, x: Axis, key: str, at: float, fitted: Callable[[float], float] | None, limit: str
) -> Chart:
    points = [(trial[key], trial["water_content_pct"]) for trial in results["trials"]]
    ends = [min(at, *(x for x, _ in points)) / 1.08, max(at, *(x for x, _ in points)) * 1.08]
    line = [(end, fitted(end)) for end in (max(ends[0], x.low), min(ends[1], x.high))] if fitted else []
    contents = [results["liquid_limit_pct"], *(w for _, w in points + line)]
    frame = Frame(x, linear_axis("Water content", contents, least_span=7, steps=5, unit="%"))
    marks: list[Mark] = [
        Line(line),
        Points(points),
        *read_off(frame, at, results["liquid_limit_pct"]),
        Note(limit, "top right" if key == "blows" else "top left"),
    ]
    return Chart(title, [Panel(frame, marks)])


def _limit_text(results: Json, rounding: Rounding, standard: Standard, where: str) -> str:
    return f"wL = {rounding(Decimal(str(results['liquid_limit_pct'])), standard)} % at {where}"


def flow_curve(results: Json, standard: Standard) -> str | None:
    return as_svg(describe_flow_curve(results, standard))


def describe_flow_curve(results: Json, standard: Standard) -> Chart | None:
    if not results.get("trials") or results.get("liquid_limit_pct") is None:
        return None
    blows = [trial["blows"] for trial in results["trials"]]
    low, high = 10 if min(blows) >= 10 else 1, next(top for top in (50, 100, 1000) if max(blows) <= top)
    usual = (10, 15, 20, 25, 30, 40, 50, 70, 100) if high / low <= 10 else (1, 2, 5, 10, 25, 50, 100, 1000)
    ticks = tuple(tick for tick in usual if low <= tick <= high)
    x = Axis(
        "Number of blows (log scale)", low, high, ticks, tuple(range(11, 30)) if high / low <= 10 else (), log=True
    )

    def fitted(count: float) -> float:
        return float(results["liquid_limit_pct"] - results["flow_index"] * math.log10(count / 25))

    has_line = results.get("flow_index") is not None
    limit = _limit_text(results, WHOLE, standard, "25 blows")
    return _limit_chart("Flow curve", results, x, "blows", 25, fitted if has_line else None, limit)


def cone_chart(results: Json, standard: Standard) -> str | None:
    return as_svg(describe_cone(results, standard))


def describe_cone(results: Json, standard: Standard) -> Chart | None:
    if not results.get("trials") or results.get("liquid_limit_pct") is None:
        return None
    depths_mm = [trial["penetration_mm"] for trial in results["trials"]]
    x = linear_axis("Penetration", [12, 28, *depths_mm], steps=8, pad=0, unit="mm")

    def fitted(depth_mm: float) -> float:
        return float(results["liquid_limit_pct"] + results["slope_pct_mm"] * (depth_mm - 20))

    has_line = results.get("slope_pct_mm") is not None
    limit = _limit_text(results, CONE_ROUNDING, standard, "20 mm")
    return _limit_chart("Cone penetration", results, x, "penetration_mm", 20, fitted if has_line else None, limit)


def calibration_chart(results: Json, standard: Standard) -> str:
    return as_svg(describe_calibration(results, standard))


def describe_calibration(results: Json, standard: Standard) -> Chart:
    marks = sorted((mark["reading"], mark["depth_cm"]) for mark in results["marks"])
    x = linear_axis("Reading", (reading for reading, _ in marks))
    y = linear_axis("Effective depth", (depth_cm for _, depth_cm in marks), unit="cm")
    return Chart("Hydrometer calibration", [Panel(Frame(x, y), [Line(marks), Points(marks)])])


FLOW_CURVE = MethodChart("flow_curve", "Flow curve", describe_flow_curve)
CONE_LINE = MethodChart("cone", "Cone penetration", describe_cone)
CALIBRATION_LINE = MethodChart("calibration", "Hydrometer calibration", describe_calibration)
