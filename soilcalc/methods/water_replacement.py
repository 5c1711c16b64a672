"""Density in place by ring and water, for gravelly soil."""

from decimal import Decimal

from soilcalc.ags import Schedule
from soilcalc.errors import Json
from soilcalc.method import Method, Run, table
from soilcalc.methods import _density as density
from soilcalc.quantities import SoilMass, Volume, VolumeOrNil
from soilcalc.readings import reading
from soilcalc.standards import references


class Pit(density.DensityTrial):
    ring_water_cm3: VolumeOrNil = reading("Water in the ring")
    ring_and_hole_water_cm3: Volume = reading("Water in ring and hole", above="ring_water_cm3")
    wet_soil_g: SoilMass = reading("Wet soil from the hole")

    def measure(self) -> tuple[Decimal, Decimal]:
        return self.wet_soil_g, self.ring_and_hole_water_cm3 - self.ring_water_cm3


class WaterReplacementReadings(density.WeighedInPlace):
    trials: list[Pit] = reading("Holes", rows=2, row="Hole")


def calculate(readings: WaterReplacementReadings, run: Run) -> Json:
    return density.weighed_density(readings, readings.trials, Pit.measure, "wet_soil_g", run)


METHOD = Method(
    key="water_replacement",
    title="Field density (water replacement)",
    group="Density",
    references=references(IS="IS 2720 (Part 33)", ASTM="ASTM D5030", BS="BS 1377-9"),
    readings=WaterReplacementReadings,
    calculate=calculate,
    outputs=density.DENSITY_OUTPUTS,
    columns=density.DENSITY_COLUMNS,
    gives=density.DENSITY_GIVES,
    checks=density.DENSITY_CHECKS,
    in_field=True,
    version=2,
    ags=density.in_place_by("WATER"),
    schedule=Schedule("water replacement"),
    in_bulk=True,
    formula=f"Volume = water in ring and hole − water in the ring. {density.DENSITY_FORMULA}",
    example={
        "trials": table(
            "ring_water_cm3 ring_and_hole_water_cm3 wet_soil_g tin_g wet_g dry_g", "20000 95000 157500 410 2510 2410"
        )
    },
)
