"""Density in place by sand replacement."""

from decimal import Decimal

from soilcalc.ags import Schedule
from soilcalc.believable import IN_KG, Believable
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Output, Run, table
from soilcalc.methods import _density as density
from soilcalc.numbers import plain
from soilcalc.quantities import Density, Mass, SoilMass, Volume
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import THOUSANDTH
from soilcalc.standards import references

POURED_SAND = Believable(1.2, 1.8, f"{IN_KG} Check its calibration.", "Check its calibration.")


class Pouring(Readings):
    before_g: Mass = reading("Cylinder before pouring")
    after_g: Mass = reading("Cylinder after pouring", at_most="before_g")

    def below_cone_g(self, cone_sand_g: Decimal, field: str = "after_g") -> Decimal:
        poured_g = self.before_g - self.after_g
        if poured_g <= cone_sand_g:
            raise ReadingError(field, f"Only {plain(poured_g)} g ran out, and the cone holds {plain(cone_sand_g)} g.")
        return poured_g - cone_sand_g


class Calibration(Pouring):
    volume_cm3: Volume = reading("Calibrating container")


class Hole(density.DensityTrial, Pouring):
    wet_soil_g: SoilMass = reading("Wet soil from the hole")


class Sand(Readings):
    cone_sand_g: Mass = reading("Sand in the cone", believable=Believable(100, 20000, IN_KG, or_zero=True))
    sand_density_g_cm3: Density | None = reading("Density of the sand", None, way=Way("Sand", "Of known density"))
    calibration: Calibration | None = reading("Sand calibration", None, way=Way("Sand", "Calibrated here"))

    def check(self) -> None:
        self.either(("sand_density_g_cm3",), ("calibration",))

    @property
    def density_g_cm3(self) -> Decimal:
        if self.calibration is None:
            return given(self.sand_density_g_cm3)
        return self.calibration.below_cone_g(self.cone_sand_g, "calibration.after_g") / self.calibration.volume_cm3


class SandReplacementReadings(density.WeighedInPlace, Sand):
    trials: list[Hole] = reading("Holes", rows=2, row="Hole")


def calculate(readings: SandReplacementReadings, run: Run) -> Json:
    sand_g_cm3 = readings.density_g_cm3

    def measure(hole: Hole) -> tuple[Decimal, Decimal]:
        return hole.wet_soil_g, hole.below_cone_g(readings.cone_sand_g) / sand_g_cm3

    results = density.weighed_density(readings, readings.trials, measure, "wet_soil_g", run)
    return results | {"sand_density_g_cm3": sand_g_cm3}


METHOD = Method(
    key="sand_replacement",
    title="Field density (sand replacement)",
    group="Density",
    references=references(IS="IS 2720 (Part 28)", ASTM="ASTM D1556", BS="BS 1377-9"),
    readings=SandReplacementReadings,
    calculate=calculate,
    outputs=(
        *density.DENSITY_OUTPUTS,
        Output(
            "sand_density_g_cm3", "Density of the sand", "g/cm³", THOUSANDTH, believable=POURED_SAND, certified=False
        ),
    ),
    columns=density.DENSITY_COLUMNS,
    gives=density.DENSITY_GIVES,
    checks=density.DENSITY_CHECKS,
    equipment=("sand_cone", "balance", "oven"),
    in_field=True,
    version=2,
    ags=density.in_place_by("SAND"),
    schedule=Schedule("sand (replacement|cone)"),
    in_bulk=True,
    formula="Volume = (before − after − cone) / sand density. The cone is deducted in the calibration and at the hole. "
    + density.DENSITY_FORMULA,
    example={
        "cone_sand_g": "412",
        "sand_density_g_cm3": "1.46",
        "trials": table("before_g after_g wet_soil_g tin_g wet_g dry_g", "7500 5371 2385 22.80 81.45 75.62"),
    },
)
