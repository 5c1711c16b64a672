"""Load against movement: unconfined compression and CBR."""

from soilcalc.charts.frame import FAINT, Frame, linear_axis
from soilcalc.charts.plot import Plot, series_style
from soilcalc.errors import Json
from soilcalc.standards import Standard


def stress_strain_chart(results: Json, standard: Standard) -> str | None:
    if not (specimens := results.get("specimens")):
        return None
    curves = [[(trial["strain_pct"], trial["stress_kpa"]) for trial in one["trials"]] for one in specimens]
    x = linear_axis("Axial strain (%)", [0, *(strain for curve in curves for strain, _ in curve)])
    y = linear_axis("Axial stress (kPa)", [0, *(stress for curve in curves for _, stress in curve)])
    key_height = 15 * ((len(specimens) + 2) // 3)
    plot = Plot("Stress against strain", Frame(x, y, height=285 + key_height, bottom=44 + key_height))
    key = []
    for index, (specimen, curve) in enumerate(zip(specimens, curves, strict=True)):
        colour, dash, shape = series_style(index)
        plot.line(curve, colour, dash=dash)
        plot.points(curve, shape, colour, 2.2)
        plot.points([(specimen["failure_strain_pct"], specimen["qu_kpa"])], "diamond", colour, 4.2, hollow=True)
        key.append((specimen["state"], colour, dash, shape))
    plot.key(plot.left, plot.bottom + 53, key, columns=3, step=118)
    return plot.svg()


def cbr_chart(results: Json, standard: Standard) -> str | None:
    if not results.get("trials"):
        return None
    curve = [(trial["penetration_mm"], trial["load_kn"]) for trial in results["trials"]]
    x = linear_axis("Penetration (mm)", [0, curve[-1][0]], steps=7, pad=0)
    plot = Plot("Load against penetration", Frame(x, linear_axis("Load (kN)", [0, *(load for _, load in curve)])))
    plot.line(curve if curve[0][0] == 0 else [(0, 0), *curve])
    plot.points(curve, size=2.6)
    if tangent := results.get("tangent"):
        plot.line([(results["origin_mm"], 0), (tangent["penetration_mm"], tangent["load_kn"])], FAINT, 1.3, "2 2")
        plot.tag(plot.left + 8, plot.top + 17, f"Origin moved to {results['origin_mm']:.2f} mm")
    for mark in results["marks"]:
        plot.read_off(mark["penetration_mm"], mark["load_kn"])
    return plot.svg()
