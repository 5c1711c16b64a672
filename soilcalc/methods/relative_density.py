"""Relative density of a cohesionless soil."""

from soilcalc.ags import Ags, Schedule
from soilcalc.believable import COMPACTED_DENSITY, MASS_OR_VOLUME, MOULD_VOLUME, Believable
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Output, Run
from soilcalc.numbers import settle
from soilcalc.quantities import Density, Ratio, SoilMass, Volume
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import HUNDREDTH, WHOLE
from soilcalc.standards import references

MOULD = Way("Extremes from", "Mould masses")
DENSITIES = Way("Extremes from", "Dry densities")
VOIDS = Way("Extremes from", "Void ratios")
VOID_RATIO = Believable(0.1, 3, if_high="Was it a percentage?")
DENSENESS = (
    ("very loose", 15, False),
    ("loose", 35, False),
    ("medium dense", 65, False),
    ("dense", 85, True),
    ("very dense", None, False),
)


class RelativeDensityReadings(Readings):
    loose_mass_g: SoilMass | None = reading("Dry soil, loosest", None, way=MOULD)
    loose_volume_cm3: Volume | None = reading("Volume, loosest", None, way=MOULD, believable=MOULD_VOLUME)
    dense_mass_g: SoilMass | None = reading("Dry soil, densest", None, way=MOULD)
    dense_volume_cm3: Volume | None = reading("Volume, densest", None, way=MOULD, believable=MOULD_VOLUME)
    min_dry_density_g_cm3: Density | None = reading("Minimum dry density", None, way=DENSITIES)
    max_dry_density_g_cm3: Density | None = reading(
        "Maximum dry density", None, above="min_dry_density_g_cm3", way=DENSITIES
    )
    dry_density_g_cm3: Density | None = reading(
        "Dry density in place", None, source="dry_density_g_cm3", only_if_needed=True, believable=COMPACTED_DENSITY
    )
    max_void_ratio: Ratio | None = reading("Maximum void ratio", None, way=VOIDS, believable=VOID_RATIO)
    min_void_ratio: Ratio | None = reading(
        "Minimum void ratio", None, at_most="max_void_ratio", way=VOIDS, believable=VOID_RATIO
    )
    void_ratio: Ratio | None = reading("Void ratio in place", None, way=VOIDS, believable=VOID_RATIO)

    def check(self) -> None:
        self.either(
            ("loose_mass_g", "loose_volume_cm3", "dense_mass_g", "dense_volume_cm3"),
            ("min_dry_density_g_cm3", "max_dry_density_g_cm3"),
            ("max_void_ratio", "min_void_ratio", "void_ratio"),
        )
        if self.void_ratio is None:
            self.require("dry_density_g_cm3")


def calculate(readings: RelativeDensityReadings, run: Run) -> Json:
    least, most = readings.min_dry_density_g_cm3, readings.max_dry_density_g_cm3
    if readings.loose_mass_g:
        least = readings.loose_mass_g / given(readings.loose_volume_cm3)
        most = given(readings.dense_mass_g) / given(readings.dense_volume_cm3)
    if least and most:
        # Volume per gram is linear in void ratio, so G cancels.
        loosest, densest, in_place = 1 / least, 1 / most, 1 / given(readings.dry_density_g_cm3)
    else:
        loosest, densest, in_place = map(given, (readings.max_void_ratio, readings.min_void_ratio, readings.void_ratio))
    if loosest <= densest:
        field = "dense_volume_cm3" if readings.loose_mass_g else "min_void_ratio"
        raise ReadingError(field, "The densest state must be denser than the loosest.")
    relative_pct = settle(100 * (loosest - in_place) / (loosest - densest))
    if not 0 <= relative_pct <= 100:
        run.warn("out_of_range", "The soil in place lies outside the loosest and densest states of the test.")
    return {
        "relative_density_pct": relative_pct,
        "denseness": run.band("denseness", WHOLE(relative_pct, run.standard), DENSENESS, "Dr"),
        "min_dry_density_g_cm3": least,
        "max_dry_density_g_cm3": most,
    }


METHOD = Method(
    key="relative_density",
    title="Relative density",
    group="Density",
    references=references(IS="IS 2720 (Part 14)", ASTM="ASTM D4253 and D4254"),
    readings=RelativeDensityReadings,
    calculate=calculate,
    outputs=(
        Output(
            "relative_density_pct",
            "Relative density",
            "%",
            WHOLE,
            believable=Believable(-50, 150, MASS_OR_VOLUME, MASS_OR_VOLUME),
            listed_as="Dr",
            headline=True,
        ),
        Output("denseness", "Denseness"),
        Output(
            "min_dry_density_g_cm3",
            "Minimum dry density",
            "g/cm³",
            HUNDREDTH,
            optional=True,
            believable=COMPACTED_DENSITY,
        ),
        Output(
            "max_dry_density_g_cm3",
            "Maximum dry density",
            "g/cm³",
            HUNDREDTH,
            optional=True,
            specifiable=False,
            believable=COMPACTED_DENSITY,
        ),
    ),
    gives=("relative_density_pct",),
    equipment=("balance",),
    ags=Ags(
        "RELD",
        {"RELD_DMAX": "max_dry_density_g_cm3", "RELD_DMIN": "min_dry_density_g_cm3"},
        others=("relative_density_pct",),
    ),
    schedule=Schedule(r"relative density|density index"),
    in_bulk=True,
    formula="Dr = 100 (emax − e) / (emax − emin), or its equal in dry densities. Very loose under 15, loose under 35, "
    "medium dense under 65, dense to 85, then very dense.",
    checks=("`out_of_range`: Dr outside 0 to 100.",),
    example={
        "loose_mass_g": "4260",
        "loose_volume_cm3": "3000",
        "dense_mass_g": "4260",
        "dense_volume_cm3": "2410",
        "dry_density_g_cm3": "1.61",
    },
)
