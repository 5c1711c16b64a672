"""A borehole log: classes as hatched bands beside the results, against depth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from soilcalc.charts.chart import Band, Chart, KeyEntry, Line, Link, Mark, Note, Panel, Points, rectangle
from soilcalc.charts.frame import INK, Axis, Frame, linear_axis
from soilcalc.charts.inline import as_svg
from soilcalc.charts.plot import ACCENT, XY, shorten

WIDTH, TOP, LEFT, BAND = 700, 40, 52, 108
HATCHES = {"G": "gravel", "S": "sand", "M": "silt", "C": "clay", "O": "organic", "P": "peat"}


@dataclass(frozen=True)
class Level:
    top_m: float
    base_m: float | None
    name: str
    symbol: str = ""
    url: str = ""
    water_content_pct: float | None = None
    liquid_limit_pct: float | None = None
    plastic_limit_pct: float | None = None
    dry_density_g_cm3: float | None = None
    fines_pct: float | None = None

    @property
    def middle_m(self) -> float:
        return (self.top_m + max(self.base_m or 0, self.top_m)) / 2


def borehole_log(name: str, levels: Sequence[Level], water_table_m: float | None = None) -> str | None:
    return as_svg(describe_log(name, levels, water_table_m))


def describe_log(name: str, levels: Sequence[Level], water_table_m: float | None = None) -> Chart | None:
    if not levels:
        return None
    levels = sorted(levels, key=lambda level: level.top_m)
    depths = [0, water_table_m or 0, *(max(level.base_m or 0, level.top_m + 0.3) for level in levels)]
    depth = linear_axis("Depth", depths, steps=10, pad=0.02, unit="m").reversed()
    height = TOP + min(max(280, 15 * len(levels)), 820) + 14
    first = Frame(Axis("Class", 0, BAND, ()), depth, WIDTH, height, LEFT, TOP, WIDTH - LEFT - BAND, 14, True)

    def track(axis: Axis, left: int, width: int) -> Frame:
        return replace(first, x=axis, y=depth.unlabelled(), left=left, right=WIDTH - left - width)

    water, limits, bars = _water(levels)
    densities = _against_depth(levels, "dry_density_g_cm3")
    water_axis = linear_axis("Water content and limits", [0, 40, *_xs(water + limits)], steps=5, pad=0, unit="%")
    density_axis = linear_axis("Dry density", [1.4, 2, *_xs(densities)], steps=3, pad=0, unit="g/cm³")
    fines_axis = Axis("Fines", 0, 100, (0, 50, 100), unit="%")
    panels = [
        Panel(first, _classes(levels, first)),
        Panel(track(water_axis, 176, 216), [*bars, Points(limits, "tick", INK), Points(water, size=3)]),
        Panel(track(density_axis, 420, 120), [Points(densities, "square", size=2.8)]),
        Panel(track(fines_axis, 568, 118), [Points(_against_depth(levels, "fines_pct"), "square", size=2.8)]),
    ]
    key = [KeyEntry("Water content", dash="none", shape="circle"), KeyEntry("Plastic to liquid limit", INK)]
    if water_table_m is not None:
        title = f"Water table at {water_table_m:g} m"
        panels = [_with_water_table(panel, water_table_m, title, panel is panels[0]) for panel in panels]
        key.append(KeyEntry(title, ACCENT, "6 3", "level", is_hollow=True))
    return Chart(f"Log of {name}", panels, key)


def _against_depth(levels: Sequence[Level], key: str) -> list[XY]:
    return [(getattr(level, key), level.middle_m) for level in levels if getattr(level, key) is not None]


def _xs(points: list[XY]) -> list[float]:
    return [x for x, _ in points]


def _water(levels: Sequence[Level]) -> tuple[list[XY], list[XY], list[Line]]:
    """Water contents, limits, and a bar between each pair of limits."""
    limits: list[XY] = []
    bars = []
    for level in levels:
        ends = _against_depth([level], "plastic_limit_pct") + _against_depth([level], "liquid_limit_pct")
        limits += ends
        if len(ends) == 2:
            bars.append(Line(ends, INK, 1.2))
    return _against_depth(levels, "water_content_pct"), limits, bars


def _classes(levels: Sequence[Level], frame: Frame) -> list[Mark]:
    """A band covers the depth that was sampled, and no more: what lies between samples is not known."""
    thinnest_m = 7 * (frame.y.low - frame.y.high) / frame.size[1]
    marks: list[Mark] = []
    for level in sorted(levels, key=lambda level: bool(level.symbol)):  # so that no blank band hides a hatched one
        base_m = max(level.base_m or level.top_m, level.top_m + thinnest_m)
        link = Link(f"{level.name}: {level.symbol or 'not classified'}", level.url)
        marks.append(Band(rectangle(0, 44, base_m, level.top_m), HATCHES.get(level.symbol[:1].upper(), ""), link=link))
        middle_m = max((level.top_m + base_m) / 2, frame.y.high + 1.1 * thinnest_m)  # within the frame
        marks.append(Note(shorten(level.symbol, 7), (40, middle_m), "right", size=10.5, is_needed=False))
    return marks


def _with_water_table(panel: Panel, depth_m: float, title: str, is_first: bool) -> Panel:
    x = panel.frame.x
    mark: Mark = Line([(x.low, depth_m), (x.high, depth_m)], ACCENT, 1, "6 3")
    if is_first:
        mark = Points([(BAND, depth_m)], "level", size=4.4, is_hollow=True, links=[Link(title)])
    return Panel(panel.frame, [*panel.marks, mark])
