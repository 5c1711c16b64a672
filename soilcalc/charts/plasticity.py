"""The plasticity chart, with each standard's own bands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from soilcalc.charts.frame import FAINT, INK, Axis, Frame
from soilcalc.charts.plot import ACCENT, Plot
from soilcalc.standards import Standard

BANDS = {
    Standard.IS: ((35, 50), "LIH"),
    Standard.ASTM: ((50,), "LH"),
    Standard.BS: ((35, 50, 70, 90), "LIHVE"),
}


@dataclass(frozen=True)
class Limits:
    liquid_limit_pct: float
    plasticity_index: float
    name: str = ""
    url: str = ""


def _a_line(limit: float) -> float:
    return 0.73 * (limit - 20)


def _u_line(limit: float) -> float:
    return 0.9 * (limit - 8)


def plasticity_chart(soils: Sequence[Limits], standard: Standard, *, large: bool = False) -> str | None:
    if not soils:
        return None
    needed = max(max(soil.liquid_limit_pct, soil.plasticity_index / 0.6) for soil in soils) * 1.02
    step = next(step for step in (10, 20, 50, 100, 200, 500, 1000, 2000) if step * 10 >= needed or step == 2000)
    right = max(100, math.ceil(needed / step) * step)
    top = math.ceil(0.6 * right / step) * step
    x = Axis("Liquid limit wL (%)", 0, right, tuple(range(0, right + 1, step)))
    y = Axis("Plasticity index Ip", 0, top, tuple(range(0, top + 1, step)))
    plot = Plot("Plasticity chart", Frame(x, y, *((700, 420) if large else (420, 300))))
    _rule(plot, standard, right, top)
    for soil in soils:
        at = plot.at(soil.liquid_limit_pct, soil.plasticity_index)
        plot.marker(*at, "circle", ACCENT, 4.4 if len(soils) == 1 else 3, hollow=len(soils) > 30)
        if soil.name:
            plot.name_last(soil.name, soil.url)
    if len(soils) == 1:
        plot.tag(
            plot.left + 8,
            plot.top + 17,
            f"wL = {soil.liquid_limit_pct:g}, Ip = {soil.plasticity_index:g}",
            colour=ACCENT,
        )
    return plot.svg()


def _rule(plot: Plot, standard: Standard, right: float, top: float) -> None:
    a_end, u_end = min(right, 20 + top / 0.73), min(right, 8 + top / 0.9)
    hatch = plot.pattern("zone", "M0 4L4 0", 4)
    plot.line([(8 + 4 / 0.9, 4), (20 + 4 / 0.73, 4), (20 + 7 / 0.73, 7), (8 + 7 / 0.9, 7)], INK, 0.8, fill=hatch)
    plot.line([(20, 0), (a_end, _a_line(a_end))], INK, 1.3)
    plot.line([(8, 0), (u_end, _u_line(u_end))], FAINT, 1, "6 3")
    for name, line, limit in (("A-line", _a_line, a_end * 0.84), ("U-line", _u_line, u_end * 0.88)):
        (x0, y0), (x1, y1) = plot.at(limit - 5, line(limit - 5)), plot.at(limit, line(limit))
        plot.write(x1 - 3, y1 - 4, name, "middle", FAINT, 10, math.degrees(math.atan2(y1 - y0, x1 - x0)))
    bounds, letters = BANDS[standard]
    for bound in bounds:
        plot.line([(bound, 0), (bound, min(top, _u_line(bound)))], INK, 0.9)
    if right > 200:
        return  # the bands are too narrow for their names
    edges = (22, *bounds, min(right, bounds[-1] + 40))
    for letter, low, high in zip(letters, edges, edges[1:], strict=False):
        middle = (low + high) / 2
        clay = min((_a_line(middle) + _u_line(middle)) / 2, top * 0.96) if middle > 30 else 12.5
        if clay > _a_line(middle) + 1:
            plot.write(*plot.at(middle, clay - 1), f"C{letter}", "middle", FAINT)
        organic = f", O{letter}" if standard is not Standard.BS and letter != "L" and right == 100 else ""
        silt_at = (middle, _a_line(middle) * 0.36) if middle > 30 else (31, 1)
        if standard is Standard.ASTM and letter == "L":
            silt_at, organic = (41, 4), ", OL"
        plot.write(*plot.at(*silt_at), f"M{letter}{organic}", "middle", FAINT, 10 if organic else 11)
    if standard is not Standard.BS and right == 100:
        x, y = plot.at(11.5, 4.6)
        plot.write(x, y, "CL-ML", "end", FAINT, 10)
