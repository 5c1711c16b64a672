"""Where a CBR curve truly begins: the steepest tangent to a start that is concave upward."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from soilcalc.numbers import along, settle

Point = tuple[Decimal, Decimal]  # penetration_mm, load_kn
START_MM = Decimal("5.08")
STEEPENS_BY_MM = Decimal("2.54")  # a curve that first steepens after this has met a stone


@dataclass(frozen=True)
class Chord:
    """The line through two readings, on a dial that is read to `step_kn`."""

    first: Point
    last: Point
    step_kn: Decimal

    @property
    def length_mm(self) -> Decimal:
        return self.last[0] - self.first[0]

    @property
    def slope(self) -> Decimal:
        return (self.last[1] - self.first[1]) / self.length_mm

    @property
    def least_slope(self) -> Decimal:
        return settle(self.slope - self.step_kn / self.length_mm)

    @property
    def most_slope(self) -> Decimal:
        return settle(self.slope + self.step_kn / self.length_mm)

    @property
    def origin_mm(self) -> Decimal:
        return settle(self.first[0] - self.first[1] / self.slope)

    @property
    def moves_origin(self) -> bool:
        """Whether it meets the axis beyond zero, however the dial was rounded."""
        return self.least_slope * self.first[0] > self.first[1] + self.step_kn / 2


def dial_step_kn(curve: Sequence[Point]) -> Decimal:
    """The step that the loads were read to: the largest that divides them all."""
    millinewtons = [round(load_kn * 1_000_000) for _, load_kn in curve]
    return Decimal(math.gcd(*millinewtons)) / 1_000_000


def off_line_kn(curve: Sequence[Point], index: int) -> Decimal:
    """How far a reading stands above the line between its neighbours."""
    penetration_mm, load_kn = curve[index]
    return load_kn - along(curve[index - 1], curve[index + 1], penetration_mm)


def find_stray(curve: Sequence[Point], step_kn: Decimal) -> int | None:
    """The one reading at which the curve leaves its course, and after which it comes back."""
    chords = [Chord(first, last, step_kn) for first, last in pairwise(curve)]
    strays = [index for index in range(2, len(curve) - 2) if _is_zigzag(*chords[index - 2 : index + 2])]
    return min(strays, key=lambda index: _roughness(without(curve, curve[index])), default=None)


def _is_zigzag(before: Chord, into: Chord, out: Chord, after: Chord) -> bool:
    if into.first[0] >= START_MM:
        return False
    if into.least_slope > out.most_slope:
        return into.slope > before.slope and out.most_slope < after.least_slope
    # A stone also looks like a low reading before it, but leaves the curve higher for good.
    across = Chord(into.first, out.last, into.step_kn)
    comes_back = across.least_slope <= max(before.most_slope, after.most_slope) * Decimal("1.1")
    return comes_back and into.most_slope < min(before.least_slope, out.least_slope) and out.slope > after.slope


def _roughness(curve: Sequence[Point]) -> Decimal:
    slopes = [Chord(first, last, Decimal(0)).slope for first, last in pairwise(curve)]
    return sum((abs(later - earlier) for earlier, later in pairwise(slopes)), Decimal(0))


def without(curve: Sequence[Point], left_out: Point) -> list[Point]:
    return [point for point in curve if point != left_out]


def steepest_tangent(curve: Sequence[Point], step_kn: Decimal) -> Chord | None:
    """None where the curve does not start concave upward."""
    # The chord from zero is passed over: the first reading may hold a seating load.
    start = [point for point in curve if 0 < point[0] <= START_MM]
    steepest = None
    for index, last in enumerate(start[1:], start=1):
        if last[0] > STEEPENS_BY_MM and not _began_concave(steepest, start[index - 1]):
            break
        chords = [Chord(first, last, step_kn) for first in reversed(start[:index])]
        best = max(chords, key=lambda chord: chord.least_slope)
        if steepest and _has_turned(steepest, start[index - 1]):
            break
        if steepest is None or best.least_slope > steepest.least_slope:
            steepest = best
    return steepest if steepest and steepest.moves_origin else None


def _began_concave(steepest: Chord | None, reached: Point) -> bool:
    if steepest is None:
        return False
    # A toe of a few divisions cannot show its shape, so the next reading is let decide.
    is_faint = reached[0] <= STEEPENS_BY_MM and reached[1] <= 5 * steepest.step_kn
    return steepest.moves_origin or is_faint


def _has_turned(steepest: Chord, reached: Point) -> bool:
    """Whether the curve has run flatter for long enough to end its start, so that a later rise is a stone."""
    since = Chord(steepest.last, reached, steepest.step_kn)
    return since.length_mm >= 1 and since.most_slope < steepest.least_slope * Decimal("0.92")


def without_either_end(tangent: Chord, curve: Sequence[Point]) -> list[Chord | None]:
    """The tangents that would be found if one of this tangent's two readings had not been taken."""
    return [steepest_tangent(without(curve, end), tangent.step_kn) for end in (tangent.first, tangent.last)]
