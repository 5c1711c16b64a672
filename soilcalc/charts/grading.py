"""Grain-size distribution curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from soilcalc.charts.chart import Band, Chart, KeyEntry, Line, Link, Mark, Note, Panel, Points, read_off, rectangle
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.fonts import text_width
from soilcalc.charts.frame import FAINT, INK, Axis, Frame, decades
from soilcalc.charts.inline import as_svg
from soilcalc.charts.plot import XY, series_style, shorten
from soilcalc.curve import FRACTIONS_MM, SIZE
from soilcalc.errors import Json
from soilcalc.standards import Standard

PASSING = Axis("Passing", 0, 100, tuple(range(0, 101, 20)), tuple(range(10, 100, 20)), unit="%")
Envelope = Sequence[tuple[float, float, float]]  # size_mm, least and most passing
MOST_IN_KEY = 12


@dataclass(frozen=True)
class NamedCurve:
    name: str
    short_name: str
    group: str  # curves too many to name are told apart by this
    points: Sequence[XY]
    url: str = ""


def _frame(sizes_mm: Sequence[float], envelope: Envelope) -> Frame:
    sizes_mm = [*sizes_mm, *(size for size, _, _ in envelope)]
    first = max(min(-3, math.floor(math.log10(min(sizes_mm)))), -5)
    last = 3 if max(sizes_mm) > 100 else 2
    return Frame(decades("Particle size", first, last, unit="mm"), PASSING, 700, 320, top=42)


def _fractions(standard: Standard) -> dict[str, tuple[float, float]]:
    """The least and greatest size of each."""
    sizes = {name: (float(bottom), float(top)) for name, (top, bottom) in FRACTIONS_MM[standard].items()}
    del sizes["fines"]
    return sizes | {"cobbles": (sizes["gravel"][1], 1000)}


@cache
def _heading(x: Axis, standard: Standard) -> Panel:
    """The fractions' names, in a strip above the curves."""
    frame = Frame(x, Axis("", 0, 30, ()), 700, 36, top=6, bottom=0, is_bare=True)
    fractions = _fractions(standard)
    marks: list[Mark] = []
    for name, sizes_mm in fractions.items():
        part, _, whole = name.rpartition("_")
        left, right = map(x.within, sizes_mm)
        is_divided = any(other.endswith(f"_{whole}") for other in fractions)
        bottom, top = (0, 14) if part else (14 if is_divided else 0, 30)
        marks.append(Band(rectangle(left, right, bottom, top), fill="#fff" if part else "#eef2f4", edge=FAINT))
        size = 10 if part else 11
        room = frame.at(right, 0)[0] - frame.at(left, 0)[0]
        wordings = [part, "med."] if part == "medium" else [part or whole.capitalize()]
        text = next((text for text in wordings if text_width(text, size) + 4 < room), "")
        middle = (math.sqrt(left * right), (bottom + top) / 2)
        marks.append(Note(text, middle, "on", size=size, is_needed=False, has_ground=False))
    return Panel(frame, tuple(marks), is_constant=True)


def _beneath(standard: Standard, envelope: Envelope) -> list[Mark]:
    """The bounds of the fractions, and the specified envelope."""
    bounds_mm = [least for name, (least, _) in _fractions(standard).items() if least and "_" not in name]
    marks: list[Mark] = [Line([(size_mm, 0), (size_mm, 100)], FAINT, 0.8, is_guide=True) for size_mm in bounds_mm]
    if envelope:
        least = sorted((size_mm, least) for size_mm, least, _ in envelope)
        most = sorted((size_mm, most) for size_mm, _, most in envelope)
        marks.append(Band([*least, *reversed(most)], "envelope", edge="none"))
        for edge in (least, most):
            marks += [Line(edge, INK, 1), Points(edge, "square", INK, 1.8)]
        marks.append(Note("Hatched: the specified envelope", "top left"))
    return marks


def points_of(results: Json) -> list[XY]:
    return [(point["size_mm"], point["passing_pct"]) for point in results.get("points") or ()]


def grading_chart(results: Json, standard: Standard, envelope: Envelope = ()) -> str | None:
    return as_svg(describe_grading(results, standard, envelope))


def describe_grading(results: Json, standard: Standard, envelope: Envelope = ()) -> Chart | None:
    if not (points := points_of(results)):
        return None
    frame = _frame([size for size, _ in points], envelope)
    marks = [
        *_beneath(standard, envelope),
        Line(points),
        Points([point for point in points if point[0] >= 0.06], size=2.8),
        Points([point for point in points if point[0] < 0.06], size=2.8, is_hollow=True),
    ]
    for share in (60, 30, 10):
        if size_mm := results.get(f"d{share}_mm"):
            marks += read_off(frame, size_mm, share)
            marks.append(Note(f"D{share} = {SIZE(Decimal(str(size_mm)), standard):f} mm", (size_mm, share)))
    return Chart("Grain-size distribution curve", [Panel(frame, marks), _heading(frame.x, standard)])


def overlaid_gradings(curves: Sequence[NamedCurve], standard: Standard, envelope: Envelope = ()) -> str | None:
    return as_svg(describe_gradings(curves, standard, envelope))


def describe_gradings(curves: Sequence[NamedCurve], standard: Standard, envelope: Envelope = ()) -> Chart | None:
    if not curves:
        return None
    few = len(curves) <= MOST_IN_KEY
    names = [curve.short_name if few else curve.group for curve in curves]
    series = sorted(set(names), key=lambda name: (0 if few else -names.count(name), names.index(name)))
    keyed = series[:MOST_IN_KEY] if len(series) <= MOST_IN_KEY else [*series[: MOST_IN_KEY - 1], "others"]
    styles = {name: (FAINT, "", "") if name == "others" else series_style(index) for index, name in enumerate(keyed)}
    width = 1.4 if few else 0.9 if len(curves) < 60 else 0.55
    marks = _beneath(standard, envelope)
    for name, curve in zip(names, curves, strict=True):
        colour, dash, shape = styles.get(name) or styles["others"]
        marks.append(Line(curve.points, colour, width, dash, Link(curve.name, curve.url)))
        if few and shape:
            marks.append(Points(curve.points, shape, colour, 2.2))
    key = [
        KeyEntry(shorten(name, 31), colour, dash, shape if few else "")
        for name, (colour, dash, shape) in styles.items()
    ]
    frame = _frame([size for curve in curves for size, _ in curve.points], envelope)
    return Chart("Grading curves", [Panel(frame, marks), _heading(frame.x, standard)], key)


GRADING_CURVE = MethodChart("grading", "Grain-size distribution", describe_grading)
