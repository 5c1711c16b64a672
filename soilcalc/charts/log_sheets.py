"""A borehole's log as sheets of SVG, at a fixed scale. Pages and paper show the same sheets."""

import math
from collections.abc import Sequence
from dataclasses import replace

from soilcalc.charts.fonts import text_width
from soilcalc.charts.frame import FAINT, GRID, INK, MINOR_GRID, Axis
from soilcalc.charts.log import Layer, Log, Track
from soilcalc.charts.log_layout import (
    EDGE,
    GUTTER,
    LABEL_WIDTH,
    PAD,
    RUN_ON_HEIGHT,
    TITLE_HEIGHT,
    Column,
    Layout,
    row_height,
)
from soilcalc.charts.log_paging import Entry, Stretch
from soilcalc.charts.plot import XY
from soilcalc.charts.ruled_sheet import (
    BOLDER,
    SMALL,
    SMALL_LINE,
    STANDING,
    STRUCK,
    TEXT,
    RuledSheet,
    fitted,
    stacked,
    wrap,
)

_TRACK_MARGIN = 5
_HAIR_M = 1e-6


def log_sheets(log: Log, size_mm: tuple[float, float], scale: int, *, is_trimmed: bool = False) -> list[str]:
    """At 1:`scale` when printed at that size. `is_trimmed` ends the last sheet where the log does."""
    layout = Layout(log, size_mm, scale)
    stretches = layout.stretches()
    last = stretches[-1]
    used = _used_height(layout, last)
    fitting = max(int((layout.room - used - 2 * PAD) / SMALL_LINE), 0)
    on_last = layout.notes if len(layout.notes) <= fitting else []
    to_a_sheet = int((layout.height - layout.heads_top - 4 * PAD) / SMALL_LINE)
    left_over = layout.notes[len(on_last) :]
    note_sheets = [left_over[start : start + to_a_sheet] for start in range(0, len(left_over), to_a_sheet)]
    count = len(stretches) + len(note_sheets)
    sheets: list[str] = []
    for stretch in stretches[:-1]:
        sheets.append(_Sheet(layout, len(sheets) + 1, count).of_depths(stretch, layout.room, []))
    body_height = used if is_trimmed else layout.room - _notes_height(on_last)
    last = replace(last, base_m=min(last.base_m, last.top_m + body_height / layout.px_per_m))
    sheets.append(_Sheet(layout, len(sheets) + 1, count).of_depths(last, body_height, on_last, is_last=True))
    for notes in note_sheets:
        sheets.append(_Sheet(layout, len(sheets) + 1, count).of_notes(notes, is_trimmed))
    return sheets


def _notes_height(notes: Sequence[str]) -> float:
    return len(notes) * SMALL_LINE + 2 * PAD if notes else 0


def _used_height(layout: Layout, stretch: Stretch) -> float:
    feet = [(layout.log.deepest_m - stretch.top_m) * layout.px_per_m + 20, 120]
    for entries in stretch.entries.values():
        foot = RUN_ON_HEIGHT if stretch.top_m else 0
        for entry in entries:
            foot = max(foot, (entry.depth_m - stretch.top_m) * layout.px_per_m) + entry.height
        feet.append(foot + 4)
    return min(max(feet), layout.room)


class _Sheet:
    def __init__(self, layout: Layout, number: int, count: int) -> None:
        self.layout = layout
        self.log = layout.log
        self.columns = layout.columns
        self.numbering = f"Sheet {number} of {count}"
        self.paper = RuledSheet(f"{self.log.title}, sheet {number} of {count}", layout.width, layout.height)

    def of_notes(self, notes: Sequence[str], is_trimmed: bool) -> str:
        self._head()
        self._notes(self.layout.heads_top, notes)
        if is_trimmed:
            self.paper.height = round(self.layout.heads_top + _notes_height(notes) + EDGE, 1)
        return self.paper.svg()

    def of_depths(self, stretch: Stretch, height: float, notes: Sequence[str], is_last: bool = False) -> str:
        layout = self.layout
        self.stretch = stretch
        self.is_last = is_last
        self.top = layout.body_top
        self.foot = self.top + height
        self._head()
        self._scale()
        for index, track in enumerate(layout.tracks):
            self._track(self.columns[f"track {index}"], track)
        self._legend()
        self._descriptions()
        self._samples()
        self._tests()
        self._water()
        self._column_heads()
        self._notes(self.foot, notes)
        key_top = self.foot + _notes_height(notes) + 5
        self.paper.soil_key(EDGE, key_top, layout.soils, layout.symbols, layout.inner_width)
        self.paper.height = round(key_top - 5 + layout.key_height + EDGE, 1)
        return self.paper.svg()

    def _y(self, depth_m: float) -> float:
        """Kept within the sheet's depths."""
        within_m = min(max(depth_m, self.stretch.top_m), self.stretch.base_m)
        return self.top + (within_m - self.stretch.top_m) * self.layout.px_per_m

    def _holds(self, depth_m: float) -> bool:
        return self.stretch.top_m - _HAIR_M <= depth_m and (self.is_last or depth_m < self.stretch.base_m - _HAIR_M)

    def _head(self) -> None:
        paper, layout = self.paper, self.layout
        right = layout.width - EDGE - PAD - 2
        numbering = f"Scale 1:{layout.scale} · {self.numbering}"
        title = fitted(self.log.title, layout.inner_width * 0.7 / BOLDER, 13)
        title_end = EDGE + PAD + 2 + text_width(title, 13) * BOLDER + 12
        project_room = right - text_width(numbering, TEXT) - 12 - title_end
        paper.bold(EDGE + PAD + 2, EDGE + 17, title, size=13)
        if project_room > 40:
            paper.write(title_end, EDGE + 17, fitted(self.log.project, project_room), colour=FAINT, size=TEXT)
        paper.write(right, EDGE + 17, numbering, "end", size=TEXT)
        top = EDGE + TITLE_HEIGHT
        paper.rule((EDGE, top), (layout.width - EDGE, top), colour=GRID)
        for row in layout.particulars:
            for index, (label, lines) in enumerate(row):
                left = EDGE + PAD + 2 + index * layout.inner_width / 3
                paper.lines(left, top + PAD, [label], colour=FAINT)
                paper.lines(left + LABEL_WIDTH, top + PAD, lines)
            top += row_height(row)
        paper.outline(EDGE, EDGE, layout.inner_width, layout.heads_top - EDGE)

    def _notes(self, top: float, notes: Sequence[str]) -> None:
        if notes:
            self.paper.outline(EDGE, top, self.layout.inner_width, _notes_height(notes))
            self.paper.lines(EDGE + PAD, top + PAD, notes, SMALL)

    def _column_heads(self) -> None:
        paper, layout, unit = self.paper, self.layout, self.log.unit
        heads = {
            "depth": f"Depth ({unit})",
            "level": f"Level ({unit})",
            "legend": "Legend",
            "description": "Description",
            "samples": f"Samples: depth ({unit}), type, reference, class",
            "tests": f"Penetration tests: depth ({unit}), N as measured, blows",
        }
        turned = {"scale": f"Scale ({unit})", "water": "Water"}
        for name, column in self.columns.items():
            if name in heads:
                lines = wrap(heads[name], column.width - 2, SMALL)
                paper.lines(column.middle, self.top - len(lines) * SMALL_LINE - 4, lines, SMALL, "middle")
            elif name in turned:
                paper.write(column.middle + 3, self.top - 4, turned[name], size=SMALL, turn=-90)
            foot = self.top if name in ("level", "description") else self.foot
            paper.rule((column.left, layout.heads_top), (column.left, foot))
        paper.outline(EDGE, layout.heads_top, layout.inner_width, self.foot - layout.heads_top)
        paper.rule((EDGE, self.top), (layout.width - EDGE, self.top), width=0.8)

    def _ticks(self, parts: int = 1) -> list[tuple[int, float]]:
        step_m = self.layout.tick_m / parts
        first = math.ceil(self.stretch.top_m / step_m - _HAIR_M)
        return [(index, index * step_m) for index in range(first, math.floor(self.stretch.base_m / step_m + 1e-4) + 1)]

    def _scale(self) -> None:
        column = self.columns["scale"]
        for index, depth_m in self._ticks(5):
            y = self._y(depth_m)
            self.paper.rule((column.right - (2.5 if index % 5 else 5), y), (column.right, y))
            if index % 5 == 0:
                baseline = min(max(y + 3, self.top + 9), self.foot - 2)
                number = f"{round(depth_m / self.log.metres_per_unit, 1):g}"
                self.paper.write(column.right - 6, baseline, number, "end", size=SMALL)

    def _shown(self) -> list[Layer]:
        stretch = self.stretch
        strata = [layer for layer in self.log.layers if layer.soils is not None]
        return [layer for layer in strata if layer.base_m > stretch.top_m and layer.top_m < stretch.base_m]

    def _legend(self) -> None:
        """Strata that overlap share the column."""
        column = self.columns["legend"]
        shown = self._shown()
        reached_m = 0.0
        for layer in shown:
            overlaps = any(one is not layer and one.top_m < layer.base_m and layer.top_m < one.base_m for one in shown)
            width = column.width / 2 if overlaps else column.width
            left = column.right - width if layer.top_m < reached_m else column.left
            if left == column.left:
                reached_m = layer.base_m
            top, foot = self._y(layer.top_m), self._y(layer.base_m)
            if layer.soils:
                self.paper.hatch(left, top, width, foot - top, layer.soils, self.top)
            for depth_m in (layer.top_m, layer.base_m):
                if self._holds(depth_m):
                    self.paper.rule((left, self._y(depth_m)), (left + width, self._y(depth_m)), width=0.8)

    def _placed(self, entries: Sequence[Entry], lift: float = 0) -> list[tuple[Entry, float]]:
        wanted = [self._y(entry.depth_m) - lift for entry in entries]
        tops = stacked(wanted, [entry.height for entry in entries], self.top, self.foot)
        return list(zip(entries, tops, strict=True))

    def _run_on(self) -> list[Entry]:
        """The start of the description of a stratum that began on an earlier sheet."""
        above = [layer for layer in self._shown() if layer.top_m < self.stretch.top_m - _HAIR_M]
        if not above:
            return []
        width = self.columns["description"].width - 2 * PAD
        first, *rest = wrap(f"(continued) {above[-1].text}", width)
        lines = [first, fitted(" ".join(rest), width)] if rest else [first]
        return [Entry(self.stretch.top_m, RUN_ON_HEIGHT, lines, None)]

    def _descriptions(self) -> None:
        paper, depth, description = self.paper, self.columns["depth"], self.columns["description"]
        for entry, top in self._placed([*self._run_on(), *self.stretch.entries["description"]]):
            layer = entry.subject
            is_stratum = layer is not None and layer.soils is not None
            paper.lines(description.left + PAD, top + 1.5, entry.lines, colour=INK if is_stratum else FAINT)
            if layer is None:
                continue
            start = (depth.left, self._y(layer.top_m))
            paper.rule(start, (depth.left + GUTTER, top), (description.right, top), width=0.5)
            paper.lines(depth.right - PAD, top + 1.5, [layer.depth], anchor="end")
            if layer.level:
                paper.lines(self.columns["level"].right - PAD, top + 1.5, [layer.level], anchor="end")

    def _samples(self) -> None:
        paper = self.paper
        if "samples" not in self.columns:
            return
        column = self.columns["samples"]
        for sample in self.log.samples:
            if self._holds(sample.top_m) or sample.top_m < self.stretch.top_m < sample.base_m:
                top = self._y(sample.top_m)
                paper.box(column.left + 2, top, 3.5, max(self._y(sample.base_m) - top, 1.5), fill=INK, colour="#fff")
        for entry, top in self._placed(self.stretch.entries["samples"], SMALL_LINE / 2):
            sample = entry.subject
            left = column.left + GUTTER
            paper.rule((column.left, self._y(sample.top_m)), (column.left + 5, self._y(sample.top_m)), width=0.5)
            paper.rule((column.left + 5, self._y(sample.top_m)), (left - 1, top + SMALL_LINE / 2), width=0.4)
            symbol = fitted(sample.symbol, 32, SMALL)
            room = column.right - PAD - left - (text_width(symbol, SMALL) * BOLDER + 3 if symbol else 0)
            paper.lines(left, top, [fitted(f"{sample.depth} {sample.name}", room, SMALL)], SMALL)
            paper.name_last(sample.link.title, sample.link.url)
            if symbol:
                paper.bold(column.right - PAD, top + SMALL, symbol, "end", SMALL)

    def _tests(self) -> None:
        for entry, top in self._placed(self.stretch.entries["tests"], SMALL_LINE / 2):
            column, test = self.columns["tests"], entry.subject
            left, y = column.left + GUTTER - 3, self._y(test.depth_m)
            self.paper.rule((column.left, y), (column.left + 3, y), (left - 1, top + SMALL_LINE / 2), width=0.5)
            self.paper.lines(left, top, [test.depth], SMALL)
            self.paper.bold(column.right - PAD, top + SMALL, test.result, "end", SMALL)
            self.paper.lines(left, top + SMALL_LINE, entry.lines, SMALL, colour=FAINT)

    def _water(self) -> None:
        for water in self.log.water:
            x = self.columns["water"].middle
            if water.rose_to_m is not None:
                self.paper.rule((x, self._y(water.depth_m)), (x, self._y(water.rose_to_m)), dash="2 2")
            if self._holds(water.depth_m):
                self.paper.symbol(x, self._y(water.depth_m), STANDING if water.is_standing else STRUCK)
            if water.rose_to_m is not None and self._holds(max(water.rose_to_m, 0)):
                self.paper.symbol(x, self._y(water.rose_to_m), STANDING)

    def _track(self, column: Column, track: Track) -> None:
        paper, axis = self.paper, track.axis

        def across(value: float) -> float:
            return column.left + _TRACK_MARGIN + axis.share(axis.within(value)) * (column.width - 2 * _TRACK_MARGIN)

        for _, depth_m in self._ticks():
            paper.rule((column.left, self._y(depth_m)), (column.right, self._y(depth_m)), colour=MINOR_GRID)
        for tick in axis.ticks:
            paper.rule((across(tick), self.top), (across(tick), self._y(self.stretch.base_m)), colour=GRID, width=0.5)
        self._axis(column, axis)
        for start, end in track.bars:
            if piece := self._clipped(start, end):
                paper.rule(*((across(value), self._y(depth_m)) for value, depth_m in piece), width=0.8)
        for symbol, points in track.series:
            for value, depth_m in points:
                if self._holds(depth_m):
                    paper.symbol(across(value), self._y(depth_m), symbol)

    def _clipped(self, start: XY, end: XY) -> list[XY]:
        """The part of a line that lies on this sheet."""
        if start[1] == end[1]:
            return [start, end] if self._holds(start[1]) else []
        top_m, base_m = max(start[1], self.stretch.top_m), min(end[1], self.stretch.base_m)
        slope = (end[0] - start[0]) / (end[1] - start[1])
        return [(start[0] + slope * (at - start[1]), at) for at in (top_m, base_m)] if top_m < base_m else []

    def _axis(self, column: Column, axis: Axis) -> None:
        paper, width = self.paper, column.width - 4
        lines = wrap(axis.title, width, SMALL)
        if len(lines) > 3:
            lines = [*lines[:2], fitted(" ".join(lines[2:]), width, SMALL)]
        paper.lines(column.middle, self.top - 13 - len(lines) * SMALL_LINE, lines, SMALL, "middle")
        low, middle, high = axis.labels()
        size = SMALL - 1
        paper.write(column.left + 2, self.top - 3, low, size=size)
        paper.write(column.right - 2, self.top - 3, high, "end", size=size)
        if text_width(middle, size) / 2 + max(text_width(low, size), text_width(high, size)) + 5 < column.width / 2:
            paper.write(column.middle, self.top - 3, middle, "middle", size=size)
