"""A permeability test: whether the flow obeyed Darcy's law, and whether it was steady."""

import math
from collections.abc import Sequence

from soilcalc.charts.chart import Chart, KeyEntry, Line, Mark, Panel, Points
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import INK, Axis, Frame, linear_axis
from soilcalc.charts.plot import ACCENT
from soilcalc.errors import Json
from soilcalc.standards import Standard


def _small_axis(label: str, values: Sequence[float]) -> Axis:
    """From zero, and labelled in a power of ten, as k's own figures would be all zeros."""
    power = math.floor(math.log10(max(values)))
    shown = linear_axis(label, [0, *(value / 10**power for value in values)], pad=0.15)
    ticks = tuple(tick * 10**power for tick in shown.ticks)
    raised = str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return Axis(label, 0, ticks[-1], ticks, names=shown.names, unit=f"10{raised} cm/s" if power else "cm/s")


def describe_velocity(results: Json, standard: Standard) -> Chart | None:
    points = [(trial["gradient"], trial["velocity_cm_s"]) for trial in results.get("trials", ())]
    if not points:
        return None
    x = linear_axis("Hydraulic gradient", [0, *(gradient for gradient, _ in points)])
    frame = Frame(x, _small_axis("Velocity", [velocity for _, velocity in points]), height=281)
    marks: list[Mark] = [Line([(0, 0), (x.high, x.high * results["k_test_cm_s"])], INK, 1.2), Points(points)]
    key = [KeyEntry("Trials", ACCENT, "none", "circle"), KeyEntry("Mean k, as tested", INK)]
    return Chart("Velocity against gradient", [Panel(frame, marks)], key)


def describe_trials(results: Json, standard: Standard) -> Chart | None:
    points = [(number, trial["k_cm_s"]) for number, trial in enumerate(results.get("trials", ()), start=1)]
    if not points:
        return None
    x = Axis("Trial", 0.5, len(points) + 0.5, tuple(range(1, len(points) + 1, len(points) // 15 + 1)))
    frame = Frame(x, _small_axis("Permeability k", [k_cm_s for _, k_cm_s in points]), height=281)
    marks: list[Mark] = [Line([(x.low, results["k_cm_s"]), (x.high, results["k_cm_s"])], INK, 1.2), Points(points)]
    key = [KeyEntry("Trials", ACCENT, "none", "circle"), KeyEntry("Mean", INK)]
    return Chart("Permeability by trial", [Panel(frame, marks)], key)


VELOCITY = MethodChart("velocity", "Permeability: flow", describe_velocity)
BY_TRIAL = MethodChart("trials", "Permeability by trial", describe_trials)
