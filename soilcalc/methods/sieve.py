"""Sieve analysis: dry or washed, whole or split."""

from decimal import Decimal

from soilcalc.ags import Schedule
from soilcalc.believable import IN_KG, Believable
from soilcalc.charts.grading import GRADING_CURVE
from soilcalc.curve import ALL, CURVE_OUTPUTS, POINT_COLUMNS, Curve, analyse
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Method, Output, Run, table
from soilcalc.methods._grading_rows import GRADING_OUT
from soilcalc.numbers import plain
from soilcalc.quantities import GrainSize, Mass, SoilMass
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import TENTH
from soilcalc.sieves import ready_set
from soilcalc.standards import references

SOIL_ALONE = Way("Weighed", "Soil alone")
IN_ITS_SIEVE = Way("Weighed", "Soil in its sieve")
EXCESS_ALLOWED = Decimal("1.01")
LIGHTEST_STONE_G_MM3 = Decimal("0.0003")  # times the opening cubed: about a fifth of a ball of rock that size


class Sieve(Readings):
    size_mm: GrainSize = reading(
        "Sieve", preset=True, believable=Believable(0.02, 300, "Was it in metres or inches?", "Was it in microns?")
    )
    retained_g: Mass | None = reading("Retained", None, way=SOIL_ALONE)
    sieve_g: Mass | None = reading("Empty sieve", None, way=IN_ITS_SIEVE, preset=True)
    with_soil_g: Mass | None = reading("Sieve + soil", None, at_least="sieve_g", way=IN_ITS_SIEVE)

    def check(self) -> None:
        if self.with_soil_g is not None:
            self.either(("retained_g",), ("sieve_g", "with_soil_g"))

    @property
    def mass_g(self) -> Decimal | None:
        return self.retained_g if self.with_soil_g is None else self.with_soil_g - given(self.sieve_g)


class Split(Readings):
    size_mm: GrainSize = reading("Split at sieve")
    subsample_g: SoilMass = reading("Dry subsample")


class SieveReadings(Readings):
    washed: bool = reading("Washed", False, named="washed")
    cumulative: bool = reading("Masses are running totals", False)
    dry_mass_g: SoilMass = reading(
        "Dry mass taken", note="Before any washing.", believable=Believable(10, 1_000_000, IN_KG)
    )
    split: Split | None = reading("Split", None, named="split", way=Way("Sieved", "Finer part on a subsample", "Whole"))
    sieves: list[Sieve] = reading("Sieves", row="Sieve", across=False, note="Leave an unused sieve blank.")
    pan_g: Mass | None = reading("Pan", None)


def calculate(readings: SieveReadings, run: Run) -> Json:
    used = {index: sieve for index, sieve in enumerate(readings.sieves) if sieve.mass_g is not None}
    stack = dict(sorted(used.items(), key=lambda item: item[1].size_mm, reverse=True))
    _check_sizes(readings, [sieve.size_mm for sieve in stack.values()])
    split = readings.split
    coarse = {index: sieve for index, sieve in stack.items() if not split or sieve.size_mm >= split.size_mm}
    rows, caught_g = _run_through(coarse, readings.dry_mass_g, ALL, readings.cumulative)
    taken_g = readings.dry_mass_g
    if split:
        if split.subsample_g > (taken_g - caught_g) * EXCESS_ALLOWED:
            passed = f"Only {plain(max(taken_g - caught_g, Decimal(0)))} g passed the {plain(split.size_mm)} mm sieve"
            raise ReadingError("split.subsample_g", f"{passed}, less than this subsample.")
        fine = {index: sieve for index, sieve in stack.items() if index not in coarse}
        passing_split, taken_g = rows[list(coarse)[-1]]["passing_pct"], split.subsample_g
        fine_rows, caught_g = _run_through(fine, taken_g, passing_split, readings.cumulative)
        rows |= fine_rows
    _doubt_sizes(list(stack.values()), readings.dry_mass_g, run)
    loss_pct = _loss_pct(readings, taken_g, caught_g, run)
    results = analyse(Curve((stack[index].size_mm, row["passing_pct"]) for index, row in rows.items()), run)
    return results | {"mass_loss_pct": loss_pct, "sieves": [rows.get(i, {}) for i in range(len(readings.sieves))]}


def _check_sizes(readings: SieveReadings, sizes_mm: list[Decimal]) -> None:
    if not sizes_mm:
        raise MissingReading("sieves", "Enter the mass retained on at least one sieve.")
    if twice := next((size_mm for size_mm in sizes_mm if sizes_mm.count(size_mm) > 1), None):
        raise ReadingError("sieves", f"The {plain(twice)} mm sieve is listed twice.")
    if readings.split and readings.split.size_mm not in sizes_mm:
        size = plain(readings.split.size_mm)
        raise MissingReading("split.size_mm", f"Enter the mass retained on the {size} mm sieve, where it was split.")


def _doubt_sizes(stack: list[Sieve], taken_g: Decimal, run: Run) -> None:
    for sieve in stack:
        mass_g = given(sieve.mass_g)
        if sieve.size_mm < 50 and mass_g < taken_g / 100:
            continue  # a root or a flake, which changes no result
        if 0 < mass_g < LIGHTEST_STONE_G_MM3 * sieve.size_mm**3:
            found = f"One stone on a {plain(sieve.size_mm)} mm sieve weighs more than {plain(mass_g)} g."
            run.doubt("size_mm", f"{found} Is the size a sieve number or in microns, or were the masses in kg?")


def _run_through(
    stack: dict[int, Sieve], taken_g: Decimal, share_pct: Decimal, cumulative: bool
) -> tuple[dict[int, Json], Decimal]:
    """Each sieve's percentages of the whole sample, and the mass that the stack caught."""
    rows, caught_g = {}, Decimal(0)
    for index, sieve in stack.items():
        on_sieve_g = given(sieve.mass_g) - (caught_g if cumulative else 0)
        if on_sieve_g < 0:
            field = "retained_g" if sieve.with_soil_g is None else "with_soil_g"
            message = f"A running total cannot fall: the coarser sieves already hold {plain(caught_g)} g."
            raise ReadingError(f"sieves.{index}.{field}", message)
        caught_g += on_sieve_g
        passing_pct = share_pct * max(1 - caught_g / taken_g, Decimal(0))
        rows[index] = {
            "retained_pct": share_pct * on_sieve_g / taken_g,
            "cumulative_pct": 100 - passing_pct,
            "passing_pct": passing_pct,
        }
    _refuse_excess("The sieves", caught_g, taken_g)
    return rows, caught_g


def _refuse_excess(what: str, caught_g: Decimal, taken_g: Decimal) -> None:
    if caught_g > taken_g * EXCESS_ALLOWED:
        raise ReadingError("sieves", f"{what} hold {plain(caught_g)} g, but only {plain(taken_g)} g was taken.")


def _loss_pct(readings: SieveReadings, taken_g: Decimal, caught_g: Decimal, run: Run) -> Decimal | None:
    pan_g = readings.pan_g
    if pan_g is None:
        if not readings.washed and caught_g < taken_g * Decimal("0.98"):
            run.warn("pan_not_weighed", "The pan has no reading, so a loss of soil would go unnoticed.")
        return None
    # With running totals the pan may be the last total or its own mass; only one of the two fits what was taken.
    is_total = readings.cumulative and pan_g >= caught_g and abs(pan_g - taken_g) < abs(caught_g + pan_g - taken_g)
    recovered_g = pan_g if is_total else caught_g + pan_g
    _refuse_excess("The sieves and pan", recovered_g, taken_g)
    if readings.washed:
        return None
    loss_pct = 100 * (taken_g - recovered_g) / taken_g
    if loss_pct > 2:
        run.warn("mass_loss", f"Sieves and pan hold {loss_pct:.1f} % less than was taken; the limit is 2 %.")
    return loss_pct


METHOD = Method(
    key="sieve",
    title="Sieve analysis",
    group="Particle size",
    references=references(IS="IS 2720 (Part 4)", ASTM="ASTM D6913", BS="BS 1377-2"),
    readings=SieveReadings,
    calculate=calculate,
    outputs=(
        *CURVE_OUTPUTS,
        Output(
            "mass_loss_pct",
            "Mass lost",
            "%",
            TENTH,
            optional=True,
            believable=Believable(high=10, if_high="Is a mass missing or in kg, or was the soil washed?"),
            certified=False,
        ),
    ),
    columns={
        "sieves": (
            Output("retained_pct", "Retained", "%", TENTH),
            Output("cumulative_pct", "Cumulative", "%", TENTH),
            Output("passing_pct", "Passing", "%", TENTH),
        ),
        "points": POINT_COLUMNS,
    },
    gives=("sieve_points",),
    equipment=("sieves", "balance", "oven"),
    charts=(GRADING_CURVE,),
    blank=lambda standard: {"sieves": [{"size_mm": size} for size in ready_set(standard)]},
    version=2,
    ags=GRADING_OUT,
    schedule=Schedule(r"\b(psd|gsd|grag)\b|particle size|grain size|grading|gradation|siev"),
    formula="Passing = 100 (1 − cumulative mass retained / dry mass taken). Below a split, the subsample's percentages "
    "are scaled by the percentage passing the split. Sizes and fractions are read as under `grading`.",
    checks=(
        "Refused: a size given twice; over 1 % more retained than was taken.",
        "`mass_loss`: a dry test whose sieves and pan fall over 2 % short. `pan_not_weighed`: that cannot be checked.",
        "`unusual_value`: less on a sieve than one stone of its size would weigh (under 50 mm, only from 1 %).",
    ),
    example={
        "dry_mass_g": "1000",
        "sieves": table(
            "size_mm retained_g",
            *("20 0", "10 42.5", "4.75 118.0", "2 176.4", "1 158.2", "0.6 121.7", "0.425 84.9", "0.3 79.3"),
            *("0.212 66.0", "0.15 52.8", "0.075 61.5"),
        ),
        "pan_g": "35.9",
    },
)
