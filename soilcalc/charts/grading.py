"""Grain-size distribution curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from soilcalc.charts.frame import FAINT, INK, Axis, Frame, decades
from soilcalc.charts.plot import XY, Plot, series_style, shorten
from soilcalc.curve import FRACTIONS_MM, SIZE
from soilcalc.errors import Json
from soilcalc.standards import Standard

PASSING = Axis("Percentage passing", 0, 100, tuple(range(0, 101, 20)), tuple(range(10, 100, 20)))
Envelope = Sequence[tuple[float, float, float]]  # size_mm, least and most passing
MOST_IN_KEY = 12


@dataclass(frozen=True)
class NamedCurve:
    name: str
    short_name: str
    group: str  # curves too many to name are told apart by this
    points: Sequence[XY]
    url: str = ""


def _plot(title: str, sizes_mm: Sequence[float], standard: Standard, envelope: Envelope, key_rows: int = 0) -> Plot:
    sizes_mm = [*sizes_mm, *(size for size, _, _ in envelope)]
    first = max(min(-3, math.floor(math.log10(min(sizes_mm)))), -5)
    last = 3 if max(sizes_mm) > 100 else 2
    key_height = 15 * key_rows + 6 * bool(key_rows)
    frame = Frame(
        decades("Particle size (mm)", first, last), PASSING, 700, 320 + key_height, top=40, bottom=44 + key_height
    )
    plot = Plot(title, frame)
    _bands(plot, standard)
    if envelope:
        least, most = (sorted((limit[0], limit[side]) for limit in envelope) for side in (1, 2))
        plot.line([*least, *reversed(most)], "none", fill=plot.pattern("envelope", "M0 8L8 0", 8, 0.45))
        for edge in (least, most):
            plot.line(edge, INK, 1)
            plot.points(edge, "square", INK, 1.8)
        plot.tag(plot.right - 6, plot.bottom - 8, "Hatched: the specified envelope", "end")
    return plot


def _bands(plot: Plot, standard: Standard) -> None:
    sizes = FRACTIONS_MM[standard] | {"cobbles": (Decimal(1000), FRACTIONS_MM[standard]["gravel"][0])}
    for name, (top_mm, bottom_mm) in sizes.items():
        if name == "fines":
            continue
        part, _, whole = name.rpartition("_")
        left, right = (plot.at(max(float(size), 1e-9), 0)[0] for size in (bottom_mm, top_mm))
        divided = any(other.endswith(f"_{whole}") for other in sizes)
        top, height = (22, 14) if part else (6, 16 if divided else 30)
        plot.box(left, top, right - left, height, "#fff" if part else "#eef2f4", FAINT)
        text = part or whole.capitalize()
        if 5.9 * len(text) > right - left:
            text = "med." if part == "medium" else ""
        plot.write((left + right) / 2, top + height / 2 + 3.6, text, "middle", size=10 if part else 11)
        if not part and bottom_mm:
            plot.path([(left, plot.top - 4), (left, plot.bottom)], FAINT, 0.8)


def points_of(results: Json) -> list[XY]:
    return [(point["size_mm"], point["passing_pct"]) for point in results.get("points") or ()]


def grading_chart(results: Json, standard: Standard, envelope: Envelope = ()) -> str | None:
    if not (points := points_of(results)):
        return None
    plot = _plot("Grain-size distribution curve", [size for size, _ in points], standard, envelope)
    plot.line(points)
    plot.points((point for point in points if point[0] >= 0.06), size=2.8)
    plot.points((point for point in points if point[0] < 0.06), size=2.8, hollow=True)
    sizes_mm = {share: size_mm for share in (60, 30, 10) if (size_mm := results.get(f"d{share}_mm"))}
    crossings = {share: plot.read_off(size_mm, share) for share, size_mm in sizes_mm.items()}
    for share, (x, y) in crossings.items():  # after every rule, so that none crosses a label
        text = f"D{share} = {SIZE(Decimal(str(sizes_mm[share])), standard):f} mm"
        if x > plot.right - 125:
            plot.tag(x - 12, y - 6, text, "end")
        else:
            plot.tag(x + 10, y + 13, text)
    return plot.svg()


def overlaid_gradings(curves: Sequence[NamedCurve], standard: Standard, envelope: Envelope = ()) -> str | None:
    if not curves:
        return None
    few = len(curves) <= MOST_IN_KEY
    names = [curve.short_name if few else curve.group for curve in curves]
    series = sorted(set(names), key=lambda name: (0 if few else -names.count(name), names.index(name)))
    keyed = series[:MOST_IN_KEY] if len(series) <= MOST_IN_KEY else [*series[: MOST_IN_KEY - 1], "others"]
    styles = {name: (FAINT, "", "") if name == "others" else series_style(index) for index, name in enumerate(keyed)}
    sizes_mm = [size for curve in curves for size, _ in curve.points]
    plot = _plot("Grading curves", sizes_mm, standard, envelope, key_rows=math.ceil(len(keyed) / 3))
    for name, curve in zip(names, curves, strict=True):
        colour, dash, shape = styles.get(name) or styles["others"]
        plot.line(curve.points, colour, 1.4 if few else 0.9 if len(curves) < 60 else 0.55, dash)
        plot.name_last(curve.name, curve.url)
        if few:
            plot.points(curve.points, shape, colour, 2.2)
    key = [(shorten(name, 31), colour, dash, shape if few else "") for name, (colour, dash, shape) in styles.items()]
    plot.key(plot.left, plot.bottom + 56, key, columns=3, step=213)
    return plot.svg()
