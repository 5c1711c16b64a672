"""Charts of a whole site: where the boreholes stand, and how the fill was compacted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from soilcalc.charts.chart import Chart, KeyEntry, Line, Link, Mark, Note, Panel, Points
from soilcalc.charts.frame import Axis, Frame, linear_axis
from soilcalc.charts.inline import as_svg
from soilcalc.charts.plot import ACCENT, ALERT, shorten

MOST_NAMED = 300  # on a plan; the rest show their names on pointing


@dataclass(frozen=True)
class Spot:
    x: float
    y: float
    name: str
    url: str = ""
    fails: bool = False


def _points(spots: Sequence[Spot], shape: str, colour: str, size: float, is_hollow: bool = False) -> Points:
    links = [Link(spot.name, spot.url) for spot in spots]
    return Points([(spot.x, spot.y) for spot in spots], shape, colour, size, is_hollow, links)


def site_plan(spots: Sequence[Spot]) -> str | None:
    return as_svg(describe_plan(spots))


def describe_plan(spots: Sequence[Spot]) -> Chart | None:
    """Eastings and northings on one scale."""
    if not spots:
        return None
    xs, ys = [spot.x for spot in spots], [spot.y for spot in spots]
    width, height = 590, 344
    metres_per_unit = max((max(xs) - min(xs)) / width, (max(ys) - min(ys)) / height) * 1.25 or 0.2
    x = _centred("Easting", xs, metres_per_unit * width)
    y = _centred("Northing", ys, metres_per_unit * height)
    marks: list[Mark] = [_points(spots, "circle", ACCENT, 4 if len(spots) < 40 else 2.6)]
    marks.append(Note("N ↑", "top right", size=13))
    marks += [Note(shorten(spot.name, 14), (spot.x, spot.y), is_needed=False) for spot in spots[:MOST_NAMED]]
    frame = Frame(x, y, 700, 400, left=86, right=24, is_one_scale=True)
    return Chart("Plan of the boreholes", [Panel(frame, marks)])


def _centred(label: str, values: list[float], span: float) -> Axis:
    middle = (min(values) + max(values)) / 2
    low, high = middle - span / 2, middle + span / 2
    ticks = linear_axis(label, (low, high), pad=0).ticks
    return Axis(label, low, high, tuple(tick for tick in ticks if low <= tick <= high), unit="m")


def compaction_control(spots: Sequence[Spot], least_pct: float | None, *, by_date: bool) -> str | None:
    return as_svg(describe_control(spots, least_pct, by_date=by_date))


def describe_control(spots: Sequence[Spot], least_pct: float | None, *, by_date: bool) -> Chart | None:
    """Degree of compaction against chainage in metres, or against the date's ordinal."""
    if not spots:
        return None
    x = linear_axis("Chainage", (spot.x for spot in spots), least_span=6, unit="m")
    if by_date:
        names = tuple(f"{date.fromordinal(max(int(tick), 1)):%d %b %y}" for tick in x.ticks)
        x = replace(x, label="Date of test", unit="", names=names)
    y = linear_axis("Degree of compaction", [least_pct or 100, *(spot.y for spot in spots)], least_span=8, unit="%")
    marks: list[Mark] = []
    key = []
    if least_pct is not None:
        marks.append(Line([(x.low, least_pct), (x.high, least_pct)], ALERT, 1.3, "6 3"))
        key.append(KeyEntry(f"At least {least_pct:g} %", ALERT, "6 3"))
    marks.append(_points([spot for spot in spots if not spot.fails], "circle", ACCENT, 3.6))
    if failing := [spot for spot in spots if spot.fails]:
        marks.append(_points(failing, "triangle", ALERT, 3.6, is_hollow=True))
        key.append(KeyEntry("Outside the limits", ALERT, "none", "triangle", is_hollow=True))
    return Chart("Field compaction", [Panel(Frame(x, y, 700, 226, right=32), marks)], key)
