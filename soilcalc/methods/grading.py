"""A grading curve given as percentages passing."""

from decimal import Decimal
from itertools import pairwise

from soilcalc.believable import FRACTION, Believable
from soilcalc.charts.grading import GRADING_CURVE
from soilcalc.curve import CURVE_OUTPUTS, POINT_COLUMNS, Curve, analyse
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Method, Run, table
from soilcalc.methods._grading_rows import GRADING_IN_AND_OUT
from soilcalc.numbers import plain
from soilcalc.quantities import GrainSize, Share
from soilcalc.readings import Readings, given, reading
from soilcalc.standards import references

FINEST_SIEVE_MM = Decimal("0.063")


class GradingPoint(Readings):
    size_mm: GrainSize | None = reading("Size", None, preset=True)
    passing_pct: Share | None = reading(
        "Passing", None, believable=Believable(1.01, if_low=FRACTION, low_of_largest=True)
    )

    def check(self) -> None:
        if self.passing_pct is not None:
            self.require("size_mm")


class GradingReadings(Readings):
    points: list[GradingPoint] = reading("Curve", rows=10, row="Point", across=False)


def read_curve(points: list[GradingPoint], run: Run) -> Curve:
    """Sieves cannot pass more than reached them; below the sieves a rise is a step between two tests."""
    used = [
        (given(point.size_mm), point.passing_pct, index)
        for index, point in enumerate(points)
        if point.passing_pct is not None
    ]
    if not used:
        raise MissingReading("points", "Enter at least one size and its percentage passing.")
    for (coarse_mm, coarse_pct, _), (fine_mm, fine_pct, index) in pairwise(sorted(used, reverse=True)):
        if coarse_mm == fine_mm:
            raise ReadingError("points", f"The size {plain(fine_mm)} mm is listed twice.")
        if fine_pct > coarse_pct:
            message = f"More passes {plain(fine_mm)} mm than passes {plain(coarse_mm)} mm."
            if fine_mm >= FINEST_SIEVE_MM and fine_pct > coarse_pct + 1:
                raise ReadingError(f"points.{index}.passing_pct", message)
            run.warn("wrong_trend", message)
    return Curve((size_mm, passing_pct) for size_mm, passing_pct, _ in used)


def calculate(readings: GradingReadings, run: Run) -> Json:
    return analyse(read_curve(readings.points, run), run)


METHOD = Method(
    key="grading",
    title="Particle size distribution",
    group="Particle size",
    references=references(IS="IS 2720 (Part 4)", ASTM="ASTM D6913", BS="BS 1377-2"),
    readings=GradingReadings,
    calculate=calculate,
    outputs=CURVE_OUTPUTS,
    columns={"points": POINT_COLUMNS},
    gives=("sieve_points", "sedimentation_points"),
    charts=(GRADING_CURVE,),
    orderable=False,
    version=2,
    ags=GRADING_IN_AND_OUT,
    formula="Straight lines on log size join the points, and nothing is extrapolated. Cu = D60 / D10; "
    "Cc = D30² / (D10 D60). Gravel, sand and fines divide at 4.75 and 0.075 mm (BS: 2 and 0.063 mm), silt and clay at "
    "0.002 mm. Cobbles begin at 80 mm (ASTM 75, BS 63), and only if a sieve of that size retained some. "
    "The gradation, like the class, is that of the part without cobbles. Blank rows are skipped.",
    checks=(
        "Refused: a size given twice; a sieve that passes over 1 point more than a coarser one.",
        "`wrong_trend`: any other rise. `no_d10`: the curve stops between 10 and 12 %, where the class needs D10.",
        "`uniform`: Cu under 2. `gap_graded`: under 4 % across a fourfold range of size, with over 15 % on each side.",
    ),
    example={"points": table("size_mm passing_pct", "20 100", "4.75 82", "2 64", "0.425 33", "0.075 8")},
)
