"""Draws a chart on a Figure. Only `files` imports this, when a figure is first wanted."""

from functools import cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis as FigureAxis
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox, ScaledTranslation, TransformedBbox

from soilcalc.charts import coverage, fonts
from soilcalc.charts.chart import HATCHINGS, Band, Chart, Handle, Line, Mark, Note, Panel, Points
from soilcalc.charts.frame import FAINT, FONT_SIZE, GRID, INK, MINOR_GRID, Axis, Frame
from soilcalc.charts.geometry import MOST_DRAWN, Box, markers
from soilcalc.charts.labels import KEY_GAP, KEY_SIZE, KeyLayout, Label, lay_out_key, place
from soilcalc.charts.plot import printable

PER_INCH = 96
POINT = 72 / PER_INCH
_PLAIN = coverage.Face(fonts.PLAIN, fonts.font_file(fonts.PLAIN))
MARKERS = {  # matplotlib's name, and its size for a shape of size 1
    "circle": ("o", 2),
    "square": ("s", 1.8),
    "triangle": ("^", 2.2),
    "diamond": ("D", 1.84),
    "cross": ("x", 2),
    "tick": ("|", 2.6),
    "level": ("v", 2.2),
}


@cache
def _family_of(face: coverage.Face) -> str:
    """matplotlib's own list of fonts is from the day that it first ran."""
    fontManager.addfont(face.path)
    return next(one.name for one in fontManager.ttflist if one.fname == str(face.path) and one.index == face.number)


def _legible(text: str) -> str:
    return coverage.legible(printable(text))


def _lettering(text: str, size: float, colour: str = INK) -> dict[str, Any]:
    """Text is taken as typed, never as mathtext. A script that is not bundled is looked for on the system."""
    faces = [] if text.isascii() else [face for face in map(coverage.face_of, text) if face]
    return {
        "fontfamily": list(dict.fromkeys(map(_family_of, [_PLAIN, *faces]))),
        "fontsize": size * POINT,
        "color": colour,
        "parse_math": False,
        "usetex": False,
    }


def draw(chart: Chart) -> Figure:
    key = lay_out_key(chart)
    width, height = chart.width, chart.panels_height + key.height
    figure = Figure((width / PER_INCH, height / PER_INCH), facecolor="white")
    figure.set_layout_engine("none")
    figure.set_label(chart.title)
    for panel in chart.panels:
        frame = panel.frame
        if figure.axes and _is_heading(panel, chart.panels[0].frame):
            _heading(figure.axes[0], chart.panels[0].frame, panel)
            continue
        across, up = frame.size
        axes = figure.add_axes((frame.left / width, 1 - (frame.top + up) / height, across / width, up / height))
        _frame(axes, frame)
        for order, mark in enumerate(panel.marks):
            _draw(axes, mark, frame, zorder=3 + order / len(panel.marks))
        for label in place(panel):
            _write(axes, label, frame)
    if chart.key:
        _key(figure, chart, key)
    return figure


def _is_heading(panel: Panel, beneath: Frame) -> bool:
    """A bare strip of plain boxes and their names, along the first panel's axis."""
    frame = panel.frame
    is_along = (frame.x, frame.left, frame.size[0]) == (beneath.x, beneath.left, beneath.size[0])
    is_plain = all(isinstance(mark, Note) or (isinstance(mark, Band) and not mark.hatch) for mark in panel.marks)
    return frame.is_bare and is_along and is_plain


def _heading(axes: Axes, beneath: Frame, panel: Panel) -> None:
    """On the first panel's axes, so that it follows their limits and costs no axes of its own."""
    frame = panel.frame
    across, up = beneath.size

    def height(down: float) -> float:
        return 1 - (down - beneath.top) / up

    strip = Bbox.from_extents(
        -1 / across, height(frame.height - frame.bottom + 1), 1 + 1 / across, height(frame.top - 1)
    )
    placing = {"transform": axes.get_xaxis_transform(), "clip_box": TransformedBbox(strip, axes.transAxes)}
    bands = [mark for mark in panel.marks if isinstance(mark, Band)]
    boxes = PolyCollection(
        [[(x, height(frame.at(x, y)[1])) for x, y in band.outline] for band in bands],
        facecolors=[band.fill for band in bands],
        edgecolors=[band.edge for band in bands],
        linewidths=0.8 * POINT,
    )
    axes.add_collection(boxes, autolim=False)
    boxes.set(clip_path=None, **placing)
    for label in place(panel):
        note = label.note
        x, y = label.baseline
        lettering = _lettering(note.text, note.size, note.colour)
        at = frame.x.value_at((x - frame.left) / across), height(y)
        text = axes.text(*at, _legible(note.text), horizontalalignment="center", **lettering)
        text.set(clip_on=True, clip_path=None, **placing)


def _frame(axes: Axes, frame: Frame) -> None:
    if frame.x.log:
        axes.set_xscale("log")
    if frame.y.log:
        axes.set_yscale("log")
    if frame.is_bare:
        axes.set_axis_off()
    else:
        _rule(axes, frame)
    axes.set_xlim(frame.x.low, frame.x.high)
    axes.set_ylim(frame.y.low, frame.y.high)
    if frame.is_one_scale:
        axes.set_aspect("equal")


def _rule(axes: Axes, frame: Frame) -> None:
    if frame.has_x_on_top:
        axes.xaxis.tick_top()
        axes.xaxis.set_label_position("top")
    axes.set_axisbelow(True)
    axes.tick_params(length=0, pad=5 * POINT)
    axes.grid(color=GRID, linewidth=0.6 * POINT)
    axes.spines[:].set(color=INK, linewidth=0.9 * POINT)
    _scale(axes.xaxis, frame.x)
    _scale(axes.yaxis, frame.y)
    _grid(axes, frame.x.minor, frame.y.minor, MINOR_GRID, 0.5)
    _grid(axes, _unnamed(frame.x), _unnamed(frame.y), GRID, 0.6)
    across, up = frame.size
    axes.xaxis.set_label_coords(0.5, 1 - (frame.x_title_at - frame.top) / up)
    axes.xaxis.label.set(verticalalignment="baseline")
    axes.yaxis.set_label_coords((frame.y_title_at - frame.left) / across, 0.5)
    axes.yaxis.label.set(verticalalignment="baseline")
    axes.set_title("", y=1)  # or matplotlib measures every tick, to find a place for no title


def _unnamed(axis: Axis) -> tuple[float, ...]:
    return () if any(axis.labels()) else axis.ticks


def _grid(axes: Axes, xs: tuple[float, ...], ys: tuple[float, ...], colour: str, width: float) -> None:
    """For lines with no label, as one collection costs far less than a tick for each."""
    upright = [[(x, 0), (x, 1)] for x in xs]
    level = [[(0, y), (1, y)] for y in ys]
    for rules, transform in ((upright, axes.get_xaxis_transform()), (level, axes.get_yaxis_transform())):
        if rules:
            grid = LineCollection(rules, colors=colour, linewidths=width * POINT, transform=transform, zorder=0.4)
            axes.add_collection(grid, autolim=False)


def _scale(drawn: FigureAxis, axis: Axis) -> None:
    names = [_legible(name) for name in axis.labels()]
    drawn.set_minor_locator(NullLocator())
    if any(names):
        drawn.set_ticks(axis.ticks, names, **_lettering("".join(names), FONT_SIZE - 1))
    else:
        drawn.set_major_locator(NullLocator())
    drawn.set_label_text(_legible(axis.title), **_lettering(axis.title, FONT_SIZE))


def _stroke(colour: str, width: float, dash: str) -> dict[str, Any]:
    style: Any = dash or "solid"
    if dash and dash != "none":
        style = (0, [float(length) / width for length in dash.split()])
    return {"color": colour, "linewidth": width * POINT, "linestyle": style, "solid_capstyle": "butt"}


def _marker(shape: str, colour: str, size: float, is_hollow: bool) -> dict[str, Any]:
    name, scale = MARKERS[shape]
    return {
        "marker": name,
        "markersize": scale * size * POINT,
        "markeredgecolor": colour,
        "markeredgewidth": 1.2 * POINT,
        "markerfacecolor": "white" if is_hollow else colour,
    }


def _draw(axes: Axes, mark: Mark, frame: Frame, zorder: float) -> None:
    if isinstance(mark, Handle) and mark.is_marked:
        mark = mark.marker
    if isinstance(mark, Band):
        outline = [(frame.x.within(x), frame.y.within(y)) for x, y in mark.outline]
        band = Polygon(outline, facecolor=mark.fill, edgecolor=mark.edge, linewidth=0.8 * POINT, zorder=zorder)
        if mark.hatch:
            hatch = HATCHINGS[mark.hatch]
            band.set(facecolor="none", hatch=hatch.matplotlib, hatchcolor=FAINT, hatch_linewidth=hatch.width * POINT)
        axes.add_artist(band)
        _let_overhang(band, axes, frame, 1)
    elif isinstance(mark, Line | Points):
        shown = [point for point in mark.points if frame.admits(*point)]
        if not shown:
            return
        xs, ys = zip(*shown, strict=True)
        if isinstance(mark, Line):
            axes.add_line(Line2D(xs, ys, zorder=zorder, **_stroke(mark.colour, mark.width, mark.dash)))
            return
        style = _marker(mark.shape, mark.colour, mark.size, mark.is_hollow)
        series = axes.add_line(Line2D(xs, ys, zorder=zorder, linestyle="none", **style))
        _let_overhang(series, axes, frame, 1.3 * mark.size + 1)
        if len(shown) > MOST_DRAWN:
            series.set_markevery(list(markers(Points(shown, links=mark.links), frame)))


def _let_overhang(drawn: Line2D | Polygon, axes: Axes, frame: Frame, reach: float) -> None:
    """So that a mark on the frame is drawn whole."""
    across, up = (reach / length for length in frame.size)
    drawn.set_clip_path(None)
    drawn.set_clip_box(TransformedBbox(Bbox.from_extents(-across, -up, 1 + across, 1 + up), axes.transAxes))


def _write(axes: Axes, label: Label, frame: Frame) -> None:
    """Tied to its point, which it follows if the figure is resized."""
    note = label.note
    x, y = label.baseline
    if isinstance(note.at, str):
        box = Box.of(frame)
        at = (float(2 * x > box.left + box.right), float(2 * y < box.top + box.bottom))
        anchor = (box.right if at[0] else box.left, box.top if at[1] else box.bottom)
        transform = axes.transAxes
    else:
        at = note.at
        anchor = frame.at(*at)
        transform = axes.transData
    shift = ScaledTranslation((x - anchor[0]) / PER_INCH, (anchor[1] - y) / PER_INCH, axes.figure.dpi_scale_trans)
    axes.text(
        *at,
        _legible(note.text),
        transform=transform + shift,
        horizontalalignment="center",
        rotation=-label.turn,
        rotation_mode="anchor",
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0} if label.has_ground else None,
        clip_on=True,
        zorder=5,
        **_lettering(note.text, note.size, note.colour),
    )


def _key(figure: Figure, chart: Chart, key: KeyLayout) -> None:
    samples = []
    for entry in chart.key:
        sample = Line2D([], [], **_stroke(entry.colour, 1.5, entry.dash))
        if entry.shape:
            sample.set(**_marker(entry.shape, entry.colour, 3, entry.is_hollow))
        samples.append(sample)
    legend = figure.legend(
        samples,
        ["-"] * len(samples),  # the names are set below, with their fonts
        loc="center left",
        bbox_to_anchor=(key.left / chart.width, (key.height + 4) / 2 / (chart.panels_height + key.height)),
        ncols=key.columns,
        fontsize=KEY_SIZE * POINT,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        labelspacing=0.25,
        handlelength=24 / KEY_SIZE,
        handletextpad=6 / KEY_SIZE,
        columnspacing=KEY_GAP / KEY_SIZE,
    )
    for text, entry in zip(legend.get_texts(), chart.key, strict=True):
        text.set(text=_legible(entry.name), **_lettering(entry.name, KEY_SIZE))
