"""Void ratio against log stress: its indices, and the preconsolidation pressure three ways."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import linear_regression
from typing import NamedTuple

import numpy as np

from soilcalc.columns import exceeds
from soilcalc.errors import Json, ReadingError
from soilcalc.numbers import plain

KNEE_REACH = 2  # points either side of the sharpest, over which a bend may be spread
SLIGHT_BEND = 0.04  # of the sharpest: no more than scatter
OFF_THE_CURVE = "it falls outside the stresses that were applied"


class Point(NamedTuple):
    stress_kpa: float
    void_ratio: float
    work_kj_m3: float

    @property
    def x(self) -> float:
        return math.log10(self.stress_kpa)


class Construction(NamedTuple):
    pressure_kpa: float | None = None
    why_not: str = ""
    drawing: Json | None = None  # what a chart needs to show it


def _is_same(first_kpa: float, second_kpa: float) -> bool:
    return not exceeds(first_kpa, second_kpa) and not exceeds(second_kpa, first_kpa)


def _fall(first: Point, second: Point) -> float:
    """Of void ratio, in a log cycle."""
    return (first.void_ratio - second.void_ratio) / (second.x - first.x)


def first_loading(steps: Sequence[Point]) -> list[Point]:
    """Each above every earlier stress. A step that at once repeats such a stress takes its place."""
    points: list[Point] = []
    follows_one = False
    for step in steps:
        highest_kpa = points[-1].stress_kpa if points else 0
        if exceeds(step.stress_kpa, highest_kpa):
            points.append(step)
            follows_one = True
        elif follows_one and _is_same(step.stress_kpa, highest_kpa):
            points[-1] = step
        else:
            follows_one = False
    return points


def loop_indices(steps: Sequence[Point]) -> tuple[float | None, float | None]:
    """Cs of the first unloading and Cr of the reloading after it, as chords."""
    loaded = [step for step in steps if step.stress_kpa > 0]
    falls = [exceeds(before.stress_kpa, after.stress_kpa) for before, after in pairwise(loaded)]
    rises = [exceeds(after.stress_kpa, before.stress_kpa) for before, after in pairwise(loaded)]
    if not any(falls):
        return None, None
    top = bottom = falls.index(True)
    while bottom < len(rises) and not rises[bottom]:
        bottom += 1
    end = bottom
    while end < len(falls) and not falls[end] and not exceeds(loaded[end + 1].stress_kpa, loaded[top].stress_kpa):
        end += 1
    return _fall(loaded[bottom], loaded[top]), _fall(loaded[bottom], loaded[end]) if end > bottom else None


@dataclass(frozen=True)
class VirginLine:
    start: int  # among the first-loading points
    points: Sequence[Point]
    index: float  # Cc
    at_1_kpa: float  # its void ratio there

    def x_at(self, void_ratio: float) -> float:
        return (self.at_1_kpa - void_ratio) / self.index


@dataclass(frozen=True)
class Curve:
    points: Sequence[Point]  # of first loading

    @property
    def falls(self) -> list[float]:
        return [_fall(first, second) for first, second in pairwise(self.points)]

    def holds(self, x: float) -> bool:
        return bool(self.points) and self.points[0].x - 1e-12 <= x <= self.points[-1].x + 1e-12

    def void_ratio_at(self, x: float) -> float:
        return float(np.interp(x, [point.x for point in self.points], [point.void_ratio for point in self.points]))

    def chord(self, start: float, end: float) -> float:
        """Its slope, cut at the curve's ends."""
        start, end = max(start, self.points[0].x), min(end, self.points[-1].x)
        return (self.void_ratio_at(end) - self.void_ratio_at(start)) / (end - start)

    def virgin_line(self, from_kpa: float | None, to_kpa: float | None) -> VirginLine | None:
        """The steepest chord, the later of equals; or least squares over the range that was set."""
        if from_kpa is None and to_kpa is None:
            falls = self.falls
            steepest = [index for index, fall in enumerate(falls) if max(falls) - fall <= 1e-10 * abs(max(falls))]
            within = [steepest[-1], steepest[-1] + 1] if falls else []
        else:
            within = [
                index
                for index, point in enumerate(self.points)
                if not exceeds(from_kpa or 0, point.stress_kpa)
                and (to_kpa is None or not exceeds(point.stress_kpa, to_kpa))
            ]
            if len(within) < 2:
                raise ReadingError("virgin_from_kpa", "The virgin line needs two points of first loading in its range.")
        if not within:
            return None
        points = [self.points[index] for index in within]
        slope, intercept = linear_regression([point.x for point in points], [point.void_ratio for point in points])
        return VirginLine(within[0], points, -slope, intercept) if slope < -1e-12 else None

    def require_knee(self, knee_kpa: float) -> None:
        if not self.holds(math.log10(knee_kpa)):
            ends = [plain(point.stress_kpa) for point in (*self.points[:1], *self.points[-1:])]
            raise ReadingError("knee_kpa", f"The knee must be on the curve{', from ' * bool(ends)}{' to '.join(ends)}.")

    def sharpest_bend_kpa(self, virgin: VirginLine) -> float:
        """A knee between two loads bends the curve at both, so it is the centre of the bends about the sharpest."""
        inner = range(1, virgin.start + 1)
        falls, doubling = self.falls, math.log10(2)

        def turn(index: int) -> float:
            x = self.points[index].x
            return math.atan(self.chord(x - doubling, x)) - math.atan(self.chord(x, x + doubling))

        sharpest = max(inner, key=turn)
        bends = {index: falls[index] - falls[index - 1] for index in range(1, len(falls))}
        near = [sharpest]
        for side in (-1, 1):
            for index in range(sharpest + side, sharpest + side * (KNEE_REACH + 1), side):
                if bends.get(index, 0) <= SLIGHT_BEND * abs(bends[sharpest]):
                    break
                near.append(index)
        if bends[sharpest] <= 0:
            return self.points[sharpest].stress_kpa
        x = sum(bends[index] * self.points[index].x for index in near) / sum(bends[index] for index in near)
        return min(max(float(f"{10**x:.4g}"), self.points[0].stress_kpa), self.points[-1].stress_kpa)

    def _at(self, x: float, drawing: Json) -> Construction:
        return Construction(10**x, drawing=drawing) if self.holds(x) else Construction(None, OFF_THE_CURVE, drawing)

    def casagrande(self, virgin: VirginLine, knee_kpa: float) -> Construction:
        x = math.log10(knee_kpa)
        void_ratio = self.void_ratio_at(x)
        tangent = self.chord(x - math.log10(2), x + math.log10(2))
        bisector = math.tan(math.atan(tangent) / 2)
        drawing = {"void_ratio": void_ratio, "tangent": tangent, "bisector": bisector}
        if abs(bisector + virgin.index) < 1e-12:
            return Construction(None, "the bisector never meets the virgin line", drawing)
        return self._at((virgin.at_1_kpa - void_ratio + bisector * x) / (bisector + virgin.index), drawing)

    def pacheco_silva(self, virgin: VirginLine, initial_void_ratio: float) -> Construction:
        x = virgin.x_at(initial_void_ratio)
        if not self.holds(x):
            return Construction(None, OFF_THE_CURVE)
        void_ratio = self.void_ratio_at(x)
        return self._at(virgin.x_at(void_ratio), {"stress_kpa": 10**x, "void_ratio": void_ratio})

    def becker(self, virgin: VirginLine, seating_kpa: float, up_to_kpa: float | None) -> Construction:
        early = [
            point
            for point in self.points[: virgin.start]
            if exceeds(point.stress_kpa, seating_kpa)
            and (up_to_kpa is None or not exceeds(point.stress_kpa, up_to_kpa))
        ]
        if not early:
            return Construction(None, "no load lies on the recompression line")
        before, after = (
            linear_regression([point.stress_kpa for point in points], [point.work_kj_m3 for point in points])
            for points in ([Point(seating_kpa, 0, 0), *early], virgin.points)
        )
        drawing = {"before": list(before), "after": list(after), "to_kpa": early[-1].stress_kpa}
        if not exceeds(after.slope, before.slope):
            return Construction(None, "work rises no faster on the virgin line", drawing)
        pressure_kpa = (before.intercept - after.intercept) / (after.slope - before.slope)
        return self._at(math.log10(pressure_kpa) if pressure_kpa > 0 else -math.inf, drawing)
