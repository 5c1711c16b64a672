"""The three-phase block diagram, to scale."""

from soilcalc.charts.frame import FAINT
from soilcalc.charts.plot import Drawing
from soilcalc.errors import Json
from soilcalc.standards import Standard

TOP, HEIGHT, LEFT, WIDTH = 44, 236, 150, 120


def phase_diagram(results: Json, standard: Standard) -> str | None:
    porosity_pct, saturation_pct = results.get("porosity_pct"), results.get("saturation_pct")
    if porosity_pct is None or saturation_pct is None:
        return None
    water_pct = porosity_pct * min(saturation_pct, 100) / 100
    drawing = Drawing("Three-phase diagram", 420, 300)
    dry_density = results.get("dry_density_g_cm3")
    drawing.write(210, 16, "In 100 cm³ of this soil", "middle", size=12)
    drawing.write(LEFT - 14, TOP - 8, "Volume (cm³)", "end", FAINT)
    drawing.write(LEFT + WIDTH + 14, TOP - 8, "Mass (g)", colour=FAINT)
    phases = (
        ("Air", porosity_pct - water_pct, 0, "#fff"),
        ("Water", water_pct, water_pct, drawing.pattern("water", "M1 4h5")),
        ("Solids", 100 - porosity_pct, dry_density and 100 * dry_density, drawing.pattern("solids", "M0 8L8 0")),
    )
    top, last_label = float(TOP), float(TOP - 4)
    labels = []
    for name, volume_cm3, mass_g, fill in phases:
        height = HEIGHT * volume_cm3 / 100
        drawing.box(LEFT, top, WIDTH, height, fill)
        last_label = max(top + height / 2 + 4, last_label + 14)
        labels.append((last_label, name, volume_cm3, mass_g, height > 16))
        top += height
    for y, name, volume_cm3, mass_g, fits in labels:
        if fits:
            drawing.tag(LEFT + WIDTH / 2, y, name, "middle")
        drawing.write(LEFT - 14, y, f"{'' if fits else name + ' '}{volume_cm3:.1f}", "end", size=12)
        if mass_g is not None:
            drawing.write(LEFT + WIDTH + 14, y, f"{mass_g:.1f}", size=12)
    return drawing.svg()
