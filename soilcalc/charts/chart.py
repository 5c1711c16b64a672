"""What a chart is: panels of axes, with marks in the data's own units. Sizes are in CSS pixels, 96 to the inch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from soilcalc.charts.frame import INK, Frame
from soilcalc.charts.plot import ACCENT, XY

Corner = Literal["top left", "top right", "bottom left", "bottom right"]


@dataclass(frozen=True)
class Link:
    """What a page shows on pointing at a mark, and where a click leads."""

    title: str
    url: str = ""


@dataclass(frozen=True)
class Hatch:
    strokes: str  # an SVG path in a square tile
    tile: int
    matplotlib: str
    width: float = 0.8


HATCHINGS = {
    "gravel": Hatch("M3 4a1.8 1.8 0 1 0 .01 0", 8, "oo"),
    "sand": Hatch("M2 2h.6M6 6h.6", 8, "..."),
    "silt": Hatch("M4 0v8", 8, "||"),
    "clay": Hatch("M0 8L8 0", 8, "////"),
    "organic": Hatch("M0 8L8 0M0 0L8 8", 8, "xxxx"),
    "peat": Hatch("M0 2h8M0 6h8", 8, "----"),
    "water": Hatch("M0 4h8", 8, "--"),
    "solids": Hatch("M0 8L8 0", 8, "////"),
    "envelope": Hatch("M0 8L8 0", 8, "////", 0.45),
    "zone": Hatch("M0 4L4 0", 4, "////////"),
}


@dataclass(frozen=True)
class Line:
    points: Sequence[XY]
    colour: str = ACCENT
    width: float = 1.7
    dash: str = ""  # lengths of stroke and gap, such as "6 3"
    link: Link | None = None
    is_guide: bool = False  # a rule that a note may interrupt


@dataclass(frozen=True)
class Points:
    points: Sequence[XY]
    shape: str = "circle"  # one of plot.SHAPES
    colour: str = ACCENT
    size: float = 3.2
    is_hollow: bool = False
    links: Sequence[Link] = ()  # none, or one for each point


@dataclass(frozen=True)
class Band:
    """A closed area."""

    outline: Sequence[XY]
    hatch: str = ""  # one of HATCHINGS, in place of the fill
    fill: str = "#fff"
    edge: str = INK
    link: Link | None = None


@dataclass(frozen=True)
class Note:
    """Text at a point, or in a corner. `labels.place` moves it to where it covers no point and no other note."""

    text: str
    at: XY | Corner
    side: Literal["beside", "on", "left", "right"] = "beside"
    colour: str = INK
    size: float = 11
    is_needed: bool = True  # False: left out, where there is no room near its point
    has_ground: bool = True  # white, to be read over the grid
    or_at: Sequence[XY] = ()  # other points that would serve a note that stands "on" its point
    towards: XY | None = None  # it is written along the line from `at` to here


@dataclass(frozen=True)
class Handle:
    """A point that stands for one of the reviewer's choices."""

    choice: str  # the reading that holds it
    title: str
    at: XY
    moves: Literal["x", "y", "xy"] = "xy"
    y_choice: str = ""  # where it moves both ways, `choice` holds x and this holds y
    is_root: bool = False  # the choice is the square of x, as on a plot of root time
    pivot: XY | None = None  # the choice is the angle, in degrees, at which it stands from here
    is_placed: bool = True  # False: it stands for no value yet, and only waits to be dragged
    is_marked: bool = True  # False: it is drawn only where it can be moved

    @property
    def values(self) -> dict[str, float]:
        """What its choices would hold, by their paths. static/js/choices.js does the same as it is moved."""
        x, y = self.at
        if self.pivot:
            return {self.choice: math.degrees(math.atan2(y - self.pivot[1], x - self.pivot[0]))}
        if self.moves == "y":
            return {self.choice: y}
        return {self.choice: x**2 if self.is_root else x} | ({self.y_choice: y} if self.y_choice else {})

    @property
    def marker(self) -> Points:
        return Points([self.at], "square", INK, 3.6, is_hollow=True, links=[Link(self.title)])


Mark = Line | Points | Band | Note | Handle


@dataclass(frozen=True)
class Panel:
    frame: Frame  # its margins place it within the chart
    marks: Sequence[Mark]  # later ones lie on top, and notes above all
    is_constant: bool = False  # many charts share it, so its SVG is kept; it holds only tuples, and no links


@dataclass(frozen=True)
class KeyEntry:
    name: str
    colour: str = ACCENT
    dash: str = ""  # "none" for no line
    shape: str = ""
    is_hollow: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    panels: Sequence[Panel]
    key: Sequence[KeyEntry] = ()  # beneath the panels

    @property
    def width(self) -> float:
        return max(panel.frame.width for panel in self.panels)

    @property
    def panels_height(self) -> float:
        return max(panel.frame.height for panel in self.panels)


def rectangle(left: float, right: float, bottom: float, top: float) -> tuple[XY, ...]:
    return (left, bottom), (right, bottom), (right, top), (left, top)


def read_off(frame: Frame, x: float, y: float) -> list[Mark]:
    """Dashed lines from a point to both axes, as an engineer rules them."""
    return [
        Line([(frame.x.low, y), (x, y), (x, frame.y.low)], INK, 0.9, "4 3", is_guide=True),
        Points([(x, y)], "diamond", INK, 3.4, is_hollow=True),
    ]
