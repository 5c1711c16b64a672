"""The samples' results that a log draws against depth."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from reports.overview import Row
from samples.models import Project, Sample
from soilcalc.charts.frame import Axis
from soilcalc.charts.log import Track
from soilcalc.charts.plot import XY
from soilcalc.charts.ruled_sheet import Symbol
from soilcalc.errors import Json
from soilcalc.sample import sample_outputs

MOST_TRACKS = 3
WATER, LIQUID, PLASTIC = "water_content_pct", "liquid_limit_pct", "plastic_limit_pct"
USUAL_RESULTS = (WATER, LIQUID, PLASTIC, "fines_pct")
_ON_ONE_TRACK = {
    PLASTIC: Symbol("Plastic and liquid limits", "tick"),
    LIQUID: Symbol("Plastic and liquid limits", "tick"),
    WATER: Symbol("Water content", "circle", is_hollow=True, size=2.2),
}
_FRACTIONS = ("gravel_pct", "sand_pct", "fines_pct", "silt_pct", "clay_pct")
_ALONE = Symbol("", "square", size=2.2)
_Shown = list[tuple[float, Json]]  # each sample's depth, and what it reports


def offered(rows: Sequence[Row]) -> dict[str, str]:
    """By key, the label of each result that these samples could be drawn by."""
    present = {key for row in rows for key in row.data["results"]}
    return {key: output.label for key, output in sample_outputs().items() if output.rounding and key in present}


def tracks(project: Project, rows: Sequence[Row], results: Sequence[str]) -> list[Track]:
    """At most MOST_TRACKS. Water content and the limits share one, and a result that no sample has takes none."""
    shown = [(_middle_m(row.sample), row.shown) for row in rows if row.sample.depth_top_m is not None]
    found = []
    if together := [key for key in _ON_ONE_TRACK if key in results and _points(shown, key)]:
        found.append(_water_and_limits(shown, together))
    for key in dict.fromkeys(results):
        if key not in _ON_ONE_TRACK and key in sample_outputs() and (points := _points(shown, key)):
            output = sample_outputs()[key]
            label = output.label if len(output.label) <= 14 else output.listed_as or output.label
            axis = _axis(label.replace("\xad", ""), project.unit_system.converter().unit(output.unit), points)
            if key in _FRACTIONS:
                axis = replace(axis, low=0, high=100, ticks=(0, 50, 100), log=False, names=())
            found.append(Track(axis, [(_ALONE, points)]))
    return found[:MOST_TRACKS]


def track_count(results: Sequence[str]) -> int:
    return len({WATER if key in _ON_ONE_TRACK else key for key in results})


def _middle_m(sample: Sample) -> float:
    top_m = sample.depth_top_m or 0
    return float(top_m + (sample.depth_base_m or top_m)) / 2


def _points(shown: _Shown, key: str) -> list[XY]:
    """As reported. A bound, such as <1, and a word, such as NP, have no place on an axis."""
    points = []
    for depth_m, reported in shown:
        with suppress(ValueError):
            points.append((float(reported.get(key) or ""), depth_m))
    return points


def _water_and_limits(shown: _Shown, keys: Sequence[str]) -> Track:
    series = [(_ON_ONE_TRACK[key], _points(shown, key)) for key in keys]
    bars = []
    if PLASTIC in keys and LIQUID in keys:
        ends = [_points([one], PLASTIC) + _points([one], LIQUID) for one in shown]
        bars = [(pair[0], pair[1]) for pair in ends if len(pair) == 2]
    label = sample_outputs()[keys[0]].label
    if len(keys) > 1:
        label = "Water and limits" if WATER in keys else "Limits"
    return Track(_axis(label, "%", [point for _, points in series for point in points]), series, bars)


def _axis(label: str, unit: str, points: Sequence[XY]) -> Axis:
    """With three ticks, for a narrow column."""
    least, most = min(value for value, _ in points), max(value for value, _ in points)
    if least > 0 and most < 0.1:  # a permeability, say
        first = math.floor(math.log10(least))
        half = max(math.ceil((math.log10(most) - first) / 2), 1)
        ticks = tuple(10.0 ** (first + half * index) for index in range(3))
        return Axis(label, ticks[0], ticks[2], ticks, log=True, names=tuple(f"{tick:g}" for tick in ticks), unit=unit)
    start = least if least < 0 or (least > most / 2 and unit != "%") else 0
    power = 10.0 ** math.floor(math.log10(max(most - start, abs(most) / 5) or 1) - 1)
    for step in (power * factor for factor in (1, 2, 3, 4, 5, 10, 20, 30, 40, 50, 100, 200)):
        low = math.floor(start / step) * step
        if low + 2 * step >= most:
            break
    ticks = tuple(round(low + step * index, 9) for index in range(3))
    return Axis(label, ticks[0], ticks[2], ticks, unit=unit)
