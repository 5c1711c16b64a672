"""What the shear box's and the triaxial cell's charts share."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from soilcalc.charts.chart import Chart, Handle, KeyEntry, Line, Mark, Panel, Points
from soilcalc.charts.frame import INK, Axis, Frame, linear_axis
from soilcalc.charts.plot import ALERT, XY, series_style
from soilcalc.errors import Json

MOST_MARKED = 40  # a logger's points would only thicken the line


class Trace(NamedTuple):
    name: str
    points: list[XY]
    failure: XY | None


def rows_of(specimen: Json) -> list[Json]:
    rows: list[Json] = specimen.get("trials") or specimen.get("curve") or []
    return rows


def specimen_name(number: int, specimen: Json) -> str:
    return f"Specimen {number}{', left out' if specimen.get('excluded') else ''}"


def traces(
    specimens: Sequence[Json], point: Callable[[Json, Json], tuple[float | None, float | None]], at_failure: Json
) -> list[Trace]:
    """`point` places a specimen's row. `at_failure` names, for a row's keys, the specimen's own values at failure."""
    found = []
    for number, specimen in enumerate(specimens, start=1):
        failure_row = {key: specimen.get(name) for key, name in at_failure.items()}
        places = [point(specimen, row) for row in (*rows_of(specimen), failure_row)]
        known = [(x, y) if x is not None and y is not None else None for x, y in places]
        found.append(Trace(specimen_name(number, specimen), list(filter(None, known[:-1])), known[-1]))
    return found


def trace_marks(drawn: Sequence[Trace]) -> tuple[list[Mark], list[KeyEntry]]:
    marks: list[Mark] = []
    key = []
    for index, trace in enumerate(drawn):
        if not trace.points:
            continue
        colour, dash, shape = series_style(index)
        is_marked = len(trace.points) <= MOST_MARKED
        marks.append(Line(trace.points, colour, 1.5, dash))
        if is_marked:
            marks.append(Points(trace.points, shape, colour, 1.9))
        if trace.failure:
            marks.append(Points([trace.failure], "diamond", colour, 4.2, is_hollow=True))
        key.append(KeyEntry(trace.name, colour, dash, shape if is_marked else ""))
    return marks, [*key, KeyEntry("Failure", INK, "none", "diamond", is_hollow=True)]


def curves(
    title: str, drawn: Sequence[Trace], across: tuple[str, str], up: tuple[str, str], *, downward: bool = False
) -> Chart | None:
    """`across` and `up` are each a label and a unit."""
    if not any(len(trace.points) > 1 for trace in drawn):
        return None
    points = [point for trace in drawn for point in trace.points]
    x = linear_axis(across[0], [0, *(x for x, _ in points)], unit=across[1])
    y = linear_axis(up[0], [0, *(y for _, y in points)], unit=up[1])
    marks, key = trace_marks(drawn)
    return Chart(title, [Panel(Frame(x, y.reversed() if downward else y, height=270), marks)], key)


def one_scale(across: str, up: str, widest_kpa: float, highest_kpa: float) -> Frame:
    """From zero, with one step on both axes."""
    widest_kpa = max(widest_kpa, highest_kpa, 1e-3)
    x = linear_axis(across, [0, widest_kpa], steps=9, pad=0.03, unit="kPa")
    step = x.ticks[1]
    count = min(max(math.ceil(1.05 * highest_kpa / step), math.ceil(0.45 * x.high / step)), len(x.ticks) - 1)
    y = Axis(up, 0, x.ticks[count], x.ticks[: count + 1], names=x.names[: count + 1], unit="kPa")
    return Frame(x, y, height=330).to_one_scale()


def envelope_line(frame: Frame, cohesion_kpa: float, angle_deg: float, colour: str, dash: str = "") -> Line:
    rise_kpa = frame.x.high * math.tan(math.radians(angle_deg))
    return Line([(0, cohesion_kpa), (frame.x.high, cohesion_kpa + rise_kpa)], colour, 1.5, dash)


def strength_of(results: Json, prefix: str) -> tuple[float, float] | None:
    cohesion_kpa, angle_deg = results.get(f"{prefix}cohesion_kpa"), results.get(f"{prefix}friction_angle_deg")
    return None if cohesion_kpa is None or angle_deg is None else (cohesion_kpa, angle_deg)


def by_hand(frame: Frame, results: Json, fitted: tuple[float, float] | None) -> tuple[list[Mark], list[KeyEntry]]:
    """The engineer's own envelope, and the handles that draw one. They start on the fitted line."""
    if "envelope" not in results:  # another laboratory's
        return [], []
    drawn = strength_of(results, "drawn_")
    cohesion_kpa, angle_deg = drawn or fitted or (0, 30)
    slope = math.tan(math.radians(angle_deg))
    reach_kpa = 0.85 * frame.x.high
    if slope and cohesion_kpa < frame.y.high:
        reach_kpa = min(reach_kpa, 0.9 * (frame.y.high - cohesion_kpa) / slope)
    far = (reach_kpa, cohesion_kpa + slope * reach_kpa)
    handle = partial(Handle, moves="y", is_placed=bool(drawn), is_marked=False)
    marks: list[Mark] = [
        handle("drawn_cohesion_kpa", "Cohesion by hand", (0, cohesion_kpa)),
        handle("drawn_friction_angle_deg", "Friction angle by hand", far, pivot=(0, cohesion_kpa)),
    ]
    if not drawn:
        return marks, []
    return [envelope_line(frame, *drawn, ALERT, "2 3"), *marks], [KeyEntry("Drawn by hand", ALERT, "2 3")]
