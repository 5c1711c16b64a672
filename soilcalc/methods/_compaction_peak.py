"""The peak of a compaction curve, and the doubts about it."""

from decimal import Decimal
from itertools import pairwise

from soilcalc.method import Run
from soilcalc.numbers import along, mean, settle

Point = tuple[Decimal, Decimal]  # water_content_pct, dry_density_g_cm3
SAME_WATER_PCT = Decimal("0.5")
NEARLY_DRY_PCT = 6
STRAY = "Has a mass slipped? Repeat the trial, or leave it out."


def merged(points: list[Point], run: Run) -> list[Point]:
    """From dry to wet, with trials at nearly the same water content as one point."""
    groups: list[list[Point]] = []
    for point in sorted(points):
        if groups and point[0] - groups[-1][0][0] <= SAME_WATER_PCT:
            groups[-1].append(point)
        else:
            groups.append([point])
    curve = []
    for group in groups:
        water_pct = settle(mean(water for water, _ in group))
        densities = [dry for _, dry in group]
        if max(densities) - min(densities) > Decimal("0.06"):
            run.doubt("repeats", f"The trials at {water_pct:.1f} % water differ by over 0.06 g/cm³. {STRAY}")
        curve.append((water_pct, settle(mean(densities))))
    return curve


def find_peak(curve: list[Point], run: Run) -> Point | None:
    moist = _beyond_bulking(curve)
    peak = _vertex(moist)
    _doubt_dips(moist, run)
    if peak is None:
        run.warn("peak_not_bracketed", "The densest trial is the driest or the wettest. Add one beyond it.")
        return None
    highest = max(dry for _, dry in moist)
    if curve[0][1] > highest:
        run.warn("densest_when_dry", "The soil is densest when driest, as a clean sand is. Its moist peak is taken.")
    if peak[1] > highest + Decimal("0.03"):
        run.doubt("peak", "The curve's peak stands well above every trial. Add one near the optimum.")
    _doubt_spike(moist, run)
    return peak


def _beyond_bulking(curve: list[Point]) -> list[Point]:
    """A sand loosens as it is first wetted. Its moist curve begins at that trough."""
    if curve[0][0] > NEARLY_DRY_PCT:
        return curve
    for index, (drier, wetter) in enumerate(pairwise(curve)):
        if wetter[1] > drier[1]:
            return curve[index:]
    return curve


def _vertex(curve: list[Point]) -> Point | None:
    """Of the parabola through the highest point and its two neighbours."""
    highest = max(dry for _, dry in curve)
    for (w0, d0), (w1, d1), (w2, d2) in zip(curve, curve[1:], curve[2:], strict=False):
        rise = (d1 - d0) / (w1 - w0)
        fall = (d2 - d1) / (w2 - w1)
        bend = (fall - rise) / (w2 - w0)
        if d1 == highest and bend < 0:
            optimum = (w0 + w1) / 2 - rise / (2 * bend)
            return optimum, d0 + rise * (optimum - w0) + bend * (optimum - w0) * (optimum - w1)
    return None


def _doubt_dips(curve: list[Point], run: Run) -> None:
    for drier, (water_pct, dry), wetter in zip(curve, curve[1:], curve[2:], strict=False):
        is_dip = dry < min(drier[1], wetter[1])
        if is_dip and along(drier, wetter, water_pct) - dry > Decimal("0.03"):
            run.doubt("dip", f"The curve dips at {water_pct:.1f} % water: that trial or the next to it strays. {STRAY}")


def _doubt_spike(curve: list[Point], run: Run) -> None:
    """A true curve flattens towards its peak. Towards a stray it steepens, from both sides."""
    top = max(range(1, len(curve) - 1), key=lambda index: curve[index][1])
    water_pct, dry = curve[top]
    if dry - along(curve[top - 1], curve[top + 1], water_pct) <= Decimal("0.05"):
        return
    slopes = [(wetter[1] - drier[1]) / (wetter[0] - drier[0]) for drier, wetter in pairwise(curve)]
    sides = [(slopes[top - 2], slopes[top - 1])] if top >= 2 else []
    if top + 1 < len(slopes):
        sides.append((-slopes[top + 1], -slopes[top]))
    if sides and all(outer < inner * Decimal("0.75") for outer, inner in sides):
        run.doubt("spike", f"The trial at {water_pct:.1f} % water stands far above the curve of the others. {STRAY}")
