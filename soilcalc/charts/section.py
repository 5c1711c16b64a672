"""Boreholes side by side, by level. Nothing is drawn between them, as nothing is known there."""

from collections.abc import Sequence
from dataclasses import dataclass

from soilcalc.charts import hatching
from soilcalc.charts.fonts import text_width
from soilcalc.charts.frame import FAINT, GRID, Axis, linear_axis
from soilcalc.charts.log import Log
from soilcalc.charts.ruled_sheet import (
    BOLDER,
    PX_PER_MM,
    SMALL,
    SMALL_LINE,
    STANDING,
    STRUCK,
    TEXT,
    RuledSheet,
    Symbol,
    fitted,
    key_height,
    stacked,
    wrap,
)

_LEFT, _TOP, _RIGHT = 52.0, 58.0, 2.0
_COLUMN, _BEFORE, _SLOT = 24.0, 38.0, 116.0  # a borehole's column, the room to its left, and all its room
_FIGURES, _FIGURE_LINE = 7.5, 9.8


@dataclass(frozen=True)
class Post:
    """One borehole of a section."""

    name: str
    level_m: float
    level: str
    log: Log
    along_m: float | None = None
    place: str = ""  # where it stands along the line
    url: str = ""


def section_sheets(title: str, posts: Sequence[Post], notes: Sequence[str], size_mm: tuple[float, float]) -> list[str]:
    """As many sheets as the boreholes need, all with the same levels."""
    if not posts:
        return []
    width, height = (length * PX_PER_MM for length in size_mm)
    log = posts[0].log
    levels_m = [level for post in posts for level in (post.level_m, post.level_m - post.log.deepest_m)]
    levels = [level / log.metres_per_unit for level in levels_m]
    margin = max((max(levels) - min(levels)) * 0.03, 0.2)
    axis = linear_axis("Level", [min(levels) - margin, max(levels) + margin], steps=18, pad=0, unit=log.unit)
    count = -(-len(posts) // max(int((width - _LEFT - _RIGHT) / _SLOT), 1))
    each = -(-len(posts) // count)
    parts = [posts[start : start + each] for start in range(0, len(posts), each)]
    soils = hatching.keyed([soils for post in posts for soils in post.log.soils])
    sheets = []
    for number, part in enumerate(parts, start=1):
        name = f"{title}, sheet {number} of {len(parts)}" if len(parts) > 1 else title
        sheets.append(_Section(RuledSheet(name, width, height), axis, soils, notes).of(part))
    return sheets


class _Section:
    def __init__(self, paper: RuledSheet, axis: Axis, soils: Sequence[str], notes: Sequence[str]) -> None:
        self.paper = paper
        self.axis = axis
        self.soils = soils
        self.notes = [line for note in notes for line in wrap(note, paper.width - _LEFT, SMALL)][:6]
        self.symbols = [STRUCK, STANDING]
        self.key_height = key_height(soils, self.symbols, paper.width - _LEFT)
        self.foot = paper.height - self.key_height - SMALL_LINE * (len(self.notes) + 1) - 26
        self.has_left_out = False

    def of(self, posts: Sequence[Post]) -> str:
        paper = self.paper
        paper.bold(_LEFT, 14, fitted(paper.title, (paper.width - _LEFT) / BOLDER, 13), size=13)
        self._frame()
        lefts, is_to_scale = self._places(posts)
        tops = [(left + _COLUMN / 2, self._y(post, 0)) for post, left in zip(posts, lefts, strict=True)]
        paper.rule(*tops, colour=FAINT, dash="5 3")
        for post, left in zip(posts, lefts, strict=True):
            self._post(post, left)
        paper.soil_key(_LEFT, self.foot + 20, self.soils, self.symbols, paper.width - _LEFT)
        words = f"Depths ({self.axis.unit}) stand left of each column; N as measured, or a refusal, stands right."
        if self.has_left_out:
            words += " Crowded figures are left out; the logs have them all."
        if len(posts) > 1 and not is_to_scale:
            words += " The spacing is not to scale."
        lines = [fitted(words, paper.width - _LEFT, SMALL), *self.notes]
        paper.lines(_LEFT, self.foot + 22 + self.key_height, lines, SMALL, colour=FAINT)
        return paper.svg()

    def _y(self, post: Post, depth_m: float) -> float:
        return self._level_y((post.level_m - depth_m) / post.log.metres_per_unit)

    def _level_y(self, level: float) -> float:
        return self.foot - self.axis.share(self.axis.within(level)) * (self.foot - _TOP)

    def _frame(self) -> None:
        paper = self.paper
        for tick, label in zip(self.axis.ticks, self.axis.labels(), strict=True):
            y = self._level_y(tick)
            paper.rule((_LEFT, y), (paper.width - _RIGHT, y), colour=GRID, width=0.3)
            paper.write(_LEFT - 4, y + 3, label, "end", size=TEXT)
        paper.write(11, (_TOP + self.foot) / 2, self.axis.title, "middle", size=10, turn=-90)
        paper.outline(_LEFT, _TOP, paper.width - _LEFT - _RIGHT, self.foot - _TOP)

    def _places(self, posts: Sequence[Post]) -> tuple[list[float], bool]:
        """Each column's left edge, and whether they stand as the boreholes do."""
        end = self.paper.width - _RIGHT
        room = end - _LEFT - _SLOT
        along = [post.along_m for post in posts if post.along_m is not None]
        is_known = len(along) == len(posts) and along[-1] > along[0]
        shares = [(index + 0.5) / len(posts) for index in range(len(posts))]
        if is_known:
            shares = [(place - along[0]) / (along[-1] - along[0]) for place in along]
        wanted = [_LEFT + share * room for share in shares]
        starts = stacked(wanted, [_SLOT] * len(posts), _LEFT, end)
        is_to_scale = is_known and all(abs(start - place) < 1 for start, place in zip(starts, wanted, strict=True))
        return [start + _BEFORE for start in starts], is_to_scale

    def _post(self, post: Post, left: float) -> None:
        paper, log = self.paper, post.log
        middle = left + _COLUMN / 2
        names = wrap(post.name, 96 / BOLDER)
        names = names if len(names) <= 2 else [names[0], fitted(" ".join(names[1:]), 96 / BOLDER)]
        for index, line in enumerate(reversed(names)):
            paper.bold(middle, _TOP - 16 - 12 * index, line, "middle")
            paper.name_last(post.name, post.url)
        paper.write(middle, _TOP - 4, post.level, "middle", FAINT, SMALL)
        paper.write(middle, self.foot + 12, post.place, "middle", size=SMALL)
        top = self._y(post, 0)
        paper.box(left, top, _COLUMN, self._y(post, log.deepest_m) - top)
        for layer in log.layers:
            upper, lower = self._y(post, layer.top_m), self._y(post, layer.base_m)
            if layer.soils is not None:
                paper.hatch(left, upper, _COLUMN, lower - upper, layer.soils)
                paper.name_last(f"{layer.depth}: {layer.text}")
            paper.rule((left - 2, upper), (left + _COLUMN, upper))
        depths = [(layer.top_m, layer.depth) for layer in log.layers if layer.top_m]
        self._figures(post, depths[::-1], left - 4, "end")  # from the foot, so that the final depth is kept
        for test in log.tests:
            y = self._y(post, test.depth_m)
            paper.rule((left + _COLUMN, y), (left + _COLUMN + 3, y))
        results = [(test.depth_m, test.result.removeprefix("N = ")) for test in log.tests]
        self._figures(post, results, left + _COLUMN + 4, "start")
        for water in log.water:
            self._water(middle, self._y(post, water.depth_m), STANDING if water.is_standing else STRUCK)
            if water.rose_to_m is not None:
                self._water(middle, self._y(post, water.rose_to_m), STANDING)

    def _water(self, x: float, y: float, symbol: Symbol) -> None:
        self.paper.marker(
            x, y - 1.1 * symbol.size - 0.6, symbol.shape, "#fff", 1.7 * symbol.size
        )  # clears the hatching
        self.paper.symbol(x, y, symbol)

    def _figures(self, post: Post, figures: Sequence[tuple[float, str]], x: float, anchor: str) -> None:
        last = float("inf")
        for depth_m, text in figures:
            y = self._y(post, depth_m)
            if abs(y - last) < _FIGURE_LINE:
                self.has_left_out = True
                continue
            width = text_width(text, _FIGURES)
            self.paper.box(x - width if anchor == "end" else x, y - 3.5, width, 7, colour="none")
            self.paper.write(x, y + 2.6, text, anchor, size=_FIGURES)
            last = y
