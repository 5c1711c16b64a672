"""Marks as SVG. Series differ by dash and marker, so they survive a black-and-white printer."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from soilcalc.charts.frame import FAINT, FONT_SIZE, INK, Frame, backdrop

XY = tuple[float, float]
ACCENT, ALERT = "#0b5d7a", "#a3271b"
FONTS = "'IBM Plex Sans', 'Noto Sans Devanagari', 'Noto Sans Tamil', 'Noto Sans Telugu', sans-serif"
COLOURS = (ACCENT, "#b4530a", "#2f6b2a", "#7a3e9d", "#a3271b", "#4a5560")
DASHES = ("", "7 3", "2 3", "9 3 2 3")
SHAPES = {
    "circle": "m-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0z",
    "square": "m-.9-.9h1.8v1.8h-1.8z",
    "triangle": "m0-1.2l1.15 2.1h-2.3z",
    "diamond": "m0-1.3l1.3 1.3l-1.3 1.3l-1.3-1.3z",
    "cross": "m-1-1l2 2m0-2l-2 2",
    "tick": "m0-1.3v2.6",
    "level": "m0 1.1l1.1-2.2h-2.2z",
}
_SERIES_SHAPES = ("circle", "square", "triangle", "diamond")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def safe(text: str) -> str:
    return escape(_NOT_XML.sub("", text))


def printable(text: str) -> str:
    """On one line, as a browser shows it."""
    return " ".join(_NOT_XML.sub("", text).split())


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def series_style(index: int) -> tuple[str, str, str]:
    """Colour, dash and marker."""
    shape = _SERIES_SHAPES[(index + index // len(DASHES)) % len(_SERIES_SHAPES)]
    return COLOURS[index % len(COLOURS)], DASHES[index % len(DASHES)], shape


class Drawing:
    """Marks placed in the drawing's own units, from its top left corner."""

    def __init__(self, title: str, width: float, height: float) -> None:
        self.title, self.width, self.height = title, width, height
        self.marks: list[str] = []
        self.has_links = False

    def path(self, points: Iterable[XY], colour: str = INK, width: float = 1, dash: str = "", fill: str = "") -> None:
        steps = "L".join(f"{x:.1f} {y:.1f}" for x, y in points)
        dashes = f' stroke-dasharray="{dash}"' if dash else ""
        self.marks.append(
            f'<path d="M{steps}{"z" if fill else ""}" fill="{fill or "none"}" stroke="{colour}" stroke-width="{width}"'
            f' stroke-linejoin="round"{dashes}/>'
        )

    def box(self, x: float, y: float, width: float, height: float, fill: str = "#fff", colour: str = INK) -> None:
        self.path([(x, y), (x + width, y), (x + width, y + height), (x, y + height)], colour, 0.8, fill=fill)

    def write(
        self, x: float, y: float, text: str, anchor: str = "start", colour: str = INK, size: float = 11, turn: float = 0
    ) -> None:
        turned = f' transform="rotate({turn:.1f} {x:.1f} {y:.1f})"' if turn else ""
        self.marks.append(
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}" font-size="{size}"{turned}>'
            f"{safe(text)}</text>"
        )

    def tag(self, x: float, y: float, text: str, anchor: str = "start", colour: str = INK) -> None:
        """Text on a white ground, to be read over the grid."""
        width = 5.9 * len(text) + 4
        self.box(x - {"start": 2, "middle": width / 2, "end": width - 2}[anchor], y - 10, width, 13, colour="none")
        self.write(x, y, text, anchor, colour)

    def marker(self, x: float, y: float, shape: str, colour: str, size: float = 3.4, hollow: bool = False) -> None:
        self.marks.append(
            f'<path d="M0 0{SHAPES[shape]}" transform="translate({x:.1f} {y:.1f}) scale({size})" stroke="{colour}"'
            f' stroke-width="{1.2 / size:.2f}" fill="{"#fff" if hollow else colour}"/>'
        )

    def name_last(self, title: str, url: str = "") -> None:
        """Give the last mark a tooltip, and perhaps a link."""
        inner = f"<title>{safe(title)}</title>{self.marks.pop()}"
        self.has_links |= bool(url)
        self.marks.append(f'<a href="{safe(url)}" aria-label="{safe(title)}">{inner}</a>' if url else f"<g>{inner}</g>")

    def pattern(self, name: str, strokes: str, size: int = 8, width: float = 0.8) -> str:
        """Define a hatching, and return its fill."""
        definition = (
            f'<pattern id="hatch-{name}" width="{size}" height="{size}" patternUnits="userSpaceOnUse">'
            f'<path d="{strokes}" fill="none" stroke="{FAINT}" stroke-width="{width}" stroke-linecap="round"/>'
            "</pattern>"
        )
        if definition not in self.marks:
            self.marks.append(definition)
        return f"url(#hatch-{name})"

    def key(
        self, x: float, y: float, entries: Sequence[tuple[str, str, str, str]], columns: int = 1, step: float = 0
    ) -> None:
        """A legend of (name, colour, dash, marker)."""
        for index, (name, colour, dash, shape) in enumerate(entries):
            left, line = x + step * (index % columns), y + 15 * (index // columns)
            if dash != "none":
                self.path([(left, line - 4), (left + 24, line - 4)], colour, 1.5, dash)
            if shape:
                self.marker(left + 12, line - 4, shape, colour, 3)
            self.write(left + 30, line, name)

    def svg(self) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width} {self.height}" class="chart"'
            f' role="{"group" if self.has_links else "img"}" aria-label="{safe(self.title)}" font-family="{FONTS}"'
            f' font-size="{FONT_SIZE}"><rect width="{self.width}" height="{self.height}" fill="#fff"/>'
            f"{''.join(self.marks)}</svg>"
        )


class Plot(Drawing):
    """A drawing on a frame, with marks placed by their values."""

    def __init__(self, title: str, frame: Frame) -> None:
        super().__init__(title, frame.width, frame.height)
        self.frame = frame
        self.left, self.right = frame.left, frame.width - frame.right
        self.top, self.bottom = frame.top, frame.height - frame.bottom
        self.marks.append(backdrop(frame))

    def at(self, x: float, y: float) -> XY:
        """Where a pair of values stands; at the edge, if beyond it."""
        across, up = (min(max(share, 0), 1) for share in (self.frame.x.share(x), self.frame.y.share(y)))
        return self.left + across * (self.right - self.left), self.bottom - up * (self.bottom - self.top)

    def line(
        self, points: Iterable[XY], colour: str = ACCENT, width: float = 1.7, dash: str = "", fill: str = ""
    ) -> None:
        self.path((self.at(*point) for point in points), colour, width, dash, fill)

    def points(
        self, points: Iterable[XY], shape: str = "circle", colour: str = ACCENT, size: float = 3.2, hollow: bool = False
    ) -> None:
        for point in points:
            self.marker(*self.at(*point), shape, colour, size, hollow)

    def read_off(self, x: float, y: float) -> XY:
        """Dashed lines from a point to both axes, as an engineer rules them."""
        self.line([(self.frame.x.low, y), (x, y), (x, self.frame.y.low)], INK, 0.9, "4 3")
        self.points([(x, y)], "diamond", INK, 3.4, hollow=True)
        return self.at(x, y)
