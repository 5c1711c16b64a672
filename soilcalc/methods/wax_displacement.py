"""Density of a lump, coated in wax and lowered into water."""

from dataclasses import replace
from decimal import Decimal

from soilcalc.ags import Schedule
from soilcalc.believable import Believable
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Run, table
from soilcalc.methods import _density as density
from soilcalc.quantities import Density, SoilMass, Volume
from soilcalc.readings import reading
from soilcalc.standards import references


class Lump(density.DensityTrial):
    soil_g: SoilMass = reading("Lump")
    coated_g: SoilMass = reading("Lump + wax", at_least="soil_g")
    displaced_cm3: Volume = reading("Water displaced")


class WaxReadings(density.WeighedInPlace):
    wax_density_g_cm3: Density = reading("Density of the wax", believable=Believable(0.7, 1.1))
    trials: list[Lump] = reading("Lumps", rows=2, row="Lump")


def calculate(readings: WaxReadings, run: Run) -> Json:
    def measure(lump: Lump) -> tuple[Decimal, Decimal]:
        wax_cm3 = (lump.coated_g - lump.soil_g) / readings.wax_density_g_cm3
        if wax_cm3 >= lump.displaced_cm3:
            raise ReadingError("displaced_cm3", f"The wax alone would displace {wax_cm3:.1f} cm³.")
        return lump.soil_g, lump.displaced_cm3 - wax_cm3

    return density.weighed_density(readings, readings.trials, measure, "displaced_cm3", run)


METHOD = Method(
    key="wax_displacement",
    title="Density (wax displacement)",
    group="Density",
    references=references(IS="Water displacement method", ASTM="ASTM D7263", BS="BS 1377-2"),
    readings=WaxReadings,
    calculate=calculate,
    outputs=density.DENSITY_OUTPUTS,
    columns=density.DENSITY_COLUMNS,
    gives=density.DENSITY_GIVES,
    checks=density.DENSITY_CHECKS,
    version=2,
    ags=replace(density.OF_A_SPECIMEN, imports=False),
    schedule=Schedule(r"\bwax|density by (immersion|(water )?displacement)"),
    formula=f"Volume = displaced − (coated − lump) / wax density. {density.DENSITY_FORMULA}",
    example={
        "wax_density_g_cm3": "0.90",
        "trials": table("soil_g coated_g displaced_cm3 tin_g wet_g dry_g", "650 668 370 21.50 68.30 61.50"),
    },
)
