"""The plasticity chart, with each standard's own bands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from soilcalc.charts.chart import Band, Chart, Line, Link, Mark, Note, Panel, Points
from soilcalc.charts.frame import FAINT, INK, Axis, Frame
from soilcalc.charts.inline import as_svg
from soilcalc.charts.plot import ACCENT, XY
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
    return as_svg(describe_plasticity(soils, standard, large=large))


def describe_plasticity(soils: Sequence[Limits], standard: Standard, *, large: bool = False) -> Chart | None:
    if not soils:
        return None
    needed = max(max(soil.liquid_limit_pct, soil.plasticity_index / 0.6) for soil in soils) * 1.02
    step = next(step for step in (10, 20, 50, 100, 200, 500, 1000, 2000) if step * 10 >= needed or step == 2000)
    right = max(100, math.ceil(needed / step) * step)
    top = math.ceil(0.6 * right / step) * step
    x = Axis("Liquid limit wL", 0, right, tuple(range(0, right + 1, step)), unit="%")
    y = Axis("Plasticity index Ip", 0, top, tuple(range(0, top + 1, step)))
    frame = Frame(x, y, 700, 420) if large else Frame(x, y)
    if standard not in BANDS:
        standard = Standard.ASTM
    marks = _rules(standard, right, top)
    if right <= 200:  # beyond that, the bands are too narrow for their names
        marks += _band_names(standard, right, top)
    points = [(soil.liquid_limit_pct, soil.plasticity_index) for soil in soils]
    links = [Link(soil.name, soil.url) for soil in soils]
    marks.append(Points(points, size=4.4 if len(soils) == 1 else 3, is_hollow=len(soils) > 30, links=links))
    if len(soils) == 1:
        limit, index = points[0]
        marks.append(Note(f"wL = {limit:g}, Ip = {index:g}", "top left", colour=ACCENT))
    return Chart("Plasticity chart", [Panel(frame, marks)])


def _rules(standard: Standard, right: float, top: float) -> list[Mark]:
    a_end, u_end = min(right, 20 + top / 0.73), min(right, 8 + top / 0.9)
    a_line: list[XY] = [(20, 0), (a_end, _a_line(a_end))]
    u_line: list[XY] = [(8, 0), (u_end, _u_line(u_end))]
    marks: list[Mark] = [
        Band([(8 + 4 / 0.9, 4), (20 + 4 / 0.73, 4), (20 + 7 / 0.73, 7), (8 + 7 / 0.9, 7)], "zone"),
        Line(a_line, INK, 1.3),
        Line(u_line, FAINT, 1, "6 3"),
        Note("A-line", a_line[0], colour=FAINT, size=10, is_needed=False, towards=a_line[1]),
        Note("U-line", u_line[0], colour=FAINT, size=10, is_needed=False, towards=u_line[1]),
    ]
    bounds, _ = BANDS[standard]
    return marks + [Line([(bound, 0), (bound, min(top, _u_line(bound)))], INK, 0.9) for bound in bounds]


def _band_names(standard: Standard, right: float, top: float) -> list[Mark]:
    """A name that a point displaces must stay in its own band, or it is left out."""
    bounds, letters = BANDS[standard]
    edges = (22, *bounds, min(right, bounds[-1] + 40))
    names: list[Mark] = []

    def name(text: str, limit: float, indices: Sequence[float], size: float = 11) -> None:
        first, *others = [(limit, index) for index in indices]
        names.append(Note(text, first, "on", FAINT, size, is_needed=False, has_ground=False, or_at=others))

    for letter, low, high in zip(letters, edges, edges[1:], strict=False):
        middle = (low + high) / 2
        a_line, u_line = _a_line(middle), min(_u_line(middle), top)
        if u_line > a_line + 5:
            floor = max(a_line, 7)
            name(f"C{letter}", middle, [floor + (u_line - floor) * share for share in (0.5, 0.72, 0.28)])
        organic = f", O{letter}" if standard is not Standard.BS and letter != "L" and right == 100 else ""
        if standard is Standard.ASTM and letter == "L":
            name("ML, OL", 41, [5, 8.5, 2], 10)
        elif middle > 30:
            name(f"M{letter}{organic}", middle, [a_line * share for share in (0.4, 0.16, 0.64)], 10 if organic else 11)
        else:
            name(f"M{letter}", 31, [top / 30])
    if standard is not Standard.BS and right == 100:
        names.append(Note("CL-ML", (13.5, 5.5), "left", FAINT, 10, is_needed=False, has_ground=False))
    return names
