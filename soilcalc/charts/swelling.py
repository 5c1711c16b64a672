"""A swelling test: swell against stress, and swell or pressure against time."""

from soilcalc.charts.chart import Chart, Line, Mark, Note, Panel, Points
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import INK, Frame, linear_axis, log_axis
from soilcalc.errors import Json
from soilcalc.standards import Standard


def describe_swell(results: Json, standard: Standard) -> Chart | None:
    rows = results.get("steps") or results.get("specimens") or ()
    points = [(row["stress_kpa"], row["swell_pct"]) for row in rows if row["stress_kpa"] and "swell_pct" in row]
    if not points:
        return None
    x = log_axis("Vertical stress", [stress for stress, _ in points], unit="kPa")
    frame = Frame(x, linear_axis("Swell", [0, *(swell for _, swell in points)], unit="%"))
    marks: list[Mark] = [Line([(x.low, 0), (x.high, 0)], INK, 0.9, is_guide=True), Line(points), Points(points)]
    if pressure_kpa := results.get("swelling_pressure_kpa"):
        marks.append(Points([(pressure_kpa, 0)], "diamond", INK, 4.2, is_hollow=True))
        marks.append(Note("Swelling pressure", (pressure_kpa, 0)))
    return Chart("Swell against stress", [Panel(frame, marks)])


def describe_in_time(results: Json, standard: Standard) -> Chart | None:
    rows = [row for row in results.get("curve", ()) if row["minutes"] > 0]
    if len(rows) < 2:
        return None
    key, label, unit = ("swell_pct", "Swell", "%") if "swell_pct" in rows[0] else ("pressure_kpa", "Pressure", "kPa")
    points = [(row["minutes"], row[key]) for row in rows]
    x = log_axis("Time since flooding", [minutes for minutes, _ in points], unit="min")
    frame = Frame(x, linear_axis(label, [0, *(value for _, value in points)], unit=unit))
    return Chart(f"{label} against time", [Panel(frame, [Line(points), Points(points, size=2.2)])])


SWELLING_CHARTS = (
    MethodChart("swell", "Swelling pressure", describe_swell),
    MethodChart("time", "Swelling in time", describe_in_time),
)
