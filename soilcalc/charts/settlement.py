"""Each load step's dial against root time and log time, with its construction."""

import math
from collections.abc import Callable, Sequence

from soilcalc.charts.chart import Chart, Handle, Line, Mark, Note, Panel, Points
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import FAINT, INK, Axis, Frame, linear_axis, log_axis
from soilcalc.charts.plot import ALERT, XY
from soilcalc.errors import Json
from soilcalc.numbers import plain
from soilcalc.standards import Standard

FEWEST_DRAWN = 3
_NAMES = {"root_line": "Root-time line", "primary_line": "Primary line", "secondary_line": "Secondary line"}


def _dial_axis(dials: Sequence[float], results: Json) -> Axis:
    """Compression is downward."""
    axis = linear_axis("Dial reading", dials, pad=0.08)
    return axis.reversed() if results["dial_direction"] == "rising" else axis


def _ends(step: Json, name: str, to_x: Callable[[float], float]) -> list[XY]:
    return [(to_x(point["minutes"]), point["dial"]) for point in step[name] or ()]


def _line_handles(
    path: str, name: str, ends: Sequence[XY], or_at: Sequence[XY], *, is_root: bool = False
) -> list[Mark]:
    """`or_at` is where they wait while there is no line."""
    return [
        Handle(
            f"{path}.{name}.{index}.minutes",
            f"{_NAMES[name]}, point {index + 1}",
            at,
            y_choice=f"{path}.{name}.{index}.dial",
            is_root=is_root,
            is_placed=bool(ends),
            is_marked=False,
        )
        for index, at in enumerate(ends or or_at)
    ]


def _time_marks(frame: Frame, path: str, name: str, x: float | None, *, is_root: bool = False) -> list[Mark]:
    """t90 or t50: a rule down the plot, with its handle at the foot."""
    foot = (x or frame.x.value_at(0.5), frame.y.low)
    marks: list[Mark] = [
        Handle(f"{path}.{name}_min", name, foot, "x", is_root=is_root, is_placed=bool(x), is_marked=False)
    ]
    if x:
        marks.append(Line([(x, frame.y.high), foot], ALERT, 1, "4 3", is_guide=True))
        minutes = float(f"{x**2 if is_root else x:.3g}")
        marks.append(Note(f"{name} = {minutes:g} min", (x, frame.y.value_at(0.94)), "right", ALERT))
    return marks


def _readings(points: Sequence[XY]) -> list[Mark]:
    return [Line(points, width=1.3), Points(points, size=2.2 if len(points) <= 40 else 1.1)]


def _root_chart(step: Json, path: str, title: str, results: Json) -> Chart:
    points = [(math.sqrt(row["minutes"]), row["dial"]) for row in step["curve"]]
    ends = _ends(step, "root_line", math.sqrt)
    root_of_t90 = step["t90_min"] and math.sqrt(step["t90_min"])
    reach = max([min(2 * (root_of_t90 or math.inf), points[-1][0]), root_of_t90 or 0, *(x for x, _ in ends)])
    x = linear_axis("Square root of time", [0, reach], pad=0, unit="√min")
    dials = [dial for root, dial in points if root <= x.high] or [points[0][1]]
    lines: list[Mark] = []
    if ends and ends[1][0] > ends[0][0]:
        slope = (ends[1][1] - ends[0][1]) / (ends[1][0] - ends[0][0])
        zero = ends[0][1] - slope * ends[0][0]
        lines.append(Line([(0, zero), (x.high, zero + slope * x.high)], INK, 1))
        lines.append(Line([(0, zero), (x.high, zero + slope / 1.15 * x.high)], INK, 1, "7 3"))
        dials += [zero, *(dial for _, dial in ends)]
    frame = Frame(x, _dial_axis(dials, results), height=250)
    after_zero = [point for point in points if point[0]]
    marks = [
        *_readings(points),
        *lines,
        Note(title, "top right", colour=FAINT),
        *_time_marks(frame, path, "t90", root_of_t90, is_root=True),
        *_line_handles(path, "root_line", ends, [after_zero[0], after_zero[len(after_zero) // 3 or 1]], is_root=True),
    ]
    return Chart(f"{title}: root time", [Panel(frame, marks)])


def _across_plot(ends: Sequence[XY], x: Axis, dash: str) -> list[Mark]:
    if not ends or not (cycles := math.log10(ends[1][0] / ends[0][0])):
        return []
    slope = (ends[1][1] - ends[0][1]) / cycles
    return [Line([(end, ends[0][1] + slope * math.log10(end / ends[0][0])) for end in (x.low, x.high)], INK, 1, dash)]


def _log_chart(step: Json, path: str, title: str, results: Json) -> Chart:
    points = [(row["minutes"], row["dial"]) for row in step["curve"] if row["minutes"] > 0]
    primary, secondary = _ends(step, "primary_line", float), _ends(step, "secondary_line", float)
    named = {"d0": step["zero_dial"], "d50": step.get("half_dial"), "d100": step.get("hundred_dial")}
    levels = {name: dial for name, dial in named.items() if dial is not None}
    everything = [*points, *primary, *secondary]
    x = log_axis("Time", [*(minutes for minutes, _ in everything), step["t50_min"] or points[0][0]], unit="min")
    frame = Frame(x, _dial_axis([*(dial for _, dial in everything), *levels.values()], results), height=250)
    marks = [*_readings(points), *_across_plot(primary, x, ""), *_across_plot(secondary, x, "7 3")]
    for name, dial in levels.items():
        marks.append(Line([(x.low, dial), (x.high, dial)], FAINT, 0.9, "2 3", is_guide=True))
        marks.append(Note(name, (x.value_at(0.94), dial), "on", FAINT, or_at=[(x.value_at(0.06), dial)]))
    middle = (len(points) - 1) // 2
    zero = (x.low, levels.get("d0", points[0][1]))
    marks += [
        Note(title, "bottom left", colour=FAINT),
        *_time_marks(frame, path, "t50", step["t50_min"]),
        Handle(f"{path}.zero_dial", "Corrected zero d0", zero, "y", is_placed="d0" in levels, is_marked=False),
        *_line_handles(path, "primary_line", primary, points[max(middle - 1, 0) :][:2]),
        *_line_handles(path, "secondary_line", secondary, points[-2:]),
    ]
    return Chart(f"{title}: log time", [Panel(frame, marks)])


def describe_steps(results: Json, standard: Standard) -> list[Chart]:
    charts = []
    for index, step in enumerate(results.get("steps", ())):
        if len(step.get("curve", ())) >= FEWEST_DRAWN:
            title = f"Step {index + 1}, to {plain(round(step['stress_kpa'], 1))} kPa"
            charts += [draw(step, f"steps.{index}", title, results) for draw in (_root_chart, _log_chart)]
    return charts


TIME_CHARTS = MethodChart("time", "Consolidation in time", describe_steps, live=2)
