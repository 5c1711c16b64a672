"""A report's charts of many samples: against depth, and grading and plasticity with every sample named."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from reports.documents import blocks
from reports.documents.blocks import Block
from reports.documents.ground import Place
from reports.documents.work import Work
from reports.every_result import Column, Line, columns_of, number_in
from reports.overview import Row, Site, envelope
from samples.models import Project
from soilcalc.charts.chart import Chart, KeyEntry, Mark, Note, Panel, Points
from soilcalc.charts.frame import Axis, Frame, decades, linear_axis
from soilcalc.charts.grading import MOST_IN_KEY, NamedCurve, describe_gradings, points_of
from soilcalc.charts.plasticity import Limits, describe_plasticity
from soilcalc.charts.plot import ACCENT, XY, series_style, shorten
from soilcalc.ground import spt

FEWEST_AGAINST_DEPTH = 3  # values; fewer show no trend
_PANELS, _PANEL_WIDTH, _PANEL_GAP, _LEFT = 3, 186, 34, 54
_Series = dict[str, list[XY]]  # by borehole


def against_depth(project: Project, places: Sequence[Place], lines: Sequence[Line]) -> list[Block]:
    """Each result that the registry lists, three to a figure, on one scale of depth."""
    profiles = [
        (label, unit, series) for label, unit, series in _profiles(project, places, lines) if _is_enough(series)
    ]
    if not profiles:
        return []
    depths = [depth for _, _, series in profiles for points in series.values() for _, depth in points]
    depth = linear_axis("Depth", [0, *depths], steps=8, pad=0.03, unit=project.unit_system.length_unit).reversed()
    names = [place.borehole.name for place in places if any(place.borehole.name in series for *_, series in profiles)]
    content: list[Block] = []
    for start in range(0, len(profiles), _PANELS):
        panels = [_profile(at, *profile, depth, names) for at, profile in enumerate(profiles[start : start + _PANELS])]
        content += blocks.figure("", Chart("Results against depth", panels, list(_key(names))))
    return content


def _key(names: Sequence[str]) -> Iterator[KeyEntry]:
    for name in names if len(names) <= MOST_IN_KEY else ["All boreholes"]:
        colour, shape, is_hollow = _marker(names, name)
        yield KeyEntry(shorten(name, 31), colour, "none", shape, is_hollow)


def _is_enough(series: _Series) -> bool:
    return sum(map(len, series.values())) >= FEWEST_AGAINST_DEPTH


def _profiles(project: Project, places: Sequence[Place], lines: Sequence[Line]) -> Iterator[tuple[str, str, _Series]]:
    blows: _Series = {}
    for place in places:
        for test in place.ground.penetration_tests:
            if (n := spt.count_of(test).n) is not None:
                blows.setdefault(place.borehole.name, []).append((n, float(project.length(test.depth_m))))
    yield "Standard penetration N", "", blows
    logged = {place.borehole.pk for place in places if place.is_logged}
    by_column: dict[Column, _Series] = {column: {} for column in columns_of(lines) if column.output.listed_as}
    for line in lines:
        sample = line.row.sample
        if sample.borehole_id not in logged or sample.depth_top_m is None:
            continue
        depth = float(project.length((sample.depth_top_m + (sample.depth_base_m or sample.depth_top_m)) / 2))
        for column, text in line.cells.items():
            if column in by_column and (value := number_in(text)) is not None:
                by_column[column].setdefault(sample.borehole.name, []).append((value, depth))
    for column, series in by_column.items():
        short = ", ".join(filter(None, [column.output.listed_as.replace("\xad", ""), column.condition]))
        yield column.label if len(column.label) <= 22 else short, column.unit(project), series


def _marker(names: Sequence[str], name: str) -> tuple[str, str, bool]:
    """Colour, shape and whether it is hollow. Boreholes too many for a key share one."""
    if len(names) > MOST_IN_KEY:
        return ACCENT, "circle", True
    index = names.index(name)
    colour, _, shape = series_style(index)
    return colour, shape, index // 4 == 1


def _profile(at: int, label: str, unit: str, series: _Series, depth: Axis, names: Sequence[str]) -> Panel:
    values = [value for points in series.values() for value, _ in points]
    if min(values) > 0 and max(values) < 0.01:  # a permeability, say
        first, last = math.floor(math.log10(min(values))), math.floor(math.log10(max(values))) + 1
        axis = decades(label, first, last, unit=unit)
        step = math.ceil(len(axis.ticks) / 4)
        axis = replace(axis, names=tuple("" if at % step else f"1e{first + at}" for at in range(len(axis.ticks))))
    else:
        axis = linear_axis(label, values, steps=4, unit=unit)
        if unit == "%" and max(values) <= 100 < axis.high:
            axis = linear_axis(label, (axis.low, 100), steps=5, pad=0, unit=unit)
    left = _LEFT + at * (_PANEL_WIDTH + _PANEL_GAP)
    y = depth.unlabelled() if at else depth
    frame = Frame(axis, y, 700, 400, left, 44, 700 - left - _PANEL_WIDTH, 12, has_x_on_top=True)
    if len(names) > MOST_IN_KEY:
        series = {names[0]: [point for points in series.values() for point in points]}
    marks = []
    for name, points in series.items():
        colour, shape, is_hollow = _marker(names, name)
        marks.append(Points(points, shape, colour, 2.8, is_hollow))
    return Panel(frame, marks)


def of_samples(work: Work, places: Sequence[Place]) -> list[Block]:
    """A few boreholes at a time, so that each curve and point can be named; first, all together."""
    batches = _batches([[row for row in place.rows if row.data["points"] or _limits(row)] for place in places])
    site = Site(work.project, work.rows, work.applying, links=False)
    content: list[Block] = []
    if len(batches) > 1:
        content += blocks.figure("Grading curves: all samples", site.describe("gradings"))
        content += blocks.figure("Plasticity chart: all samples", site.describe("plasticity"))
    for rows in batches:
        ends = list(dict.fromkeys(row.sample.borehole.name for row in rows))
        which = ", ".join(ends) if len(ends) <= 3 else f"{ends[0]} to {ends[-1]}"
        content += blocks.figure(f"Grading curves: {which}", _gradings(work, rows))
        content += blocks.figure(f"Plasticity chart: {which}", _plasticity(work, rows))
    return content + blocks.figure("Field compaction", site.describe("compaction", is_named=True))


def _batches(by_place: Sequence[Sequence[Row]]) -> list[list[Row]]:
    """A borehole is parted only if it has more samples than a key can name."""
    batches: list[list[Row]] = []
    for rows in filter(None, by_place):
        length = math.ceil(len(rows) / math.ceil(len(rows) / MOST_IN_KEY))
        for start in range(0, len(rows), length):
            some = rows[start : start + length]
            if not batches or len(batches[-1]) + len(some) > MOST_IN_KEY:
                batches.append([])
            batches[-1] += some
    return batches


def _name(number: int, row: Row) -> str:
    sample = row.sample
    top = sample.project.length(sample.depth_top_m)
    where = f"{top} {sample.project.unit_system.length_unit}" if top else sample.number
    return f"{number}. {shorten(sample.borehole.name, 25 - len(where))}, {where}"


def _limits(row: Row) -> XY | None:
    limit, index = row.printed("liquid_limit_pct"), row.printed("plasticity_index")
    return None if limit is None or index is None else (limit, index)


def _gradings(work: Work, rows: Sequence[Row]) -> Chart | None:
    curves = [
        NamedCurve(row.sample.number, _name(number, row), "", points_of({"points": row.data["points"]}))
        for number, row in enumerate(rows, start=1)
        if row.data["points"]
    ]
    materials = {row.sample.material_id for row in rows}
    requirements = rows[0].sample.requirements(work.applying) if len(materials) == 1 else []
    return describe_gradings(curves, work.standard, envelope(requirements))


def _plasticity(work: Work, rows: Sequence[Row]) -> Chart | None:
    """Each point has its number beside it, and its own marker in the key."""
    plotted = [(number, row, point) for number, row in enumerate(rows, start=1) if (point := _limits(row))]
    chart = describe_plasticity([Limits(*point) for _, _, point in plotted], work.standard, large=True)
    if chart is None:
        return None
    (panel,) = chart.panels
    marks: list[Mark] = [mark for mark in panel.marks if not isinstance(mark, Points)]
    numbers: dict[XY, list[str]] = {}
    key = []
    as_the_curves = sorted(rows, key=lambda row: not row.data["points"])
    for number, row, point in plotted:
        index = [one.sample for one in as_the_curves].index(row.sample)
        colour, _, shape = series_style(index)
        marks.append(Points([point], shape, colour, 3.2))
        key.append(KeyEntry(_name(number, row), colour, "none", shape))
        numbers.setdefault(point, []).append(str(number))
    marks += [Note(", ".join(texts), point, size=10, has_ground=False) for point, texts in numbers.items()]
    return Chart(chart.title, [Panel(panel.frame, marks)], key)
