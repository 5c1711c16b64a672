"""Load against movement: unconfined compression and CBR."""

from soilcalc.charts.bearing import describe_moulds
from soilcalc.charts.chart import Chart, Handle, KeyEntry, Line, Mark, Note, Panel, Points, read_off
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import FAINT, Frame, linear_axis
from soilcalc.charts.inline import as_svg
from soilcalc.charts.plot import series_style
from soilcalc.errors import Json
from soilcalc.standards import Standard


def stress_strain_chart(results: Json, standard: Standard) -> str | None:
    return as_svg(describe_stress_strain(results, standard))


def describe_stress_strain(results: Json, standard: Standard) -> Chart | None:
    if not (specimens := results.get("specimens")):
        return None
    curves = [[(trial["strain_pct"], trial["stress_kpa"]) for trial in one["trials"]] for one in specimens]
    x = linear_axis("Axial strain", [0, *(strain for curve in curves for strain, _ in curve)], unit="%")
    y = linear_axis("Axial stress", [0, *(stress for curve in curves for _, stress in curve)], unit="kPa")
    marks: list[Mark] = []
    key = []
    for index, (specimen, curve) in enumerate(zip(specimens, curves, strict=True)):
        colour, dash, shape = series_style(index)
        failure = (specimen["failure_strain_pct"], specimen["qu_kpa"])
        marks.append(Line(curve, colour, dash=dash))
        marks.append(Points(curve, shape, colour, 2.2))
        marks.append(Points([failure], "diamond", colour, 4.2, is_hollow=True))
        key.append(KeyEntry(specimen["state"], colour, dash, shape))
    return Chart("Stress against strain", [Panel(Frame(x, y, height=281), marks)], key)


def cbr_chart(results: Json, standard: Standard) -> str | None:
    return as_svg(describe_cbr(results, standard))


def describe_cbr(results: Json, standard: Standard) -> Chart | None:
    if results.get("specimens"):
        return describe_moulds(results["specimens"])
    if not results.get("trials"):
        return None
    curve = [(trial["penetration_mm"], trial["load_kn"]) for trial in results["trials"]]
    origin_mm = results.get("origin_mm") or 0
    x = linear_axis("Penetration", [0, origin_mm, curve[-1][0]], steps=7, pad=0, unit="mm")
    frame = Frame(x, linear_axis("Load", [0, *(load for _, load in curve)], unit="kN"))
    marks: list[Mark] = [Line(curve if curve[0][0] == 0 else [(0, 0), *curve]), Points(curve, size=2.6)]
    if tangent := results.get("tangent"):
        marks.append(Line([(origin_mm, 0), (tangent["penetration_mm"], tangent["load_kn"])], FAINT, 1.3, "2 2"))
    marks.append(Handle("origin_mm", "Origin", (origin_mm, 0), moves="x", is_marked=bool(origin_mm)))
    if origin_mm:
        wording = "moved to" if tangent else "set by the engineer at"
        marks.append(Note(f"Origin {wording} {origin_mm:.2f} mm", "top left"))
    for mark in results["marks"]:
        point = (mark["penetration_mm"], mark["load_kn"])
        marks += read_off(frame, *point)
        marks.append(Note(f"{point[0] - origin_mm:.3g} mm", point, is_needed=False))
    return Chart("Load against penetration", [Panel(frame, marks)])


CBR_CURVE = MethodChart("cbr", "California bearing ratio", describe_cbr)
STRESS_STRAIN = MethodChart("stress_strain", "Unconfined compression", describe_stress_strain)
