"""Charts of a whole site: where the boreholes stand, and how the fill was compacted."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from soilcalc.charts.frame import Axis, Frame, linear_axis
from soilcalc.charts.plot import ACCENT, ALERT, Plot, shorten


@dataclass(frozen=True)
class Spot:
    x: float
    y: float
    name: str
    url: str = ""
    fails: bool = False


def site_plan(spots: Sequence[Spot]) -> str | None:
    """Eastings and northings on one scale."""
    if not spots:
        return None
    xs, ys = [spot.x for spot in spots], [spot.y for spot in spots]
    width, height = 590, 344
    metres_per_unit = max((max(xs) - min(xs)) / width, (max(ys) - min(ys)) / height) * 1.25 or 0.2
    x, y = (
        _centred(label, values, metres_per_unit * length)
        for label, values, length in (("Easting (m)", xs, width), ("Northing (m)", ys, height))
    )
    plot = Plot("Plan of the boreholes", Frame(x, y, 700, 400, left=86, right=24))
    places = [plot.at(spot.x, spot.y) for spot in spots]
    taken = [(across - 4, down - 4, across + 4, down + 4) for across, down in places[:300]]
    for spot, (across, down) in zip(spots, places, strict=True):
        plot.marker(across, down, "circle", ACCENT, 4 if len(spots) < 40 else 2.6)
        plot.name_last(spot.name, spot.url)
        if len(taken) < 600:
            _label(plot, shorten(spot.name, 14), across, down, taken)
    plot.write(plot.right - 10, plot.top + 18, "N ↑", "end", size=13)
    return plot.svg()


def _label(plot: Plot, name: str, x: float, y: float, taken: list[tuple[float, float, float, float]]) -> None:
    """At the first corner that is free. Where none is, the name shows on pointing."""
    width = 6.4 * len(name)
    for left, top in ((x + 5, y - 14), (x + 5, y + 4), (x - 5 - width, y - 14), (x - 5 - width, y + 4)):
        is_inside = plot.left < left < plot.right - width
        if is_inside and not any(
            left < x1 and x0 < left + width and top < y1 and y0 < top + 10 for x0, y0, x1, y1 in taken
        ):
            taken.append((left, top, left + width, top + 10))
            plot.write(left, top + 9, name)
            return


def _centred(label: str, values: list[float], span: float) -> Axis:
    middle = (min(values) + max(values)) / 2
    low, high = middle - span / 2, middle + span / 2
    ticks = linear_axis(label, (low, high), pad=0).ticks
    return Axis(label, low, high, tuple(tick for tick in ticks if low <= tick <= high))


def compaction_control(spots: Sequence[Spot], least_pct: float | None, *, by_date: bool) -> str | None:
    """Degree of compaction against chainage in metres, or against the date's ordinal."""
    if not spots:
        return None
    x = linear_axis("Date of test" if by_date else "Chainage (m)", (spot.x for spot in spots), least_span=6)
    if by_date:
        names = tuple(f"{date.fromordinal(max(int(tick), 1)):%d %b %y}" for tick in x.ticks)
        x = Axis(x.label, x.low, x.high, x.ticks, names=names)
    y = linear_axis("Degree of compaction (%)", [least_pct or 100, *(spot.y for spot in spots)], least_span=8)
    plot = Plot("Field compaction", Frame(x, y, 700, 240, right=32))
    if least_pct is not None:
        plot.line([(x.low, least_pct), (x.high, least_pct)], ALERT, 1.3, "6 3")
        plot.tag(plot.left + 6, plot.at(x.low, least_pct)[1] + 15, f"At least {least_pct:g} %", colour=ALERT)
    for spot in spots:
        shape, colour = ("triangle", ALERT) if spot.fails else ("circle", ACCENT)
        plot.marker(*plot.at(spot.x, spot.y), shape, colour, 3.6, hollow=spot.fails)
        plot.name_last(spot.name, spot.url)
    return plot.svg()
