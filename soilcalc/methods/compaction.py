"""Compaction: the dry density that a standard effort reaches, against water content."""

from dataclasses import replace
from decimal import Decimal
from typing import Literal

from soilcalc.believable import COMPACTED_DENSITY, FRACTION, MOULD_VOLUME, TIN_MASSES, Believable
from soilcalc.charts.compaction import COMPACTION_CURVE
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Conditions, Method, Output, Run, each, table
from soilcalc.methods import _compaction_rows
from soilcalc.methods import _oversize as oversize
from soilcalc.methods._compaction_peak import find_peak, merged
from soilcalc.methods._density import (
    HEAVIEST_USUAL_GRAVITY,
    TRIAL_BULK_DENSITY,
    TRIAL_DRY_DENSITY,
    densities,
    doubt_excess_water,
    overfills_voids,
)
from soilcalc.moisture import Moisture, moisture_columns
from soilcalc.numbers import plain, settle
from soilcalc.quantities import Density, GrainSize, Mass, SpecificGravity, Volume
from soilcalc.readings import Way, given, reading
from soilcalc.rounding import HUNDREDTH, TENTH, UnderIS, round_to
from soilcalc.standards import Standard, references

WEIGHED = Way("Density from", "Mould masses")
KNOWN = Way("Density from", "Known dry densities")
BY_EFFORT = {
    "light": references(IS="IS 2720 (Part 7)", ASTM="ASTM D698", BS="BS 1377-4"),
    "heavy": references(IS="IS 2720 (Part 8)", ASTM="ASTM D1557", BS="BS 1377-4"),
}


class CoarserWhenWetter:
    def __call__(self, value: Decimal, standard: Standard) -> Decimal:
        return round_to(value, Decimal("0.2" if value < 5 else "0.5" if value <= 10 else "1"), standard)

    def __str__(self) -> str:
        return "to 0.2 below 5 %, 0.5 up to 10 %, then whole"


class CompactionTrial(Moisture):
    with_soil_g: Mass | None = reading("Mould + soil", None, way=WEIGHED)
    dry_density_g_cm3: Density | None = reading("Known dry density", None, way=KNOWN)
    excluded: bool = reading("Left out", False, choice=True, aside=True, late=True)

    def check(self) -> None:
        self.either(("with_soil_g",), ("dry_density_g_cm3",))
        super().check()


class CompactionReadings(oversize.Oversize):
    effort: Literal["light", "heavy"] = reading("Effort", "light", choices=(("light", "Light"), ("heavy", "Heavy")))
    mould_g: Mass | None = reading("Mould", None, way=WEIGHED)
    volume_cm3: Volume | None = reading("Mould volume", None, way=WEIGHED, believable=MOULD_VOLUME)
    trials: list[CompactionTrial] = reading("Trials", rows=5)
    specific_gravity: SpecificGravity | None = reading("Specific gravity", None, source="specific_gravity", aside=True)
    oversize_above_mm: GrainSize | None = reading("Oversize is retained on", None, aside=True, late=True)

    def check(self) -> None:
        super().check()
        if any(trial.with_soil_g is not None for trial in self.trials):
            self.require("mould_g", "volume_cm3")


def _work(trial: CompactionTrial, readings: CompactionReadings) -> Json:
    row: Json = trial.derived() | {"excluded": trial.excluded}
    if trial.with_soil_g is None:
        return row | {"dry_density_g_cm3": trial.dry_density_g_cm3}
    mould_g = given(readings.mould_g)
    if trial.with_soil_g <= mould_g:
        raise ReadingError("with_soil_g", f"Mould + soil must be more than the mould ({plain(mould_g)} g).")
    soil_g = trial.with_soil_g - mould_g
    return row | densities(soil_g, given(readings.volume_cm3), row["water_content_pct"], "with_soil_g")


def _usual_sieve_mm(mould_cm3: Decimal | None, standard: Standard) -> Decimal:
    if standard is Standard.ASTM and mould_cm3 and mould_cm3 < 1500:  # the 4 in mould
        return Decimal("4.75")
    return Decimal(20 if standard is Standard.BS else 19)


def calculate(readings: CompactionReadings, run: Run) -> Json:
    trials = each("trials", readings.trials, lambda trial: _work(trial, readings))
    used = [trial for trial in trials if not trial["excluded"]]
    if not used:
        raise ReadingError("trials", "Every trial is left out.")
    points = [(settle(trial["water_content_pct"]), settle(trial["dry_density_g_cm3"])) for trial in used]
    points = merged(points, run)
    peak = find_peak(points, run)
    if len(points) < 5:
        run.warn("few_points", f"There are {len(points)} trials at different water contents; five define the curve.")
    gravity = readings.specific_gravity
    drawn = [*points, peak] if peak else points
    if any(overfills_voids(dry, water_pct, gravity or HEAVIEST_USUAL_GRAVITY) for water_pct, dry in drawn):
        run.warn("over_saturated", "The curve passes the zero-air-voids line. Check G and the water contents.")
    doubt_excess_water(used, gravity, run)
    optimum_pct, maximum = peak or (None, None)
    return oversize.corrected(readings, maximum, optimum_pct, run) | {
        "max_dry_density_g_cm3": maximum,
        "optimum_water_content_pct": optimum_pct,
        "oversize_above_mm": readings.oversize_above_mm or _usual_sieve_mm(readings.volume_cm3, run.standard),
        "effort": readings.effort,
        "specific_gravity": gravity,
        "curve": [{"water_content_pct": water_pct, "dry_density_g_cm3": dry} for water_pct, dry in points],
        "trials": trials,
    }


METHOD = Method(
    key="compaction",
    title="Compaction",
    group="Strength and earthworks",
    references=references(
        IS="IS 2720 (Part 7) light, (Part 8) heavy", ASTM="ASTM D698 light, D1557 heavy", BS="BS 1377-4"
    ),
    exact_reference=lambda results, standard: BY_EFFORT.get(results.get("effort", ""), {}).get(standard),
    readings=CompactionReadings,
    calculate=calculate,
    outputs=(
        Output(
            "max_dry_density_g_cm3",
            "Maximum dry density",
            "g/cm³",
            HUNDREDTH,
            believable=COMPACTED_DENSITY,
            listed_as="MDD",
            headline=True,
        ),
        Output(
            "optimum_water_content_pct",
            "Optimum water content",
            "%",
            UnderIS(CoarserWhenWetter(), TENTH),
            believable=Believable(2, 100, FRACTION, TIN_MASSES),
            listed_as="OMC",
            headline=True,
        ),
        Output("effort", "Effort"),
        *oversize.OUTPUTS,
        Output(
            "corrected_max_dry_density_g_cm3",
            "Corrected maximum dry density",
            "g/cm³",
            HUNDREDTH,
            optional=True,
            listed_as="Corrected MDD",
            headline=True,
        ),
        Output(
            "corrected_optimum_water_content_pct",
            "Corrected optimum water content",
            "%",
            UnderIS(CoarserWhenWetter(), TENTH),
            optional=True,
            listed_as="Corrected OMC",
        ),
    ),
    columns=moisture_columns(
        replace(TRIAL_BULK_DENSITY, believable=None), replace(TRIAL_DRY_DENSITY, believable=COMPACTED_DENSITY)
    ),
    gives=(
        "max_dry_density_g_cm3",
        "optimum_water_content_pct",
        "corrected_max_dry_density_g_cm3",
        "corrected_optimum_water_content_pct",
    ),
    conditions=Conditions(
        ("light", "heavy"), lambda results: results.get("effort"), in_us={"light": "standard", "heavy": "modified"}
    ),
    equipment=("mould", "balance", "oven"),
    charts=(COMPACTION_CURVE,),
    version=2,
    ags=_compaction_rows.AGS,
    schedule=_compaction_rows.SCHEDULE,
    in_bulk=True,
    formula="The peak is the vertex of the parabola through the densest trial and its two neighbours. "
    "Trials within 0.5 points of water count as one, at their mean; an `excluded` one is drawn but not used. "
    f"Zero air voids: dry density = G / (1 + w G / 100). {oversize.FORMULA} Unless another is given, the sieve is "
    "19 mm (BS 20 mm; ASTM 4.75 mm for a mould under 1500 cm³).",
    checks=(
        "`peak_not_bracketed`: the densest trial is at an end, so there is no result. `few_points`: under five trials.",
        "`densest_when_dry`: a sand that is densest at 6 % water or less takes its moist peak.",
        "`over_saturated`: beyond zero air voids; with no G, even at 2.9.",
        "`unusual_value`: a peak over 0.03 g/cm³ above every trial; a dip or a spike in the curve; repeats over "
        "0.06 g/cm³ apart; a trial whose water is over 1.2 times its voids.",
        oversize.CHECK,
    ),
    confirm=(
        "The rounding of the optimum water content under IS.",
        "The 0.5 points within which trials count as one.",
        oversize.CONFIRM,
    ),
    example={
        "effort": "heavy",
        "mould_g": "4215",
        "volume_cm3": "1000",
        "trials": table(
            "with_soil_g tin_g wet_g dry_g",
            *("6105 21.3 92.4 87.7", "6254 22.0 95.1 88.9", "6342 20.8 90.6 83.5"),
            *("6331 21.6 97.3 88.4", "6270 22.4 99.8 89.5"),
        ),
    },
)
