"""Sedimentation by hydrometer."""

from decimal import Decimal
from itertools import pairwise

from soilcalc import water
from soilcalc.ags import Schedule
from soilcalc.believable import EFFECTIVE_DEPTH, Believable
from soilcalc.charts.grading import GRADING_CURVE
from soilcalc.curve import POINT_COLUMNS
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Method, Output, Run, each, table
from soilcalc.methods import _hydrometer_scale as scale
from soilcalc.methods import _sedimentation as sedimentation
from soilcalc.methods._grading_rows import GRADING_OUT
from soilcalc.numbers import along, interpolate, plain
from soilcalc.quantities import AreaCm2, LengthCm, Minutes, Temperature, Volume
from soilcalc.readings import Readings, Way, given
from soilcalc.readings import reading as cell  # a hydrometer's rows have a field named `reading`
from soilcalc.rounding import HUNDREDTH
from soilcalc.standards import Standard, references

BLANK = Way("Corrected by", "A blank cylinder")
SEPARATE = Way("Corrected by", "Separate corrections")
LEFT_IN = Way("Early readings", "Hydrometer left in", "Hydrometer taken out")
CM_PER_DIVISION = {"151H": Decimal("0.2645"), "152H": Decimal("0.164")}
USUAL_MINUTES = ("0.5", "1", "2", "4", "8", "15", "30", "60", "120", "240", "1440")


class Mark(Readings):
    reading: scale.ScaleReading = cell("Mark")
    depth_cm: LengthCm = cell("Effective depth", believable=EFFECTIVE_DEPTH)


class HydrometerTrial(Readings):
    minutes: Minutes = cell("Time", preset=True)
    reading: scale.ScaleReading = cell("Reading")
    blank: scale.ScaleReading | None = cell("Blank", None, way=BLANK)
    temperature_correction: scale.Correction | None = cell("Temperature correction", None, way=SEPARATE)
    dispersant_correction: scale.Correction | None = cell("Dispersant correction", None, way=SEPARATE)
    temperature_c: Temperature = cell("Temperature")

    def check(self) -> None:
        self.either(("blank",), ("temperature_correction", "dispersant_correction"))


class LeftIn(Readings):
    until_minutes: Minutes = cell("Left in until")
    bulb_volume_cm3: Volume = cell("Bulb volume")
    cylinder_area_cm2: AreaCm2 = cell("Cylinder area")


class HydrometerReadings(sedimentation.Suspension):
    hydrometer: scale.HydrometerType = cell("Hydrometer", "density", choices=scale.HYDROMETER_TYPES)
    meniscus: scale.Meniscus = cell("Meniscus correction", believable=Believable(high=2))
    left_in: LeftIn | None = cell("Early readings", None, way=LEFT_IN)
    trials: list[HydrometerTrial] = cell("Readings", row="Reading", across=False)
    calibration: list[Mark] = cell(
        "Calibration", [], rows=2, row="Mark", across=False, note="Needed for a density-scale hydrometer."
    )


def calculate(readings: HydrometerReadings, run: Run) -> Json:
    as_density = scale.written_as_density([trial.reading for trial in readings.trials], readings.hydrometer, "trials")
    marks = _marks(readings)
    meniscus = scale.correction_divisions(readings.meniscus)
    gravity = readings.specific_gravity
    grams_per_division = gravity / (gravity - 1) * (Decimal("0.6226") if readings.hydrometer == "152H" else 1)

    def work(trial: HydrometerTrial) -> Json:
        at_top = scale.divisions(trial.reading, as_density)
        corrected = _soil_divisions(trial, meniscus, as_density, run)
        passing_pct = readings.passing_pct(corrected * grams_per_division, "reading")
        depth_cm = _depth_cm(at_top + meniscus, marks, readings.hydrometer, run)
        early = readings.left_in
        if early and trial.minutes <= early.until_minutes:
            depth_cm += early.bulb_volume_cm3 / early.cylinder_area_cm2 / 2
        if depth_cm <= 0:
            raise ReadingError("reading", "This reading is off the hydrometer's scale.")
        size_mm = water.stokes_size_mm(depth_cm, trial.minutes, gravity, trial.temperature_c)
        return {"depth_cm": depth_cm, "size_mm": size_mm, "passing_pct": passing_pct}

    trials = each("trials", readings.trials, work)
    return sedimentation.settled(readings, [trial.minutes for trial in readings.trials], trials, run)


def _soil_divisions(trial: HydrometerTrial, meniscus: Decimal, as_density: bool, run: Run) -> Decimal:
    """The part of a reading that is due to the soil."""
    corrected = scale.divisions(trial.reading, as_density)
    if trial.blank is None:
        corrected += meniscus
        corrected += scale.correction_divisions(given(trial.temperature_correction))
        corrected -= scale.correction_divisions(given(trial.dispersant_correction))
    elif scale.is_surely_density(trial.blank) and not as_density:
        raise ReadingError("blank", "This is written as a density, and the readings are not. Write them all one way.")
    else:
        corrected -= scale.divisions(trial.blank, as_density)
    if -1 <= corrected < 0:
        run.warn("below_blank", f"The reading at {plain(trial.minutes)} min is just under the blank, so 0 % is taken.")
        return Decimal(0)
    return corrected


def _marks(readings: HydrometerReadings) -> list[tuple[Decimal, Decimal]]:
    calibration = readings.calibration
    if len(calibration) == 1 or (not calibration and readings.hydrometer == "density"):
        raise MissingReading("calibration", "Give the effective depth at two marks or more.")
    as_density = scale.written_as_density([mark.reading for mark in calibration], readings.hydrometer, "calibration")
    marks = sorted((scale.divisions(mark.reading, as_density), mark.depth_cm) for mark in calibration)
    if any(low[0] == high[0] or high[1] >= low[1] for low, high in pairwise(marks)):
        raise ReadingError("calibration", "The depth must fall as the reading rises, with each mark given once.")
    return marks


def _depth_cm(level: Decimal, marks: list[tuple[Decimal, Decimal]], hydrometer: str, run: Run) -> Decimal:
    """From where the stem stands in the liquid, never from the blank-corrected reading."""
    if not marks:
        return Decimal("16.295") - CM_PER_DIVISION[hydrometer] * level
    if (depth_cm := interpolate(marks, level)) is not None:
        return depth_cm
    run.warn("out_of_range", f"The reading {level.normalize():f} is beyond the calibrated marks.")
    return along(marks[0], marks[-1], level)


def blank(standard: Standard) -> Json:
    return sedimentation.parent_sieve(standard) | {
        "hydrometer": "152H" if standard is Standard.ASTM else "density",
        "trials": [{"minutes": minutes} for minutes in USUAL_MINUTES],
    }


METHOD = Method(
    key="hydrometer",
    title="Hydrometer analysis",
    group="Particle size",
    references=references(IS="IS 2720 (Part 4)", ASTM="ASTM D7928", BS="BS 1377-2"),
    readings=HydrometerReadings,
    calculate=calculate,
    outputs=sedimentation.SEDIMENTATION_OUTPUTS,
    columns={
        "trials": (Output("depth_cm", "Depth", "cm", HUNDREDTH, believable=EFFECTIVE_DEPTH), *POINT_COLUMNS),
        "points": POINT_COLUMNS,
    },
    gives=("sedimentation_points",),
    equipment=("hydrometer", "balance"),
    charts=(GRADING_CURVE,),
    blank=blank,
    version=2,
    ags=GRADING_OUT,
    schedule=Schedule(r"hydrometer|sedimentation", named_by="hydrometer"),
    formula="D = √(18 μ H / (1000 (G − ρw) g t)) in SI units. H comes from R + meniscus: by the calibration, else "
    "16.295 − 0.2645 R cm (151H) or 16.295 − 0.164 R cm (152H). Passing = P G / (G − 1) × (R − blank) / M, times "
    "0.6226 for 152H. With separate corrections, R + meniscus + temperature − dispersant stands for R − blank. "
    "On a density scale, 1.0165 and 16.5 are the same reading, and a correction of 0.0005 is half a division. "
    "An air-dry specimen has M = its mass / (1 + hygroscopic water / 100).",
    checks=(
        *sedimentation.SEDIMENTATION_CHECKS,
        "`out_of_range`: a reading beyond the calibrated marks.",
        "`below_blank`: a reading up to one division under the blank, which counts as 0 %.",
        "Refused: densities on a 152H sheet.",
    ),
    confirm=("Readings taken with the hydrometer left in are deeper by half of bulb volume / cylinder area.",),
    example={
        "dry_mass_g": "50",
        "specific_gravity": "2.70",
        "parent_size_mm": "0.075",
        "parent_passing_pct": "82",
        "meniscus": "0.5",
        "trials": table(
            "minutes reading blank temperature_c",
            *("0.5 29.5 1.5 27", "2 26.0 1.5 27", "8 22.0 1.5 27", "30 18.5 1.5 27", "240 13.5 1.5 28"),
            "1440 10.0 1.5 27",
        ),
        "calibration": table("reading depth_cm", "0 17.48", "15 13.10", "30 8.80"),
    },
)
