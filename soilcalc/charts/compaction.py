"""The compaction curve."""

from itertools import pairwise

from soilcalc.charts.frame import FAINT, Frame, linear_axis
from soilcalc.charts.plot import XY, Plot
from soilcalc.errors import Json
from soilcalc.standards import Standard

ASSUMED_GRAVITY = 2.7


def smooth(points: list[XY]) -> list[XY]:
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
    # Either side of the peak the curve is that parabola itself, so it passes through the reported vertex.
    slopes[peak - 1], slopes[peak + 1] = 2 * chords[peak - 1] - slopes[peak], 2 * chords[peak] - slopes[peak]
    curve = [points[0]]
    for (x, y), width, chord, (first, second) in zip(points, widths, chords, pairwise(slopes), strict=False):
        for t in (step / 12 for step in range(1, 13)):
            bulge = t * (1 - t) * ((first - chord) * (1 - t) - (second - chord) * t)
            curve.append((x + t * width, y + width * (chord * t + bulge)))
    return curve


def compaction_chart(results: Json, standard: Standard) -> str | None:
    trials = {trial["water_content_pct"]: trial["dry_density_g_cm3"] for trial in results.get("trials") or ()}
    if not (points := sorted(trials.items())):
        return None
    peak = results.get("optimum_water_content_pct"), results.get("max_dry_density_g_cm3")
    curve = smooth(points) if all(peak) else points
    x = linear_axis("Water content (%)", (w for w, _ in points), least_span=8, pad=0.12)
    y = linear_axis("Dry density (g/cm³)", (dry for _, dry in curve), least_span=0.15, pad=0.2)
    plot = Plot("Compaction curve", Frame(x, y, left=60))
    gravity = results.get("specific_gravity") or ASSUMED_GRAVITY
    densities = (y.low + (y.high - y.low) * step / 60 for step in range(61))
    saturated = [(w, dry) for dry in densities if dry and x.low <= (w := 100 * (1 / dry - 1 / gravity)) <= x.high]
    if len(saturated) > 1:
        plot.line(saturated, FAINT, 1.2, "6 3")
        assumed = "" if results.get("specific_gravity") and not results.get("gravity_is_assumed") else " assumed"
        plot.tag(plot.left + 8, plot.top + 15, f"- - zero air voids, G = {gravity:.2f}{assumed}", colour=FAINT)
    plot.line(curve)
    plot.points(points)
    if peak[0] and peak[1]:
        plot.read_off(peak[0], peak[1])
    return plot.svg()
