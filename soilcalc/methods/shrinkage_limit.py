"""Shrinkage limit and the shrinkage factors, from a pat dried in a dish."""

from decimal import Decimal
from typing import Annotated

from soilcalc.ags import Ags, Schedule
from soilcalc.believable import IN_KG, MASS_OR_VOLUME, Believable
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.moisture import TRIAL_WATER_CONTENT, drying
from soilcalc.numbers import mean, settle
from soilcalc.quantities import Mass, Quantity, SoilMass, SpecificGravity, Volume
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import HUNDREDTH, TENTH, WHOLE
from soilcalc.standards import references

MEASURED = Way("Volumes", "Measured")
BY_MERCURY = Way("Volumes", "From masses of mercury")


class Pat(Readings):
    dish_g: Mass = reading("Dish")
    wet_g: Mass | None = reading("Dish + wet pat", None, above="dish_g")
    dry_g: Mass = reading("Dish + dry pat", above="dish_g", at_most="wet_g")
    wet_volume_cm3: Volume | None = reading("Wet pat", None, way=MEASURED)
    dry_volume_cm3: Volume | None = reading("Dry pat", None, at_most="wet_volume_cm3", way=MEASURED)
    wet_mercury_g: SoilMass | None = reading("Mercury filling the dish", None, way=BY_MERCURY)
    dry_mercury_g: SoilMass | None = reading("Mercury displaced", None, at_most="wet_mercury_g", way=BY_MERCURY)

    def check(self) -> None:
        if self.wet_g or self.wet_volume_cm3 or self.wet_mercury_g:
            self.require("wet_g")
            self.either(("wet_volume_cm3",), ("wet_mercury_g",))
        self.either(("dry_volume_cm3",), ("dry_mercury_g",))


class ShrinkageReadings(Readings):
    specific_gravity: SpecificGravity | None = reading(
        "Specific gravity",
        None,
        source="specific_gravity",
        only_if_needed=True,
        aside=True,
        note="Only for a dry pat alone.",
    )
    mercury_density_g_cm3: Annotated[Decimal, Quantity("g/cm³", least=13, most=14)] = reading(
        "Density of mercury", Decimal("13.6"), way=BY_MERCURY
    )
    trials: list[Pat] = reading("Pats", rows=3, row="Pat")


def _work(pat: Pat, readings: ShrinkageReadings) -> Json:
    dry_field = "dry_volume_cm3" if pat.dry_volume_cm3 else "dry_mercury_g"
    dry_cm3 = pat.dry_volume_cm3 or given(pat.dry_mercury_g) / readings.mercury_density_g_cm3
    dry_soil_g = pat.dry_g - pat.dish_g
    ratio = dry_soil_g / dry_cm3
    if pat.wet_g is None:
        if readings.specific_gravity is None:
            raise MissingReading("wet_g", "Weigh the wet pat, or give the specific gravity.")
        solids_cm3 = dry_soil_g / readings.specific_gravity
        row: Json = {"specific_gravity": readings.specific_gravity}
    else:
        wet_cm3 = pat.wet_volume_cm3 or given(pat.wet_mercury_g) / readings.mercury_density_g_cm3
        if dry_cm3 > wet_cm3:
            raise ReadingError(dry_field, "The dry pat cannot be larger than the wet one.")
        if (solids_cm3 := wet_cm3 - (pat.wet_g - pat.dry_g)) <= 0:
            wet_field = "wet_volume_cm3" if pat.wet_volume_cm3 else "wet_mercury_g"
            raise ReadingError(wet_field, "The water that the pat lost would alone fill this volume.")
        volumetric_pct = 100 * (wet_cm3 - dry_cm3) / dry_cm3
        row = drying(pat.dish_g, pat.wet_g, pat.dry_g) | {
            "volumetric_shrinkage_pct": volumetric_pct,
            "linear_shrinkage_pct": 100 * (1 - (100 / (100 + volumetric_pct)) ** (Decimal(1) / 3)),
            "specific_gravity": dry_soil_g / solids_cm3,
        }
    if settle(dry_cm3) < settle(solids_cm3):
        raise ReadingError(dry_field, "This is less than the volume of the pat's grains alone.")
    return row | {"shrinkage_limit_pct": 100 * abs(dry_cm3 - solids_cm3) / dry_soil_g, "shrinkage_ratio": ratio}


def calculate(readings: ShrinkageReadings, run: Run) -> Json:
    trials = each("trials", readings.trials, lambda pat: _work(pat, readings))
    results: Json = {out.key: mean(values) if (values := column(trials, out.key)) else None for out in OUTPUTS}
    furthest = max(settle(abs(ws - results["shrinkage_limit_pct"])) for ws in column(trials, "shrinkage_limit_pct"))
    if furthest > (allowed := run.settings.repeat_spread_pct):
        run.warn("repeat_needed", f"A pat is {furthest:.1f} points from the mean, more than {allowed}. Repeat it.")
    return results | {"trials": trials}


OUTPUTS = (
    Output(
        "shrinkage_limit_pct",
        "Shrinkage limit",
        "%",
        WHOLE,
        believable=Believable(3, 100, MASS_OR_VOLUME, MASS_OR_VOLUME),
        listed_as="ws",
    ),
    Output("shrinkage_ratio", "Shrinkage ratio", "", HUNDREDTH, believable=Believable(0.7, 2.5, IN_KG, MASS_OR_VOLUME)),
    Output("volumetric_shrinkage_pct", "Volumetric shrinkage", "%", TENTH, optional=True),
    Output("linear_shrinkage_pct", "Linear shrinkage (calculated)", "%", TENTH, optional=True, specifiable=False),
    Output(
        "specific_gravity",
        "Specific gravity (from the pats)",
        "",
        HUNDREDTH,
        specifiable=False,
        believable=Believable(2, 3.2, MASS_OR_VOLUME, MASS_OR_VOLUME),
    ),
)

METHOD = Method(
    key="shrinkage_limit",
    title="Shrinkage limit",
    group="Limits",
    references=references(IS="IS 2720 (Part 6)", BS="BS 1377-2"),
    readings=ShrinkageReadings,
    calculate=calculate,
    outputs=OUTPUTS,
    columns={
        "trials": (
            TRIAL_WATER_CONTENT,
            Output(
                "shrinkage_limit_pct",
                "Shrinkage limit",
                "%",
                TENTH,
                believable=Believable(high=100, if_high=MASS_OR_VOLUME, times_apart=2),
            ),
        )
    },
    gives=("shrinkage_limit_pct",),
    ags=Ags("LSLT", {"LSLT_SLIM": "shrinkage_limit_pct", "LSLT_SHRA": "shrinkage_ratio"}),
    schedule=Schedule(r"shrinkage limit|\blslt\b"),
    formula="With M0 and V0 the dry pat and V the wet: ws = w − 100 (V − V0) / M0; R = M0 / V0; Vs = (w − ws) R; "
    "linear shrinkage = 100 (1 − ∛(100 / (100 + Vs))), which is calculated and not the bar test; "
    "G = 1 / (1 / R − ws / 100). For a dry pat alone, ws = 100 (V0 / M0 − 1 / G).",
    checks=("`repeat_needed`: a pat further from the mean than the setting `repeat_spread_pct`.",),
    confirm=("The 2 points from the mean that ask for a repeat.",),
    example={
        "trials": table(
            "dish_g wet_g dry_g wet_volume_cm3 dry_volume_cm3",
            "32.10 73.85 60.42 23.9 14.6",
            "31.64 73.20 59.86 23.8 14.5",
        )
    },
)
