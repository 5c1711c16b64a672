"""A chart as inline SVG, for pages and test certificates."""

import json
from functools import lru_cache
from typing import overload

from soilcalc.charts.chart import HATCHINGS, Band, Chart, Handle, Line, Link, Mark, Panel, Points
from soilcalc.charts.frame import Frame, backdrop
from soilcalc.charts.geometry import markers, strokes
from soilcalc.charts.labels import KEY_ROW, KEY_SAMPLE, KEY_SIZE, KeyLayout, Label, lay_out_key, place
from soilcalc.charts.plot import Drawing, safe


@overload
def as_svg(chart: Chart | str) -> str: ...
@overload
def as_svg(chart: None) -> None: ...
def as_svg(chart: Chart | str | None) -> str | None:
    """Text is a drawing that is already made."""
    if not isinstance(chart, Chart):
        return chart
    return _drawing(chart).svg()


def as_movable_svg(chart: Chart | str) -> str:
    """With its handles as controls, for static/js/choices.js."""
    if not isinstance(chart, Chart):
        return chart
    drawing = _drawing(chart)
    for panel in chart.panels:
        for mark in panel.marks:
            if isinstance(mark, Handle) and panel.frame.admits(*mark.at):
                drawing.marks.append(_control(mark, panel.frame))
                drawing.has_links = True
    return drawing.svg()


def _control(handle: Handle, frame: Frame) -> str:
    """One that lies beyond the axes waits at their edge."""
    x, y = frame.at(frame.x.within(handle.at[0]), frame.y.within(handle.at[1]))
    across, up = frame.size
    about = {
        "x": {"low": frame.x.low, "high": frame.x.high, "log": frame.x.log, "start": frame.left, "length": across},
        "y": {"low": frame.y.low, "high": frame.y.high, "log": frame.y.log, "start": frame.top + up, "length": -up},
        "at": [x, y],
        "choice": handle.choice,
        "yChoice": handle.y_choice,
        "moves": handle.moves,
        "isRoot": handle.is_root,
        "pivot": handle.pivot,
    }
    title = safe(handle.title)
    return (
        f'<g class="handle {handle.moves}" tabindex="0" role="button" aria-label="{title}: drag, or use the arrow keys"'
        f' data-handle="{safe(json.dumps(about))}" transform="translate({x:.1f} {y:.1f})">'
        f'<title>{title}</title><circle r="12"/><circle r="4.5"/></g>'
    )


def _drawing(chart: Chart) -> Drawing:
    key = lay_out_key(chart)
    drawing = Drawing(chart.title, chart.width, chart.panels_height + key.height)
    for panel in chart.panels:
        if panel.is_constant:
            drawing.marks.append(_constant_panel(panel))
        else:
            _panel(drawing, panel)
    _key(drawing, chart, key)
    return drawing


def _panel(drawing: Drawing, panel: Panel) -> None:
    drawing.marks.append(backdrop(panel.frame))
    for mark in panel.marks:
        _draw(drawing, mark, panel.frame)
    for label in place(panel):
        _write(drawing, label)


@lru_cache(maxsize=32)
def _constant_panel(panel: Panel) -> str:
    drawing = Drawing("", panel.frame.width, panel.frame.height)
    _panel(drawing, panel)
    return "".join(drawing.marks)


def _draw(drawing: Drawing, mark: Mark, frame: Frame) -> None:
    if isinstance(mark, Line):
        for piece in strokes(mark, frame):
            drawing.path(piece, mark.colour, mark.width, mark.dash)
            _name(drawing, mark.link)
    elif isinstance(mark, Points):
        for index, (x, y) in markers(mark, frame).items():
            drawing.marker(x, y, mark.shape, mark.colour, mark.size, mark.is_hollow)
            if mark.links:
                _name(drawing, mark.links[index])
    elif isinstance(mark, Band):
        fill = mark.fill
        if mark.hatch:
            hatch = HATCHINGS[mark.hatch]
            fill = drawing.pattern(mark.hatch, hatch.strokes, hatch.tile, hatch.width)
        outline = [frame.at(frame.x.within(x), frame.y.within(y)) for x, y in mark.outline]
        drawing.path(outline, mark.edge, 0.8, fill=fill)
        _name(drawing, mark.link)
    elif isinstance(mark, Handle) and mark.is_marked:
        x, y = mark.at
        data = f'data-choice="{safe(mark.choice)}" data-moves="{mark.moves}" data-x="{x}" data-y="{y}"'
        drawing.marks.append(f"<g {data}>")
        _draw(drawing, mark.marker, frame)
        drawing.marks.append("</g>")


def _name(drawing: Drawing, link: Link | None) -> None:
    if link and link.title:
        drawing.name_last(link.title, link.url)


def _write(drawing: Drawing, label: Label) -> None:
    if label.has_ground:
        left, top, right, bottom = label.box
        drawing.box(left, top, right - left, bottom - top, colour="none")
    drawing.write(*label.baseline, label.note.text, "middle", label.note.colour, label.note.size, label.turn)


def _key(drawing: Drawing, chart: Chart, key: KeyLayout) -> None:
    """Down each column, the longer columns first, as matplotlib fills a legend."""
    by_rows = [(index % key.columns, index // key.columns) for index in range(len(chart.key))]
    for entry, (column, row) in zip(chart.key, sorted(by_rows), strict=True):
        x = key.left + key.step * column
        y = chart.panels_height + KEY_ROW * row + 6
        if entry.dash != "none":
            drawing.path([(x, y), (x + 24, y)], entry.colour, 1.5, entry.dash)
        if entry.shape:
            drawing.marker(x + 12, y, entry.shape, entry.colour, 3, entry.is_hollow)
        drawing.write(x + KEY_SAMPLE, y + 4, entry.name, size=KEY_SIZE)
