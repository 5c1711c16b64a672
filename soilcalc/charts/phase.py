"""The three-phase block diagram, to scale."""

from soilcalc.charts.chart import Band, Chart, Mark, Note, Panel, rectangle
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import FAINT, Axis, Frame
from soilcalc.charts.inline import as_svg
from soilcalc.errors import Json
from soilcalc.standards import Standard

LEFT, MIDDLE, RIGHT = 150, 210, 270
FRAME = Frame(Axis("", 0, 420, ()), Axis("Volume", -8, 119, (), unit="cm³"), 420, 300, 0, 0, 0, 0, is_bare=True)


def phase_diagram(results: Json, standard: Standard) -> str | None:
    return as_svg(describe_phases(results, standard))


def describe_phases(results: Json, standard: Standard) -> Chart | None:
    porosity_pct, saturation_pct = results.get("porosity_pct"), results.get("saturation_pct")
    if porosity_pct is None or saturation_pct is None:
        return None
    water_pct = porosity_pct * min(saturation_pct, 100) / 100
    dry_density = results.get("dry_density_g_cm3")
    marks: list[Mark] = [
        Note("In 100 cm³ of this soil", (MIDDLE, 114), "on", size=12),
        Note("Volume (cm³)", (LEFT - 6, 107), "left", FAINT),
        Note("Mass (g)", (RIGHT + 6, 107), "right", FAINT),
    ]
    phases = (
        ("Air", porosity_pct - water_pct, 0, ""),
        ("Water", water_pct, water_pct, "water"),
        ("Solids", 100 - porosity_pct, dry_density and 100 * dry_density, "solids"),
    )
    top = 100.0
    for name, volume_cm3, mass_g, hatch in phases:
        middle = top - volume_cm3 / 2
        marks.append(Band(rectangle(LEFT, RIGHT, top - volume_cm3, top), hatch))
        volume = f"{volume_cm3:.1f}"
        if volume_cm3 > 7:
            marks.append(Note(name, (MIDDLE, middle), "on"))
        else:
            volume = f"{name} {volume}"
        marks.append(Note(volume, (LEFT - 6, middle), "left", size=12))
        if mass_g is not None:
            marks.append(Note(f"{mass_g:.1f}", (RIGHT + 6, middle), "right", size=12))
        top -= volume_cm3
    return Chart("Three-phase diagram", [Panel(FRAME, marks)])


PHASE_DIAGRAM = MethodChart("phase", "Three phases", describe_phases)
