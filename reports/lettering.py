"""Text inside an SVG drawing, made fit for Typst to print.

Typst reads SVG with a library that prints the letters of an Indian syllable on top of each other. Its own typesetting
is right, so such a line is set by itself and put into the drawing as outlines.
"""

import re
import zlib
from collections.abc import Callable
from html import escape, unescape

from soilcalc.charts import coverage, fonts

Setter = Callable[[str, int], str]  # a line and its weight, to the SVG of typst/lettering.typ
_TEXT = re.compile(r"<text\b([^>]*)>([^<]*)</text>")
_SHARE_BEFORE = {"start": 0, "middle": 0.5, "end": 1}
_EM = 10  # in lettering.typ


def is_drawing(text: str) -> bool:
    return text.startswith("<svg ") and text.endswith("</svg>")


def lettered(svg: str, set_line: Setter) -> str:
    def mended(found: re.Match[str]) -> str:
        if found[2].isascii():
            return found[0]
        line = coverage.legible(unescape(found[2]))
        attributes = dict(re.findall(r'([\w-]+)="([^"]*)"', found[1]))
        is_placed = all(re.fullmatch(r"-?\d+(\.\d+)?", attributes.get(name, "")) for name in ("x", "y", "font-size"))
        if not is_placed or all(fonts.family_of(character) == fonts.PLAIN for character in line):
            return f"<text{found[1]}>{escape(line)}</text>"
        return _outlines(set_line(line, 600 if "font-weight" in attributes else 400), attributes)

    return svg if svg.isascii() else _TEXT.sub(mended, svg)


def _outlines(line_svg: str, attributes: dict[str, str]) -> str:
    """In the place, size and colour of the text that had these attributes."""
    head, _, body = line_svg.strip().removesuffix("</svg>").partition(">")
    width = float(re.findall(r'viewBox="0 0 ([\d.]+)', head)[0]) - 2 * _EM
    before = _EM + width * _SHARE_BEFORE.get(attributes.get("text-anchor", "start"), 0)
    placing = (
        f"{attributes.get('transform', '')} translate({attributes['x']} {attributes['y']})"
        f" scale({float(attributes['font-size']) / _EM}) translate({-before:.2f} {-2 * _EM})"
    )
    body = re.sub(r'( id="|href="#)', rf"\g<1>line{zlib.crc32(body.encode())}-", body)  # apart from other lines' glyphs
    body = body.replace('fill="#000000"', f'fill="{attributes.get("fill", "#000")}"')
    return f'<g xmlns:xlink="http://www.w3.org/1999/xlink" transform="{placing.strip()}">{body}</g>'
