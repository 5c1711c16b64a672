"""Chainage against layer: what has passed, what has failed, and what is untested."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby, pairwise

from soilcalc.chainage import as_chainage
from soilcalc.charts.chart import Band, Chart, KeyEntry, Link, Mark, Note, Panel, Points, rectangle
from soilcalc.charts.frame import FAINT, GRID, Axis, Frame, linear_axis
from soilcalc.charts.plot import ALERT

PASS, FAIL, WAITING, UNTESTED = "pass", "fail", "incomplete", "untested"
_GOOD = "#1f6330"
_FILLS = {PASS: "#cfe6d4", FAIL: "#f3c4be", WAITING: "#fff0c9", UNTESTED: "#fff"}
# Shapes, so that it survives a black-and-white printer.
_MARKERS = {
    PASS: KeyEntry("Passed", _GOOD, "none", "circle"),
    FAIL: KeyEntry("Failed", ALERT, "none", "triangle"),
    WAITING: KeyEntry("No verdict yet", FAINT, "none", "circle", is_hollow=True),
}
_REROLLED = KeyEntry("Passed after re-rolling", _GOOD, "none", "diamond")
_ACROSS = {"left": 0.22, "right": -0.22}


@dataclass(frozen=True)
class Place:
    chainage_m: float
    layer: int
    state: str
    link: Link
    side: str = ""
    was_rerolled: bool = False


@dataclass(frozen=True)
class Stretch:
    layer: int
    from_m: float
    to_m: float
    state: str


def with_chainages(chart: Chart) -> Chart:
    """Its horizontal axes written as 12+100."""
    panels = []
    for panel in chart.panels:
        x = panel.frame.x
        names = tuple(as_chainage(Decimal(f"{tick:.3f}"), x.unit) for tick in x.ticks)
        panels.append(replace(panel, frame=replace(panel.frame, x=replace(x, names=names, unit=""))))
    return replace(chart, panels=panels)


def stretches(places: Sequence[Place], lots: Sequence[Stretch], spacing_m: float, layer: int) -> list[Stretch]:
    """One layer from end to end. A lot has one state; elsewhere the nearest test speaks, within half the spacing."""
    start_m, end_m = _extent(places, lots, spacing_m)
    own_lots = [lot for lot in lots if lot.layer == layer]
    loose = [place for place in places if place.layer == layer and not _is_in_a_lot(place, lots)]
    along_m = sorted({place.chainage_m for place in loose})
    ends = {end for lot in own_lots for end in (lot.from_m, lot.to_m)}
    ends |= {chainage_m + reach_m for chainage_m in along_m for reach_m in (-spacing_m / 2, spacing_m / 2)}
    ends |= {(one + other) / 2 for one, other in pairwise(along_m)}
    within = sorted(end for end in ends if start_m < end < end_m)
    pieces = [
        Stretch(layer, low, high, _state_at((low + high) / 2, own_lots, loose, spacing_m))
        for low, high in pairwise([start_m, *within, end_m])
    ]
    return list(_joined(pieces))


def _is_in_a_lot(place: Place, lots: Sequence[Stretch]) -> bool:
    return any(lot.layer == place.layer and lot.from_m <= place.chainage_m <= lot.to_m for lot in lots)


def _extent(places: Sequence[Place], lots: Sequence[Stretch], spacing_m: float) -> tuple[float, float]:
    loose = [place.chainage_m for place in places if not _is_in_a_lot(place, lots)]
    ends = [end for lot in lots for end in (lot.from_m, lot.to_m)]
    ends += [chainage_m + reach_m for chainage_m in loose for reach_m in (-spacing_m / 2, spacing_m / 2)]
    return max(min(ends), 0), max(ends)


def _state_at(chainage_m: float, lots: Sequence[Stretch], places: Sequence[Place], spacing_m: float) -> str:
    for lot in lots:
        if lot.from_m < chainage_m < lot.to_m:
            return lot.state
    near = [place for place in places if abs(place.chainage_m - chainage_m) < spacing_m / 2]
    if not near:
        return UNTESTED
    worst_first = [FAIL, WAITING, PASS]  # of those across the road at one chainage
    return min(near, key=lambda place: (abs(place.chainage_m - chainage_m), worst_first.index(place.state))).state


def _joined(pieces: Sequence[Stretch]) -> Iterator[Stretch]:
    for _, group in groupby(pieces, lambda piece: piece.state):
        alike = list(group)
        yield replace(alike[0], to_m=alike[-1].to_m)


def describe_layers(name: str, places: Sequence[Place], lots: Sequence[Stretch], spacing_m: float) -> Chart | None:
    numbers = [*(place.layer for place in places), *(lot.layer for lot in lots)]
    if not numbers:
        return None
    layers = range(min(*numbers, 1), max(numbers) + 1)
    x = linear_axis("Chainage", _extent(places, lots, spacing_m), steps=9, pad=0, unit="m")
    ticks = tuple(map(float, layers[:: math.ceil(len(layers) / 15)]))
    y = Axis("Layer", layers[0] - 0.5, layers[-1] + 0.5, ticks)
    frame = Frame(x, y, 900, 56 + min(44 * len(layers), 440), right=32)
    marks: list[Mark] = []
    for layer in layers:
        for one in stretches(places, lots, spacing_m, layer):
            outline = rectangle(one.from_m, one.to_m, layer - 0.42, layer + 0.42)
            marks.append(Band(outline, fill=_FILLS[one.state], edge=GRID if one.state == UNTESTED else FAINT))
            is_wide = (one.to_m - one.from_m) / (x.high - x.low) > 0.08
            if one.state == UNTESTED and is_wide and len(layers) < 25:
                middle = ((one.from_m + one.to_m) / 2, layer)
                marks.append(Note("untested", middle, "on", FAINT, is_needed=False, has_ground=False))
    key = []
    for marker in (*_MARKERS.values(), _REROLLED):
        if found := [place for place in places if _marker(place) is marker]:
            points = [(place.chainage_m, place.layer + _ACROSS.get(place.side, 0)) for place in found]
            marks.append(Points(points, marker.shape, marker.colour, 4, marker.is_hollow, [one.link for one in found]))
            key.append(marker)
    return Chart(f"{name}: chainage against layer", [Panel(frame, marks)], key)


def _marker(place: Place) -> KeyEntry:
    return _REROLLED if place.was_rerolled and place.state == PASS else _MARKERS[place.state]
