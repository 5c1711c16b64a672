"""A chart in a project's units: the same picture, with other scales on its axes."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from soilcalc.charts.chart import Band, Chart, Handle, Mark, Note, Panel
from soilcalc.charts.declared import NamedChart
from soilcalc.charts.frame import Axis, decades, linear_axis
from soilcalc.charts.plot import XY
from soilcalc.errors import Json
from soilcalc.method import Method
from soilcalc.standards import Standard
from soilcalc.unit_systems import Converter, Units
from soilcalc.units import convert


def charts_in(units: Units, method: Method[Any], results: Json, standard: Standard) -> list[NamedChart]:
    converter = units.converter(method)
    charts = method.charts_of(results, standard)
    return [
        one._replace(chart=in_units(one.chart, converter)) if isinstance(one.chart, Chart) else one for one in charts
    ]


def in_units(chart: Chart, converter: Converter, *, has_names: bool = False) -> Chart:
    """Amounts in its notes follow, unless it `has_names` there, which are people's own text."""
    axes = [axis for panel in chart.panels for axis in (panel.frame.x, panel.frame.y)]
    # An unlabelled axis has the ends of the one that it shares.
    unit_by_ends = {(axis.low, axis.high): axis.unit for axis in axes if axis.unit in converter.table}
    if not unit_by_ends:
        return chart

    def unit_of(axis: Axis) -> str:
        return axis.unit if axis.label else unit_by_ends.get((axis.low, axis.high), "")

    def factor(unit: str) -> float:
        return float(convert(Decimal(1), unit, converter.unit(unit)))

    def reword(text: str) -> str:
        units = "|".join(map(re.escape, unit_by_ends.values()))
        return re.sub(
            rf"(\d+(?:\.\d+)?) ({units})(?!\w)",
            lambda found: f"{round(float(found[1]) * factor(found[2]), 3):.4g} {converter.unit(found[2])}",
            text,
        )

    panels = []
    for panel in chart.panels:
        x_unit, y_unit = unit_of(panel.frame.x), unit_of(panel.frame.y)
        scale = factor(x_unit), factor(y_unit)
        x = _scaled(panel.frame.x, scale[0], converter.unit(x_unit))
        y = _scaled(panel.frame.y, scale[1], converter.unit(y_unit))
        marks = [_moved(mark, scale, str if has_names else reword) for mark in panel.marks]
        panels.append(Panel(replace(panel.frame, x=x, y=y), marks))
    key = [replace(entry, name=reword(entry.name)) for entry in chart.key]
    return Chart(chart.title, panels, key)


def _scaled(axis: Axis, factor: float, unit: str) -> Axis:
    """Its ends stay where they were, and round numbers are found between them."""
    if factor == 1:
        return axis
    low, high = axis.low * factor, axis.high * factor
    least, most = sorted((low, high))
    if axis.log:
        wider = decades(axis.label, math.floor(math.log10(least)), math.ceil(math.log10(most)))
    else:
        wider = linear_axis(axis.label, (least, most), steps=len(axis.ticks) + 1, pad=0)
    margin = (most - least) * 1e-9
    pairs = zip(wider.ticks, wider.labels(), strict=True)
    names = {tick: name for tick, name in pairs if least - margin <= tick <= most + margin}
    minor = tuple(tick for tick in wider.minor if least <= tick <= most)
    scaled = Axis(axis.label, low, high, tuple(names), minor, axis.log, tuple(names.values()), unit)
    return scaled if axis.label else scaled.unlabelled()


def _moved(mark: Mark, scale: XY, reword: Callable[[str], str]) -> Mark:
    def at(point: XY) -> XY:
        return point[0] * scale[0], point[1] * scale[1]

    if isinstance(mark, Note):
        return replace(
            mark,
            text=reword(mark.text),
            at=mark.at if isinstance(mark.at, str) else at(mark.at),
            or_at=[at(point) for point in mark.or_at],
            towards=mark.towards and at(mark.towards),
        )
    if isinstance(mark, Handle):
        return replace(mark, at=at(mark.at), pivot=mark.pivot and at(mark.pivot))
    if isinstance(mark, Band):
        return replace(mark, outline=[at(point) for point in mark.outline])
    return replace(mark, points=[at(point) for point in mark.points])
