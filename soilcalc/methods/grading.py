"""A grading curve given as percentages passing."""

from decimal import Decimal
from itertools import pairwise

from soilcalc.charts.grading import grading_chart
from soilcalc.curve import CURVE_OUTPUTS, POINT_COLUMNS, Curve, analyse
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Method, Run, table
from soilcalc.numbers import plain
from soilcalc.quantities import GrainSize, Share
from soilcalc.readings import Readings, reading
from soilcalc.standards import references

FINEST_SIEVE_MM = Decimal("0.063")


class GradingPoint(Readings):
    size_mm: GrainSize = reading("Size", preset=True)
    passing_pct: Share = reading("Passing")


class GradingReadings(Readings):
    points: list[GradingPoint] = reading("Curve", rows=10, row="Point", across=False)


def read_curve(points: list[GradingPoint], run: Run) -> Curve:
    """Sieves cannot pass more than reached them; below the sieves a rise is a step between two tests."""
    if not points:
        raise MissingReading("points", "Enter at least one size and its percentage passing.")
    ordered = sorted(enumerate(points), key=lambda item: item[1].size_mm, reverse=True)
    for (_, coarse), (index, fine) in pairwise(ordered):
        if coarse.size_mm == fine.size_mm:
            raise ReadingError("points", f"The size {plain(fine.size_mm)} mm is listed twice.")
        if fine.passing_pct > coarse.passing_pct:
            message = f"More passes {plain(fine.size_mm)} mm than passes {plain(coarse.size_mm)} mm."
            if fine.size_mm >= FINEST_SIEVE_MM and fine.passing_pct > coarse.passing_pct + 1:
                raise ReadingError(f"points.{index}.passing_pct", message)
            run.warn("wrong_trend", message)
    return Curve((point.size_mm, point.passing_pct) for point in points)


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
    chart=grading_chart,
    orderable=False,
    formula="Straight lines on log size join the points, and nothing is extrapolated. Cu = D60 / D10; "
    "Cc = D30² / (D10 D60). Gravel, sand and fines divide at 4.75 and 0.075 mm (BS: 2 and 0.063 mm), silt and clay at "
    "0.002 mm. Cobbles begin at 80 mm (ASTM 75, BS 63), and only if a sieve of that size retained some.",
    checks=(
        "Refused: a size given twice; a sieve that passes over 1 point more than a coarser one.",
        "`wrong_trend`: any other rise. `no_d10`: the curve stops between 10 and 12 %, where the class needs D10.",
        "`uniform`: Cu under 2. `gap_graded`: under 4 % across a fourfold range of size, with over 15 % on each side.",
    ),
    example={"points": table("size_mm passing_pct", "20 100", "4.75 82", "2 64", "0.425 33", "0.075 8")},
)
