"""Density and water content in place by nuclear gauge."""

from decimal import Decimal
from typing import Annotated

from soilcalc.ags import Schedule
from soilcalc.believable import BULK_DENSITY
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Run, each, table
from soilcalc.methods import _density as density
from soilcalc.moisture import TRIAL_WATER_CONTENT
from soilcalc.quantities import Density, Quantity, WaterContent
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.standards import references


class GaugeTrial(Readings):
    bulk_density_g_cm3: Density = reading("Bulk density", believable=BULK_DENSITY)
    water_g_cm3: Annotated[Decimal, Quantity("g/cm³", least=0, below=1)] | None = reading(
        "Water", None, way=Way("The gauge shows water", "As a density")
    )
    water_content_pct: WaterContent | None = reading(
        "Water content", None, way=Way("The gauge shows water", "In per cent")
    )

    def check(self) -> None:
        self.either(("water_g_cm3",), ("water_content_pct",))
        if self.water_g_cm3 is not None and self.water_g_cm3 >= self.bulk_density_g_cm3:
            raise ReadingError("water_g_cm3", "The water must be less than the bulk density, of which it is part.")

    def derived(self) -> Json:
        bulk = self.bulk_density_g_cm3
        if self.water_g_cm3 is None:
            water_pct = given(self.water_content_pct)
            dry = bulk / (1 + water_pct / 100)
        else:
            dry = bulk - self.water_g_cm3
            water_pct = 100 * self.water_g_cm3 / dry
        return {"bulk_density_g_cm3": bulk, "dry_density_g_cm3": dry, "water_content_pct": water_pct}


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
    formula="Dry density = bulk − water; w = 100 water / dry. Given w in per cent, dry = bulk / (1 + w / 100). "
    "Voids and compaction as for the core cutter.",
    example={"trials": table("bulk_density_g_cm3 water_g_cm3", "2.05 0.225", "2.03 0.220")},
)
