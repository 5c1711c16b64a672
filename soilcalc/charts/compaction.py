"""The compaction curve."""

from itertools import pairwise

from soilcalc.charts.chart import Chart, KeyEntry, Line, Mark, Panel, Points, read_off
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import FAINT, Frame, linear_axis
from soilcalc.charts.inline import as_svg
from soilcalc.charts.plot import ALERT, XY
from soilcalc.errors import Json
from soilcalc.standards import Standard

ASSUMED_GRAVITY = 2.7


def smooth(points: list[XY], optimum_pct: float | None = None) -> list[XY]:
    """Cubic pieces whose slope at each point is that of the parabola through it and its neighbours."""
    if len(points) < 3:
        return points
    chords = [(after[1] - before[1]) / (after[0] - before[0]) for before, after in pairwise(points)]
    widths = [after[0] - before[0] for before, after in pairwise(points)]
    slopes = [
        (c0 * w1 + c1 * w0) / (w0 + w1) for (c0, c1), (w0, w1) in zip(pairwise(chords), pairwise(widths), strict=True)
    ]
    slopes = [2 * chords[0] - slopes[0], *slopes, 2 * chords[-1] - slopes[-1]]
    peak = max(range(1, len(points) - 1), key=lambda index: points[index][1])
    if optimum_pct is not None:  # a sand's moist peak need not be its densest point
        peak = min(range(1, len(points) - 1), key=lambda index: abs(points[index][0] - optimum_pct))
    # Either side of the peak the curve is that parabola itself, so it passes through the reported vertex.
    slopes[peak - 1], slopes[peak + 1] = 2 * chords[peak - 1] - slopes[peak], 2 * chords[peak] - slopes[peak]
    curve = [points[0]]
    for (x, y), width, chord, (first, second) in zip(points, widths, chords, pairwise(slopes), strict=False):
        for t in (step / 12 for step in range(1, 13)):
            bulge = t * (1 - t) * ((first - chord) * (1 - t) - (second - chord) * t)
            curve.append((x + t * width, y + width * (chord * t + bulge)))
    return curve


def compaction_chart(results: Json, standard: Standard) -> str | None:
    return as_svg(describe_compaction(results, standard))


def _point(row: Json) -> XY:
    return row["water_content_pct"], row["dry_density_g_cm3"]


def describe_compaction(results: Json, standard: Standard) -> Chart | None:
    trials = results.get("trials")
    if not trials:
        return None
    used = [_point(trial) for trial in trials if not trial.get("excluded")]
    left_out = [_point(trial) for trial in trials if trial.get("excluded")]
    through = [_point(row) for row in results.get("curve") or ()] or used
    curve = sorted(dict(through).items())
    optimum_pct, most_dense = results.get("optimum_water_content_pct"), results.get("max_dry_density_g_cm3")
    peak: list[XY] = [(optimum_pct, most_dense)] if optimum_pct and most_dense else []
    if peak:
        curve = smooth(curve, optimum_pct)
    shown = [*used, *left_out, *curve, *peak]
    x = linear_axis("Water content", (water for water, _ in shown), least_span=8, pad=0.12, unit="%")
    y = linear_axis("Dry density", (dry for _, dry in shown), least_span=0.15, pad=0.2, unit="g/cm³")
    frame = Frame(x, y, height=281, left=60)
    marks: list[Mark] = [Line(curve), Points(used), Points(left_out, "cross", ALERT, 4)]
    key = []
    gravity = results.get("specific_gravity") or ASSUMED_GRAVITY
    if saturated := _zero_air_voids(frame, gravity):
        assumed = "" if results.get("specific_gravity") and not results.get("gravity_is_assumed") else " assumed"
        marks.insert(0, Line(saturated, FAINT, 1.2, "6 3"))
        key.append(KeyEntry(f"Zero air voids, G = {gravity:.2f}{assumed}", FAINT, "6 3"))
    if left_out:
        key.append(KeyEntry("Trial left out", ALERT, "none", "cross"))
    if peak:
        marks += read_off(frame, *peak[0])
    return Chart("Compaction curve", [Panel(frame, marks)], key)


def _zero_air_voids(frame: Frame, gravity: float) -> list[XY]:
    """Nothing, where the line misses the frame."""
    contents = [frame.x.low + (frame.x.high - frame.x.low) * step / 30 for step in range(31)]
    line = [(water, gravity / (1 + water * gravity / 100)) for water in contents if water >= 0]
    return line if line[-1][1] < frame.y.high and line[0][1] > frame.y.low else []


COMPACTION_CURVE = MethodChart("compaction", "Compaction curve", describe_compaction)
