"""Charts of a straight line through trials: the flow curve, the cone, and a hydrometer's calibration."""

import math
from collections.abc import Callable
from decimal import Decimal

from soilcalc.charts.frame import Axis, Frame, linear_axis
from soilcalc.charts.plot import Plot
from soilcalc.errors import Json
from soilcalc.rounding import TENTH, WHOLE, Rounding, UnderIS
from soilcalc.standards import Standard

CONE_ROUNDING = UnderIS(TENTH, WHOLE)


def _limit_chart(
    title: str, results: Json, x: Axis, key: str, at: float, fitted: Callable[[float], float] | None, limit: str
) -> str:
    points = [(trial[key], trial["water_content_pct"]) for trial in results["trials"]]
    ends = [min(at, *(x for x, _ in points)) / 1.08, max(at, *(x for x, _ in points)) * 1.08]
    line = [(end, fitted(end)) for end in (max(ends[0], x.low), min(ends[1], x.high))] if fitted else []
    contents = [results["liquid_limit_pct"], *(w for _, w in points + line)]
    plot = Plot(title, Frame(x, linear_axis("Water content (%)", contents, least_span=7, steps=5)))
    if line:
        plot.line(line)
    plot.points(points)
    plot.read_off(at, results["liquid_limit_pct"])
    if key == "blows":
        plot.tag(plot.right - 8, plot.top + 17, limit, "end")
    else:
        plot.tag(plot.left + 8, plot.top + 17, limit)
    return plot.svg()


def _limit_text(results: Json, rounding: Rounding, standard: Standard, where: str) -> str:
    return f"wL = {rounding(Decimal(str(results['liquid_limit_pct'])), standard)} % at {where}"


def flow_curve(results: Json, standard: Standard) -> str | None:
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
    if not results.get("trials") or results.get("liquid_limit_pct") is None:
        return None
    x = linear_axis(
        "Penetration (mm)", [12, 28, *(trial["penetration_mm"] for trial in results["trials"])], steps=8, pad=0
    )

    def fitted(depth_mm: float) -> float:
        return float(results["liquid_limit_pct"] + results["slope_pct_mm"] * (depth_mm - 20))

    has_line = results.get("slope_pct_mm") is not None
    limit = _limit_text(results, CONE_ROUNDING, standard, "20 mm")
    return _limit_chart("Cone penetration", results, x, "penetration_mm", 20, fitted if has_line else None, limit)


def calibration_chart(results: Json, standard: Standard) -> str:
    marks = sorted((mark["reading"], mark["depth_cm"]) for mark in results["marks"])
    x, y = linear_axis("Reading", (r for r, _ in marks)), linear_axis("Effective depth (cm)", (d for _, d in marks))
    plot = Plot("Hydrometer calibration", Frame(x, y))
    plot.line(marks)
    plot.points(marks)
    return plot.svg()
