"""The charts of a CBR sheet with several moulds."""

from soilcalc.charts.chart import Chart, Handle, KeyEntry, Line, Mark, Note, Panel, Points, read_off
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import FAINT, Frame, linear_axis
from soilcalc.charts.plot import ALERT, XY, series_style
from soilcalc.errors import Json
from soilcalc.standards import Standard


def _curve(mould: Json) -> list[XY]:
    return [(trial["penetration_mm"], trial["load_kn"]) for trial in mould["trials"]]


def describe_moulds(moulds: list[Json]) -> Chart:
    points = [(0.0, 0.0), *(point for mould in moulds for point in _curve(mould))]
    x = linear_axis("Penetration", (penetration for penetration, _ in points), steps=7, pad=0, unit="mm")
    y = linear_axis("Load", (load for _, load in points), unit="kN")
    marks: list[Mark] = []
    key = []
    for index, mould in enumerate(moulds):
        colour, dash, shape = series_style(index)
        curve = _curve(mould)
        marks.append(Line(curve if curve[0][0] == 0 else [(0, 0), *curve], colour, dash=dash))
        marks.append(Points(curve, shape, colour, 2.2))
        read = [(mark["penetration_mm"], mark["load_kn"]) for mark in mould["marks"]]
        marks.append(Points(read, "diamond", colour, 4.2, is_hollow=True))
        origin = (mould["origin_mm"] or 0, 0)
        if tangent := mould["tangent"]:
            marks.append(Line([origin, (tangent["penetration_mm"], tangent["load_kn"])], FAINT, 1.3, "2 2"))
        if mould["origin_mm"]:
            marks.append(Handle(f"specimens.{index}.origin_mm", f"Origin of mould {index + 1}", origin, moves="x"))
        name = f"Mould {index + 1}, left out" if mould["excluded"] else f"Mould {index + 1}"
        key.append(KeyEntry(name, colour, dash, shape))
    return Chart("Load against penetration", [Panel(Frame(x, y, height=281), marks)], key)


def describe_by_density(results: Json, standard: Standard) -> Chart | None:
    design_g_cm3 = results.get("design_dry_density_g_cm3")
    if design_g_cm3 is None:
        return None
    used: list[XY] = []
    left_out: list[XY] = []
    for mould in results["specimens"]:
        if mould["moulding_dry_density_g_cm3"]:
            points = left_out if mould["excluded"] else used
            points.append((mould["moulding_dry_density_g_cm3"], mould["cbr_pct"]))
    densities = [design_g_cm3, *(density for density, _ in [*used, *left_out])]
    x = linear_axis("Dry density as moulded", densities, least_span=0.1, pad=0.12, unit="g/cm³")
    y = linear_axis("CBR", [0, *(ratio for _, ratio in [*used, *left_out])], pad=0.15, unit="%")
    frame = Frame(x, y, height=281)
    marks: list[Mark] = [Line(sorted(used)), Points(used), Points(left_out, "cross", ALERT, 4)]
    if results["cbr_pct"] is None:
        marks.append(Line([(design_g_cm3, y.low), (design_g_cm3, y.high)], ALERT, 1.2, "4 3", is_guide=True))
    else:
        marks += read_off(frame, design_g_cm3, results["cbr_pct"])
    marks.append(Note(f"Read at {results['design_compaction_pct']:g} % compaction", "top left"))
    return Chart("CBR against dry density", [Panel(frame, marks)])


CBR_BY_DENSITY = MethodChart("cbr_by_density", "CBR against dry density", describe_by_density)
