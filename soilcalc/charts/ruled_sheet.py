"""A sheet of rules, hatching and wrapped text, for logs and sections. Sizes are in CSS pixels, 96 to the inch."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from soilcalc.charts import hatching
from soilcalc.charts.fonts import text_width
from soilcalc.charts.frame import INK
from soilcalc.charts.plot import XY, Drawing, printable, safe
from soilcalc.ground.soils import Soils

PX_PER_MM = 96 / 25.4
TEXT, SMALL = 9.0, 8.0
LINE, SMALL_LINE = 12.0, 10.6
BOLDER = 1.07  # how much wider bold letters are
_BREAK = re.compile(r"(?<!\d) | (?!(?:mm|m|ft|%)(?:[ .,;:)]|$))")  # not between a number and its unit
_KEY_ROW, _SWATCH = 18, 24


@dataclass(frozen=True)
class Symbol:
    """A marker, and its name in the key."""

    name: str
    shape: str
    is_hollow: bool = False
    size: float = 2.4


STRUCK = Symbol("Water struck", "level", is_hollow=True, size=3.6)
STANDING = Symbol("Water standing", "level", size=3.6)


def wrap(text: str, width: float, size: float = TEXT) -> list[str]:
    lines: list[str] = []
    for word in _BREAK.split(printable(text)):
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        elif word:
            lines += _broken(word, width, size)
    return lines


def _broken(word: str, width: float, size: float) -> list[str]:
    pieces = [""]
    used = 0.0
    for letter in word:
        advance = text_width(letter, size)
        if pieces[-1] and used + advance > width and unicodedata.category(letter)[0] != "M":
            pieces.append("")
            used = 0
        pieces[-1] += letter
        used += advance
    return pieces


def fitted(text: str, width: float, size: float = TEXT) -> str:
    """On one line, cut short if it must be."""
    text = printable(text)
    if text_width(text, size) <= width:
        return text
    return _broken(text, width - text_width("…", size), size)[0].rstrip() + "…"


def stacked(wanted: Sequence[float], lengths: Sequence[float], start: float, end: float) -> list[float]:
    """Where each begins, in their order and none on another: pushed on, and then back from the end."""
    places = []
    for place, length in zip(wanted, lengths, strict=True):
        places.append(max(place, start))
        start = places[-1] + length
    for index in reversed(range(len(places))):
        end = places[index] = min(places[index], end - lengths[index])
    return places


def key_places(soils: Sequence[str], symbols: Sequence[Symbol], width: float) -> list[XY]:
    places = []
    x = y = 0.0
    names = [(_SWATCH, hatching.name_of(soil)) for soil in soils] + [(10, symbol.name) for symbol in symbols]
    for sample, name in names:
        length = sample + 4 + text_width(name, SMALL) + 1
        if x and x + length > width:
            x, y = 0, y + _KEY_ROW
        places.append((x, y))
        x += length + 10
    return places


def key_height(soils: Sequence[str], symbols: Sequence[Symbol], width: float) -> float:
    places = key_places(soils, symbols, width)
    return places[-1][1] + _KEY_ROW if places else 0


class RuledSheet(Drawing):
    def __init__(self, title: str, width: float, height: float) -> None:
        super().__init__(title, round(width, 1), round(height, 1))
        self._patterns: set[str] = set()

    def rule(self, *points: XY, colour: str = INK, width: float = 0.6, dash: str = "") -> None:
        self.path(points, colour, width, dash)

    def outline(self, left: float, top: float, width: float, height: float) -> None:
        self.box(left, top, width, height, fill="none")

    def bold(self, x: float, y: float, text: str, anchor: str = "start", size: float = TEXT) -> None:
        self.marks.append(
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{INK}" font-size="{size}" font-weight="600">'
            f"{safe(text)}</text>"
        )

    def lines(
        self, x: float, top: float, lines: Sequence[str], size: float = TEXT, anchor: str = "start", colour: str = INK
    ) -> None:
        leading = LINE if size == TEXT else SMALL_LINE
        for index, line in enumerate(lines):
            self.write(x, top + size + leading * index, line, anchor, colour, size)

    def symbol(self, x: float, y: float, symbol: Symbol) -> None:
        lift = 1.1 * symbol.size if symbol.shape == "level" else 0  # its point stands on the depth
        self.marker(x, y - lift, symbol.shape, INK, symbol.size, symbol.is_hollow)

    def hatch(self, left: float, top: float, width: float, height: float, soils: Soils, origin_y: float = 0) -> None:
        """The pattern starts at the box's left edge, and at `origin_y`."""
        fills = []
        for name, definition in hatching.patterns(soils).items():
            if name not in self._patterns:
                self._patterns.add(name)
                self.marks.append(definition)
            fills.append(f'<rect y="{top - origin_y:.1f}" width="{width}" height="{height:.1f}" fill="url(#{name})"/>')
        self.marks.append(f'<g transform="translate({left:.1f} {origin_y:.1f})">{"".join(fills)}</g>')

    def soil_key(self, left: float, top: float, soils: Sequence[str], symbols: Sequence[Symbol], width: float) -> None:
        places = [(left + x, top + y) for x, y in key_places(soils, symbols, width)]
        for soil, (x, y) in zip(soils, places, strict=False):
            self.hatch(x, y, _SWATCH, 15, Soils((soil,)), y)
            self.outline(x, y, _SWATCH, 15)
            self.write(x + _SWATCH + 4, y + 10.5, hatching.name_of(soil), size=SMALL)
        for symbol, (x, y) in zip(symbols, places[len(soils) :], strict=True):
            self.marker(x + 5, y + 7.5, symbol.shape, INK, symbol.size, symbol.is_hollow)
            self.write(x + 14, y + 10.5, symbol.name, size=SMALL)
