"""A consolidation test's compression curve with its construction, cv and mv beneath it; and Becker's work."""

import math
from dataclasses import replace

from soilcalc.charts.chart import Chart, Handle, KeyEntry, Line, Mark, Note, Panel, Points
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import FAINT, INK, Axis, Frame, linear_axis, log_axis
from soilcalc.charts.plot import ACCENT, ALERT, COLOURS, XY
from soilcalc.errors import Json
from soilcalc.standards import Standard

_CURVE_HEIGHT, _STRIP_HEIGHT, _GAP, _TOP, _BOTTOM = 250, 66, 14, 12, 44
_CV = (
    ("cv_root_m2_yr", "cv by √t", "circle", ACCENT),
    ("cv_log_m2_yr", "cv by log t", "triangle", COLOURS[1]),
    ("cv_m2_yr", "cv", "circle", ACCENT),
)
_Drawn = tuple[list[Mark], list[KeyEntry]]


def _points(results: Json, key: str) -> list[XY]:
    return [
        (step["stress_kpa"], step[key])
        for step in results.get("steps", ())
        if step["stress_kpa"] and step.get(key) is not None
    ]


def _ray(start: XY, slope: float, from_kpa: float, to_kpa: float, dash: str = "") -> Line:
    """Straight on the plot, with that slope in a log cycle."""
    ends = [(stress, start[1] + slope * math.log10(stress / start[0])) for stress in (from_kpa, to_kpa)]
    return Line(ends, FAINT, 1, dash)


def _on_virgin_line(results: Json, stress_kpa: float) -> XY:
    return stress_kpa, results["drawing"]["virgin_at_1_kpa"] - results["compression_index"] * math.log10(stress_kpa)


def _references(results: Json, frame: Frame) -> list[Mark]:
    marks: list[Mark] = []
    if e0 := results.get("initial_void_ratio"):
        marks.append(Line([(frame.x.low, e0), (frame.x.high, e0)], FAINT, 0.9, "2 3", is_guide=True))
        marks.append(Note("e0", (frame.x.value_at(0.93), e0)))
    if overburden_kpa := results.get("overburden_kpa"):
        ends = [(overburden_kpa, frame.y.low), (overburden_kpa, frame.y.high)]
        marks.append(Line(ends, FAINT, 0.9, "2 3", is_guide=True))
        marks.append(Note("Overburden", (overburden_kpa, frame.y.value_at(0.06)), "left"))
    return marks


def _virgin_line(results: Json, frame: Frame) -> _Drawn:
    if not results.get("drawing", {}).get("virgin_at_1_kpa"):
        return [], []
    marks: list[Mark] = [Line([_on_virgin_line(results, end) for end in (frame.x.low, frame.x.high)], INK, 1, "7 3")]
    ends = zip(("from", "to"), ("Start", "End"), results["drawing"]["virgin_range_kpa"], strict=True)
    for end, word, set_kpa in ends:
        at = _on_virgin_line(results, set_kpa or results[f"virgin_{end}_kpa"])
        marks.append(Handle(f"virgin_{end}_kpa", f"{word} of the virgin line", at, "x", is_marked=False))
    return marks, [KeyEntry("Virgin line", INK, "7 3")]


def _construction(results: Json, frame: Frame) -> _Drawn:
    method = results.get("preconsolidation_method", "")
    drawing, pressure_kpa = results.get("drawing", {}).get(method), results.get("preconsolidation_kpa")
    marks: list[Mark] = []
    key = []
    if method == "casagrande" and drawing:
        knee = (results["knee_kpa"], drawing["void_ratio"])
        far_kpa = max(4 * knee[0], 1.5 * (pressure_kpa or 0))
        marks.append(_ray(knee, 0, knee[0], far_kpa))
        marks.append(_ray(knee, drawing["tangent"], knee[0] / 2.5, far_kpa))
        marks.append(_ray(knee, drawing["bisector"], knee[0], far_kpa, "4 2"))
        marks.append(Handle("knee_kpa", "Knee", knee, "x"))
        key.append(KeyEntry("Casagrande", FAINT))
    elif method == "pacheco_silva" and drawing and pressure_kpa:
        stress_kpa, void_ratio = drawing["stress_kpa"], drawing["void_ratio"]
        corners = [(stress_kpa, results["initial_void_ratio"]), (stress_kpa, void_ratio), (pressure_kpa, void_ratio)]
        marks.append(Line(corners, FAINT, 1))
        key.append(KeyEntry("Pacheco Silva", FAINT))
    if drawing and pressure_kpa:
        at = _on_virgin_line(results, pressure_kpa)
        marks.append(Line([at, (pressure_kpa, frame.y.low)], ALERT, 1, "4 3", is_guide=True))
        marks.append(Points([at], "diamond", ALERT, 3.6, is_hollow=True))
        marks.append(Note("pc", (pressure_kpa, frame.y.value_at(0.06)), "right", ALERT))
    return marks, key


def _strips(results: Json) -> list[tuple[Axis, list[Mark], list[KeyEntry]]]:
    """At each step's end stress."""
    strips = []
    series = [(name, shape, colour, points) for key, name, shape, colour in _CV if (points := _points(results, key))]
    if series:
        axis = linear_axis("cv", [0, *(cv for *_, points in series for _, cv in points)], steps=3, unit="m²/yr")
        marks: list[Mark] = [Points(points, shape, colour, 2.8) for _, shape, colour, points in series]
        strips.append((axis, marks, [KeyEntry(name, colour, "none", shape) for name, shape, colour, _ in series]))
    if points := _points(results, "mv_m2_mn"):
        axis = linear_axis("mv", [0, *(mv for _, mv in points)], steps=3, unit="m²/MN")
        strips.append((axis, [Line(points, FAINT, 0.8), Points(points, "square", INK, 2.4)], []))
    return strips


def describe_compression(results: Json, standard: Standard) -> Chart | None:
    if not (points := _points(results, "void_ratio")):
        return None
    stresses = [stress for stress, _ in points] + list(filter(None, [results.get("overburden_kpa")]))
    x = log_axis("Effective vertical stress", stresses, unit="kPa")
    void_ratios = [void_ratio for _, void_ratio in points] + list(filter(None, [results.get("initial_void_ratio")]))
    y = linear_axis("Void ratio", void_ratios, pad=0.08)
    strips = _strips(results)
    beneath = len(strips) * (_GAP + _STRIP_HEIGHT)
    height = _TOP + _CURVE_HEIGHT + beneath + _BOTTOM
    frame = Frame(x.unlabelled() if strips else x, y, height=height, left=58, top=_TOP, bottom=beneath + _BOTTOM)
    virgin, virgin_key = _virgin_line(results, frame)
    construction, construction_key = _construction(results, frame)
    panels = [
        Panel(frame, [*_references(results, frame), Line(points), Points(points, size=2.6), *virgin, *construction])
    ]
    key = [*virgin_key, *construction_key]
    for number, (axis, marks, entries) in enumerate(strips, start=1):
        bottom = _BOTTOM + (len(strips) - number) * (_GAP + _STRIP_HEIGHT)
        shared = x if number == len(strips) else x.unlabelled()
        panels.append(
            Panel(replace(frame, x=shared, y=axis, top=height - bottom - _STRIP_HEIGHT, bottom=bottom), marks)
        )
        key += entries
    return Chart("Void ratio against log stress", panels, key)


def describe_work(results: Json, standard: Standard) -> Chart | None:
    drawing = results.get("drawing", {})
    if not drawing.get("casagrande"):  # so there is no construction of any kind
        return None
    points = [(results["seating_kpa"], 0.0), *((stress, work) for stress, _, work in drawing["first_loading"])]
    x = linear_axis("Effective vertical stress", [0, *(stress for stress, _ in points)], unit="kPa")
    frame = Frame(x, linear_axis("Work", [0, *(work for _, work in points)], unit="kJ/m³"))
    marks: list[Mark] = [Points(points, size=2.6)]
    lines = drawing["becker"] or {}
    for name in ("before", "after") if lines else ():
        slope, intercept = lines[name]
        marks.append(
            Line([(0, intercept), (x.high, intercept + slope * x.high)], INK, 1, "7 3" if name == "after" else "")
        )
    slope, intercept = lines.get("before", (0, 0))
    end_kpa = drawing["recompression_to_kpa"] or lines.get("to_kpa") or points[1][0]
    at = (end_kpa, intercept + slope * end_kpa)
    marks.append(Handle("recompression_to_kpa", "End of Becker's first line", at, "x", is_marked=False))
    if pressure_kpa := results["becker_kpa"]:
        at = (pressure_kpa, intercept + slope * pressure_kpa)
        marks += [Points([at], "diamond", ALERT, 3.6, is_hollow=True), Note("pc", at, colour=ALERT)]
    return Chart("Work against stress", [Panel(frame, marks)])


COMPRESSION = MethodChart("compression", "Compression curve", describe_compression)
WORK = MethodChart("work", "Becker's work", describe_work)
