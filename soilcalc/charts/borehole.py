"""A borehole log: classes as hatched bands beside the results, against depth."""

from collections.abc import Sequence
from dataclasses import dataclass

from soilcalc.charts.frame import FAINT, INK, Axis, linear_axis
from soilcalc.charts.plot import ACCENT, Drawing, shorten

TOP, LEFT, BAND = 58, 52, 96
HATCHES = {
    "G": ("gravel", "M3 4a1.8 1.8 0 1 0 .01 0"),
    "S": ("sand", "M2 2h.6M6 6h.6"),
    "M": ("silt", "M4 0v8"),
    "C": ("clay", "M0 8L8 0"),
    "O": ("organic", "M1 4h4"),
    "P": ("peat", "M0 2h8M0 6h8"),
}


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


class _Log(Drawing):
    def __init__(self, title: str, depth: Axis, height: int) -> None:
        super().__init__(title, 700, height + TOP + 14)
        self.depth, self.bottom = depth, TOP + height

    def y(self, depth_m: float) -> float:
        return TOP + self.depth.share(depth_m) * (self.bottom - TOP)

    def track(self, left: float, width: float, axis: Axis) -> None:
        self.write(left + width / 2, 18, axis.label, "middle")
        for tick, label in zip(axis.ticks, axis.labels(), strict=True):
            x = left + axis.share(tick) * width
            self.path([(x, TOP), (x, self.bottom)], "#d5dbdf", 0.6)
            self.write(x, TOP - 6, label, "middle", size=10)
        for tick in self.depth.ticks:
            self.path([(left, self.y(tick)), (left + width, self.y(tick))], "#d5dbdf", 0.6)
        self.box(left, TOP, width, self.bottom - TOP, "none")


def borehole_log(name: str, levels: Sequence[Level], water_table_m: float | None = None) -> str | None:
    if not levels:
        return None
    levels = sorted(levels, key=lambda level: level.top_m)
    depths = [0, water_table_m or 0, *(max(level.base_m or 0, level.top_m + 0.3) for level in levels)]
    depth = linear_axis("Depth (m)", depths, steps=10, pad=0.02)
    log = _Log(f"Log of {name}", depth, min(max(280, 15 * len(levels)), 820))
    log.write(16, (TOP + log.bottom) / 2, depth.label, "middle", turn=-90)
    for tick, label in zip(depth.ticks, depth.labels(), strict=True):
        log.write(LEFT - 6, log.y(tick) + 4, label, "end")
    _classes(log, levels)
    _water(log, levels, 172, 220)
    for left, key, axis in (
        (420, "dry_density_g_cm3", _axis("Dry density (g/cm³)", levels, ["dry_density_g_cm3"], [1.4, 2], 3)),
        (568, "fines_pct", Axis("Fines (%)", 0, 100, (0, 50, 100))),
    ):
        log.track(left, 120, axis)
        for level in levels:
            if (value := getattr(level, key)) is not None:
                log.marker(left + 120 * axis.share(value), log.y(level.middle_m), "square", ACCENT, 2.8)
    if water_table_m is not None:
        y = log.y(water_table_m)
        log.path([(LEFT + BAND, y), (688, y)], ACCENT, 1, "6 3")
        log.path([(155, y - 8), (165, y - 8), (160, y)], ACCENT, fill="#fff")
        log.name_last(f"Water table at {water_table_m:g} m")
    return log.svg()


def _axis(label: str, levels: Sequence[Level], keys: list[str], always: list[float], steps: int) -> Axis:
    values = [value for level in levels for key in keys if (value := getattr(level, key)) is not None]
    return linear_axis(label, [*always, *values], steps=steps, pad=0)


def _classes(log: _Log, levels: Sequence[Level]) -> None:
    """A band covers the depth that was sampled, and no more: what lies between samples is not known."""
    log.write(LEFT + BAND / 2, 18, "Class", "middle")
    log.box(LEFT, TOP, BAND, log.bottom - TOP, "none", FAINT)
    last_label = 0.0
    for level in levels:
        top = log.y(level.top_m)
        height = max(log.y(level.base_m or level.top_m) - top, 7)
        hatch = HATCHES.get(level.symbol[:1].upper())
        log.box(LEFT, top, 44, height, log.pattern(*hatch) if hatch else "#fff")
        log.name_last(f"{level.name}: {level.symbol or 'not classified'}", level.url)
        if level.symbol and (y := top + height / 2 + 4) > last_label + 10:
            log.write(LEFT + 49, y, shorten(level.symbol, 7), size=10.5)
            last_label = y


def _water(log: _Log, levels: Sequence[Level], left: float, width: float) -> None:
    keys = ["water_content_pct", "liquid_limit_pct", "plastic_limit_pct"]
    axis = _axis("Water content and limits (%)", levels, keys, [0, 40], 5)
    log.track(left, width, axis)
    log.write(left + width / 2, 33, "dot: water content; bar: wP to wL", "middle", FAINT, 10)
    for level in levels:
        y = log.y(level.middle_m)
        water, *limits = (
            None if (value := getattr(level, key)) is None else left + width * axis.share(value) for key in keys
        )
        ends = [x for x in limits if x is not None]
        for x in ends:
            log.path([(x, y - 4), (x, y + 4)], INK, 1.2)
        if len(ends) == 2:
            log.path([(ends[0], y), (ends[1], y)], INK, 1.2)
        if water is not None:
            log.marker(water, y, "circle", ACCENT, 3)
