"""A soil's class, from values that are already known."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated

from soilcalc.classification.soil import Fines, Grading
from soilcalc.classification.systems import SYSTEMS
from soilcalc.errors import Json, ReadingError
from soilcalc.indices import warn_about_limits
from soilcalc.method import Method, Output, Run
from soilcalc.methods._limits import Limits
from soilcalc.methods.grading import GradingPoint, read_curve
from soilcalc.numbers import plain
from soilcalc.quantities import Limit, Quantity, Share
from soilcalc.readings import Way, reading
from soilcalc.rounding import HUNDREDTH, TENTH, WHOLE, rounded
from soilcalc.standards import Standard

FRACTIONS = Way("Grading", "Fractions")
SHARES = ("gravel_pct", "sand_pct", "fines_pct")


class ClassifyReadings(Limits):
    oven_dried_liquid_limit_pct: Limit | None = reading("Oven-dried liquid limit", None)
    organic: bool = reading("Organic by eye", False)
    peat: bool = reading("Peat", False)
    gravel_pct: Share | None = reading("Gravel", None, way=FRACTIONS)
    sand_pct: Share | None = reading("Sand", None, way=FRACTIONS)
    fines_pct: Share | None = reading("Fines", None, way=FRACTIONS)
    cu: Annotated[Decimal, Quantity(least=1)] | None = reading("Cu", None, way=FRACTIONS)
    cc: Annotated[Decimal, Quantity(least=0)] | None = reading("Cc", None, way=FRACTIONS)
    passing_2mm_pct: Share | None = reading("Passing 2 mm", None, way=FRACTIONS)
    passing_425um_pct: Share | None = reading("Passing 425 µm", None, at_most="passing_2mm_pct", way=FRACTIONS)
    points: list[GradingPoint] = reading("Curve", [], way=Way("Grading", "A curve"), rows=8, row="Point", across=False)

    def check(self) -> None:
        super().check()
        shares = [share for name in SHARES if (share := getattr(self, name)) is not None]
        if self.points and (shares or self.cu or self.cc):
            raise ReadingError("points", "Give either the curve or its fractions, not both.")
        if sum(shares) > 101 or (len(shares) == 3 and sum(shares) < 99):
            raise ReadingError("fines_pct", f"Gravel, sand and fines add up to {plain(sum(shares))} %, not 100.")
        if self.passing_425um_pct is not None and self.passing_425um_pct + 1 < (self.fines_pct or 0):
            raise ReadingError("passing_425um_pct", "All the fines pass 425 µm, so this cannot be less than they are.")


def _grading(readings: ClassifyReadings, run: Run) -> Grading:
    if readings.points:
        grading = Grading.of(read_curve(readings.points, run), run.standard, run.standard)
        passing = {
            name: value for name in ("passing_2mm_pct", "passing_425um_pct") if (value := getattr(readings, name))
        }
        return replace(grading, **passing)
    shares = {name: getattr(readings, name) for name in SHARES}
    known = [share for share in shares.values() if share is not None]
    if len(known) == 2 or sum(known) >= 100:
        shares = {name: max(100 - sum(known), Decimal(0)) if share is None else share for name, share in shares.items()}
    # M 145 rounds its own inputs, once.
    gravel, sand, fines = (
        share if run.standard is Standard.AASHTO else rounded(share, TENTH, run.standard) for share in shares.values()
    )
    cu, cc = (rounded(value, HUNDREDTH, run.standard) for value in (readings.cu, readings.cc))
    return Grading(gravel, sand, fines, cu, cc, readings.passing_2mm_pct, readings.passing_425um_pct)


def calculate(readings: ClassifyReadings, run: Run) -> Json:
    fines = Fines(
        readings.as_reported(readings.liquid_limit_pct, run.standard),
        rounded(readings.plastic_limit_pct, WHOLE, run.standard),
        readings.non_plastic,
        readings.as_reported(readings.oven_dried_liquid_limit_pct, run.standard),
        readings.organic,
        readings.peat,
    )
    warn_about_limits(fines, run)
    return SYSTEMS[run.standard].classify(_grading(readings, run), fines, run.settings).as_json()


METHOD = Method(
    key="classify",
    title="Classification",
    group="Calculators",
    references={standard: system.title for standard, system in SYSTEMS.items()},
    readings=ClassifyReadings,
    calculate=calculate,
    outputs=(Output("symbol", "Symbol"), Output("name", "Name")),
    orderable=False,
    standards=tuple(Standard),
    version=2,
    formula="Values are first rounded as they would be reported, and a curve is rebased to the part without cobbles. "
    "`reasons` lists each decision; `missing` names any test that the class still needs (`grading`, "
    "`atterberg_limits`, `d10`), and `symbol` is then null. A-line: Ip = 0.73 (wL − 20).",
    checks=("Refused: fractions that sum outside 99 to 101.", "`pl_not_below_ll`, `above_u_line`: as for `indices`."),
    confirm=(
        "Under IS 1498, equal gravel and sand count as gravel.",
        "Under IS 1498, how near the A-line or a liquid limit of 35 or 50 earns a boundary symbol; both are settings.",
    ),
    example={
        "gravel_pct": "2",
        "sand_pct": "73",
        "fines_pct": "25",
        "liquid_limit_pct": "40",
        "plastic_limit_pct": "18",
    },
)
