"""Marks as they lie on the drawing: cut at the frame, and thinned to what the eye can tell apart."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from soilcalc.charts.chart import Line, Points
from soilcalc.charts.frame import Frame
from soilcalc.charts.plot import XY

MOST_DRAWN = 3000  # points of one series
SLACK = 0.01  # so that a point on the frame counts as within it


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, x: float, y: float, half_width: float, half_height: float) -> "Box":
        return cls(x - half_width, y - half_height, x + half_width, y + half_height)

    @classmethod
    def of(cls, frame: Frame) -> "Box":
        right, bottom = frame.width - frame.right, frame.height - frame.bottom
        return cls(frame.left - SLACK, frame.top - SLACK, right + SLACK, bottom + SLACK)

    def holds(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.top <= y <= self.bottom

    def overlaps(self, other: "Box") -> bool:
        meets_across = self.left < other.right and other.left < self.right
        return meets_across and self.top < other.bottom and other.top < self.bottom

    def cut(self, start: XY, end: XY) -> tuple[XY, XY] | None:
        """The part of a straight stroke that lies within (Liang and Barsky)."""
        (x, y), across, down = start, end[0] - start[0], end[1] - start[1]
        enters, leaves = 0.0, 1.0
        for origin, step, low, high in ((x, across, self.left, self.right), (y, down, self.top, self.bottom)):
            if step:
                first, last = sorted(((low - origin) / step, (high - origin) / step))
                enters, leaves = max(enters, first), min(leaves, last)
            if enters > leaves or (not step and not low <= origin <= high):
                return None
        return (x + enters * across, y + enters * down), (x + leaves * across, y + leaves * down)


def strokes(line: Line, frame: Frame) -> list[list[XY]]:
    """The unbroken pieces of a line that lie within the frame."""
    box = Box.of(frame)
    places = [frame.at(x, y) for x, y in line.points if frame.admits(x, y)]
    if all(box.holds(x, y) for x, y in places):
        return [_thinned(places)] if places else []
    pieces: list[list[XY]] = []
    for start, end in pairwise(places):
        part = box.cut(start, end)
        if part and pieces and box.holds(*start):
            pieces[-1].append(part[1])
        elif part:
            pieces.append(list(part))
    return [_thinned(piece) for piece in pieces]


def _thinned(places: list[XY]) -> list[XY]:
    width = 0.5
    while len(places) > MOST_DRAWN:
        places = _extremes(places, width)
        width *= 2
    return places


def _extremes(places: Sequence[XY], width: float) -> list[XY]:
    """Of each run within so narrow a strip: its ends, its highest and its lowest, so that no peak is lost."""
    kept: list[XY] = []
    start = 0
    for end in range(1, len(places) + 1):
        if end == len(places) or abs(places[end][0] - places[start][0]) > width:
            heights = [y for _, y in places[start:end]]
            chosen = {0, heights.index(min(heights)), heights.index(max(heights)), len(heights) - 1}
            kept += [places[start + index] for index in sorted(chosen)]
            start = end
    return kept


def markers(points: Points, frame: Frame) -> dict[int, XY]:
    """Where each point within the frame stands, by its index. Of a long series, one of those that coincide."""
    box = Box.of(frame)
    places = {index: frame.at(x, y) for index, (x, y) in enumerate(points.points) if frame.admits(x, y)}
    places = {index: place for index, place in places.items() if box.holds(*place)}
    cell = 1.0
    while len(places) > MOST_DRAWN and not points.links:
        by_cell = {(x // cell, y // cell): index for index, (x, y) in places.items()}
        places = {index: places[index] for index in by_cell.values()}
        cell *= 1.5
    return places
