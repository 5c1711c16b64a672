"""Where a chart's notes and key go. Both back ends write them where this says."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

from soilcalc.charts.chart import Chart, Handle, Line, Note, Panel, Points
from soilcalc.charts.fonts import text_width
from soilcalc.charts.frame import Frame
from soilcalc.charts.geometry import Box, markers, strokes
from soilcalc.charts.plot import XY

KEY_SIZE, KEY_ROW, KEY_SAMPLE, KEY_GAP = 11, 15, 30, 16
_CELL = 32
_MOST_LINES = 60  # among more, no place counts as clear of them
_MOST_STROKES = 1000  # of one line


@dataclass(frozen=True)
class Label:
    note: Note
    box: Box
    turn: float  # degrees, clockwise
    has_ground: bool

    @property
    def baseline(self) -> XY:
        """The middle of it."""
        drop, angle = 0.35 * self.note.size, math.radians(self.turn)
        x = (self.box.left + self.box.right) / 2
        y = (self.box.top + self.box.bottom) / 2
        return x - drop * math.sin(angle), y + drop * math.cos(angle)


class _Room:
    """What is taken within a panel."""

    def __init__(self, panel: Panel) -> None:
        self.bounds = Box.of(panel.frame)
        self.taken: dict[tuple[int, int], list[Box]] = defaultdict(list)
        lines = [mark for mark in panel.marks if isinstance(mark, Line) and not mark.is_guide]
        self.is_full_of_lines = len(lines) > _MOST_LINES
        self.strokes: list[tuple[XY, XY]] = []
        for line in lines[:_MOST_LINES]:
            for piece in strokes(line, panel.frame):
                self.strokes += pairwise(piece[:: len(piece) // _MOST_STROKES + 1])
        for mark in panel.marks:
            points = mark.marker if isinstance(mark, Handle) and mark.is_marked else mark
            if isinstance(points, Points):
                reach = 1.3 * points.size + 1
                for x, y in markers(points, panel.frame).values():
                    self.take(Box.around(x, y, reach, reach))

    def _cells(self, box: Box) -> Iterator[tuple[int, int]]:
        columns = range(int(box.left // _CELL), int(box.right // _CELL) + 1)
        return product(columns, range(int(box.top // _CELL), int(box.bottom // _CELL) + 1))

    def take(self, box: Box) -> None:
        for cell in self._cells(box):
            self.taken[cell].append(box)

    def is_free(self, box: Box) -> bool:
        if not (self.bounds.holds(box.left, box.top) and self.bounds.holds(box.right, box.bottom)):
            return False
        return not any(box.overlaps(other) for cell in self._cells(box) for other in self.taken.get(cell, ()))

    def is_crossed(self, box: Box) -> bool:
        if self.is_full_of_lines:
            return True
        for start, end in self.strokes:
            is_aside = (start[0] < box.left > end[0]) or (start[0] > box.right < end[0])
            if not is_aside and box.cut(start, end):
                return True
        return False


def place(panel: Panel) -> list[Label]:
    """No label covers a point or another label. One that can stand clear of the lines does."""
    notes = [mark for mark in panel.marks if isinstance(mark, Note) and mark.text]
    if not notes:
        return []
    room = _Room(panel)
    labels = []
    for note in sorted(notes, key=lambda note: not note.is_needed):
        if label := _label(note, panel.frame, room):
            room.take(label.box)
            labels.append(label)
    return labels


def _label(note: Note, frame: Frame, room: _Room) -> Label | None:
    half_width = text_width(note.text, note.size) / 2 + 1.5
    half_height = note.size * 0.68
    turn = 0.0
    if isinstance(note.at, str):
        places = _corners(note.at, room.bounds, half_width + 6, half_height + 6)
    elif not frame.admits(*note.at):
        return None
    elif note.towards:
        start, end = frame.at(*note.at), frame.at(*note.towards)
        angle = math.atan2(end[1] - start[1], end[0] - start[0])
        places = _along(start, end, angle, half_height + 1)
        cos, sin = abs(math.cos(angle)), abs(math.sin(angle))
        half_width, half_height = half_width * cos + half_height * sin, half_width * sin + half_height * cos
        turn = math.degrees(angle)
    else:
        x, y = frame.at(*note.at)
        places = [(x + across, y + down) for across, down in _offsets(note, half_width, half_height)]
        places += [frame.at(*other) for other in note.or_at]

    crossed = None
    for index, (x, y) in enumerate(places):
        box = Box.around(x, y, half_width, half_height)
        if not room.is_free(box):
            continue
        is_as_asked = note.towards is not None or (note.side != "beside" and index == 0)
        if is_as_asked or not room.is_crossed(box):
            return Label(note, box, turn, note.has_ground and not turn)
        crossed = crossed or box
    if crossed is None and note.is_needed:
        crossed = _nearest_free(places[0], half_width, half_height, room)
    # A white ground here would hide part of a line.
    return Label(note, crossed, turn, has_ground=False) if crossed else None


def _corners(first: str, bounds: Box, across: float, down: float) -> list[XY]:
    corners = {
        "top left": (bounds.left + across, bounds.top + down),
        "top right": (bounds.right - across, bounds.top + down),
        "bottom right": (bounds.right - across, bounds.bottom - down),
        "bottom left": (bounds.left + across, bounds.bottom - down),
    }
    return [corners.pop(first), *corners.values()]


def _along(start: XY, end: XY, angle: float, lift: float) -> list[XY]:
    x, y = start[0] + lift * math.sin(angle), start[1] - lift * math.cos(angle)
    shares = (0.86, 0.76, 0.66, 0.56, 0.93, 0.46)
    return [(x + share * (end[0] - start[0]), y + share * (end[1] - start[1])) for share in shares]


def _offsets(note: Note, half_width: float, half_height: float) -> list[XY]:
    """From the note's point to the middle of its text, the best first."""
    across, down = half_width + 7, half_height + 4
    if note.side == "beside":
        diagonals = [(across, down), (across, -down), (-across, -down), (-across, down)]
        return [*diagonals, (across, 0), (-across, 0), (0, -down - 3), (0, down + 3), (across + 14, 0)]
    if note.side == "on":
        return [(0, 0)]
    line = 2 * half_height + 1
    shifts = (0, line / 2, line, -line, 2 * line) if note.is_needed else (0,)
    return [(across if note.side == "right" else -across, shift) for shift in shifts]


def _nearest_free(wanted: XY, half_width: float, half_height: float, room: _Room) -> Box | None:
    left, top, right, bottom = map(int, room.bounds)
    places = sorted(product(range(left, right, 8), range(top, bottom, 6)), key=lambda place: math.dist(place, wanted))
    boxes = (Box.around(x, y, half_width, half_height) for x, y in places)
    return next(filter(room.is_free, boxes), None)


@dataclass(frozen=True)
class KeyLayout:
    left: float
    columns: int
    rows: int
    step: float  # from one column to the next

    @property
    def height(self) -> int:
        return KEY_ROW * self.rows + 4 if self.rows else 0


def lay_out_key(chart: Chart) -> KeyLayout:
    """In as many columns as fit."""
    left = chart.panels[0].frame.left
    if not chart.key:
        return KeyLayout(left, 1, 0, 0)
    step = KEY_SAMPLE + max(text_width(entry.name, KEY_SIZE) for entry in chart.key) + KEY_GAP
    most = max(int((chart.width - left + KEY_GAP - 4) // step), 1)
    rows = math.ceil(len(chart.key) / most)
    return KeyLayout(left, math.ceil(len(chart.key) / rows), rows, step)
