"""Density and water content in place by nuclear gauge."""

from decimal import Decimal
from typing import Annotated

from soilcalc.ags import Schedule
from soilcalc.believable import BULK_DENSITY
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Run, each, table
from soilcalc.methods import _density as density
from soilcalc.moisture import TRIAL_WATER_CONTENT
from soilcalc.quantities import Density, Quantity
from soilcalc.readings import Readings, reading
from soilcalc.standards import references


class GaugeTrial(Readings):
    bulk_density_g_cm3: Density = reading("Bulk density", believable=BULK_DENSITY)
    water_g_cm3: Annotated[Decimal, Quantity("g/cm³", least=0, below=1)] = reading("Water")

    def check(self) -> None:
        if self.water_g_cm3 >= self.bulk_density_g_cm3:
            raise ReadingError("water_g_cm3", "The water must be less than the bulk density, of which it is part.")

    def derived(self) -> Json:
        dry = self.bulk_density_g_cm3 - self.water_g_cm3
        return {
            "bulk_density_g_cm3": self.bulk_density_g_cm3,
            "dry_density_g_cm3": dry,
            "water_content_pct": 100 * self.water_g_cm3 / dry,
        }


class GaugeReadings(density.InPlace):
    trials: list[GaugeTrial] = reading("Gauge readings", rows=3, row="Reading")


def calculate(readings: GaugeReadings, run: Run) -> Json:
    return density.state_in_place(readings, each("trials", readings.trials, GaugeTrial.derived), run)


METHOD = Method(
    key="nuclear_gauge",
    title="Field density (nuclear gauge)",
    group="Density",
    references=references(IS="ASTM D6938", BS="BS 1377-9"),
    readings=GaugeReadings,
    calculate=calculate,
    outputs=density.DENSITY_OUTPUTS,
    columns={"trials": (TRIAL_WATER_CONTENT, density.TRIAL_DRY_DENSITY)},
    gives=(*density.DENSITY_GIVES, "water_content_pct"),
    checks=density.DENSITY_CHECKS,
    equipment=("meter",),
    in_field=True,
    version=2,
    ags=density.in_place_by("NUCLEAR"),
    schedule=Schedule("nuclear"),
    in_bulk=True,
    formula="Dry density = bulk − water; w = 100 water / dry. Voids and compaction as for the core cutter.",
    example={"trials": table("bulk_density_g_cm3 water_g_cm3", "2.05 0.225", "2.03 0.220")},
)
