"""What the hydrometer and the pipette share."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated

from soilcalc.believable import FRACTION, IN_KG, Believable
from soilcalc.curve import POINT_COLUMNS, Curve
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Output, Run
from soilcalc.quantities import GrainSize, Quantity, SoilMass, SpecificGravity
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import TENTH
from soilcalc.standards import Standard

SEDIMENTATION_OUTPUTS = (
    Output("clay_pct", "Clay", "%", TENTH),
    Output("parent_passing_pct", "Specimen's share of the sample", "%", TENTH, certified=False),
)
SEDIMENTATION_COLUMNS = {"trials": POINT_COLUMNS, "points": POINT_COLUMNS}
SEDIMENTATION_CHECKS = (
    "Refused: a reading below the blank (for a hydrometer, by over one division); "
    "over 10 % more soil in suspension than was taken; a time given twice.",
    "`out_of_range`: up to 10 % more than was taken. `wrong_trend`: more in suspension than at an earlier time.",
    "`unusual_value`: over 8 points more in suspension than at an earlier time.",
    "`assumed_value`: the specimen passed a sieve whose percentage passing is not known, so 100 % is taken.",
)
_OVEN_DRY = Way("Specimen", "Oven-dry")
_AIR_DRY = Way("Specimen", "Air-dry")
_SPECIMEN_MASS = Believable(5, 200, IN_KG)


class Suspension(Readings):
    dry_mass_g: SoilMass | None = reading("Dry mass of specimen", None, way=_OVEN_DRY, believable=_SPECIMEN_MASS)
    air_dry_mass_g: SoilMass | None = reading("Air-dry mass of specimen", None, way=_AIR_DRY, believable=_SPECIMEN_MASS)
    hygroscopic_pct: Annotated[Decimal, Quantity("%", least=0, most=100)] | None = reading(
        "Hygroscopic water",
        None,
        way=_AIR_DRY,
        believable=Believable(high=25, if_high="Is it the natural water content?"),
    )
    specific_gravity: SpecificGravity = reading("Specific gravity", source="specific_gravity")
    parent_size_mm: GrainSize | None = reading(
        "Specimen passed sieve", None, believable=Believable(0.02, 5, if_high="Was it in microns, or a sieve number?")
    )
    parent_passing_pct: Annotated[Decimal, Quantity("%", above=0, most=100)] | None = reading(
        "Sample passing that sieve", None, source="parent_passing_pct", believable=Believable(1.01, if_low=FRACTION)
    )

    def check(self) -> None:
        self.either(("dry_mass_g",), ("air_dry_mass_g", "hygroscopic_pct"))

    @property
    def solids_g(self) -> Decimal:
        return self.dry_mass_g or given(self.air_dry_mass_g) / (1 + given(self.hygroscopic_pct) / 100)

    @property
    def share_pct(self) -> Decimal:
        return self.parent_passing_pct or Decimal(100)

    def passing_pct(self, suspended_g: Decimal, field: str) -> Decimal:
        if suspended_g < 0:
            raise ReadingError(field, "This is less than the blank, which has no soil in it.")
        if suspended_g > self.solids_g * Decimal("1.1"):
            raise ReadingError(field, f"This means {suspended_g:.1f} g in suspension, more than the specimen's mass.")
        return self.share_pct * suspended_g / self.solids_g


def parent_sieve(standard: Standard) -> Json:
    return {"parent_size_mm": "0.075" if standard is Standard.IS else "2"}


def settled(readings: Suspension, minutes: list[Decimal], trials: list[Json], run: Run) -> Json:
    for index, time in enumerate(minutes):
        if time in minutes[:index]:
            raise ReadingError(f"trials.{index}.minutes", "There is already a reading at this time.")
    curve = Curve((trial["size_mm"], trial["passing_pct"]) for trial in trials)
    rise_pct = max((fine[1] - coarse[1] for coarse, fine in pairwise(curve.points)), default=0)
    if rise_pct > 8:
        run.doubt("rise", f"The suspension gains {rise_pct:.0f} points as it settles. Has a time or a reading slipped?")
    if rise_pct > 0:
        run.warn("wrong_trend", "More soil is in suspension at a later reading than at an earlier one.")
    if any(passing > readings.share_pct for _, passing in curve.points):
        run.warn("out_of_range", "A reading shows more soil in suspension than was taken. Check the blank and G.")
    if readings.parent_size_mm and readings.parent_passing_pct is None:
        run.warn("assumed_value", f"The whole sample is assumed to pass {readings.parent_size_mm} mm.")
    return {
        "points": curve.as_json(),
        "clay_pct": curve.passing_pct(Decimal("0.002")),
        "parent_passing_pct": readings.share_pct,
        "trials": trials,
    }
