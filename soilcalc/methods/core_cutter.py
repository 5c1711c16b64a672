"""Density in place by core cutter, for cohesive soil free of gravel."""

from soilcalc.ags import Schedule
from soilcalc.believable import MM_FOR_CM, Believable
from soilcalc.errors import Json
from soilcalc.method import Method, Run, table
from soilcalc.methods import _density as density
from soilcalc.numbers import circle_area
from soilcalc.quantities import LengthCm, Mass, Volume
from soilcalc.readings import Way, given, reading
from soilcalc.standards import references

MEASURED = Way("Cutter size", "Diameter and height")
KNOWN = Way("Cutter size", "Volume")


class Core(density.DensityTrial):
    cutter_g: Mass = reading("Cutter", preset=True)
    with_soil_g: Mass = reading("Cutter + soil", above="cutter_g")


class CoreCutterReadings(density.WeighedInPlace):
    diameter_cm: LengthCm | None = reading(
        "Inside diameter", None, way=MEASURED, believable=Believable(3, 25, if_high=MM_FOR_CM)
    )
    height_cm: LengthCm | None = reading(
        "Height", None, way=MEASURED, believable=Believable(1.5, 50, if_high=MM_FOR_CM)
    )
    volume_cm3: Volume | None = reading(
        "Cutter volume", None, way=KNOWN, believable=Believable(20, 15000, "Was it in litres?")
    )
    trials: list[Core] = reading("Cores", rows=2, row="Core")

    def check(self) -> None:
        super().check()
        self.either(("diameter_cm", "height_cm"), ("volume_cm3",))


def calculate(readings: CoreCutterReadings, run: Run) -> Json:
    volume_cm3 = readings.volume_cm3 or circle_area(given(readings.diameter_cm)) * given(readings.height_cm)
    return density.weighed_density(
        readings, readings.trials, lambda core: (core.with_soil_g - core.cutter_g, volume_cm3), "with_soil_g", run
    )


METHOD = Method(
    key="core_cutter",
    title="Field density (core cutter)",
    group="Density",
    references=references(IS="IS 2720 (Part 29)", ASTM="ASTM D2937", BS="BS 1377-9"),
    readings=CoreCutterReadings,
    calculate=calculate,
    outputs=density.DENSITY_OUTPUTS,
    columns=density.DENSITY_COLUMNS,
    gives=density.DENSITY_GIVES,
    checks=density.DENSITY_CHECKS,
    equipment=("cutter", "balance", "oven"),
    in_field=True,
    version=2,
    ags=density.in_place_by("CORE"),
    schedule=Schedule("core cutter"),
    in_bulk=True,
    formula=f"Volume = π d² h / 4. {density.DENSITY_FORMULA}",
    example={
        "diameter_cm": "10.0",
        "height_cm": "13.0",
        "trials": table("cutter_g with_soil_g tin_g wet_g dry_g", "948 2972 24.20 74.60 68.55"),
    },
)
