"""The stones that a compaction mould leaves out, and what they add to its density (ASTM D4718)."""

from decimal import Decimal
from typing import Annotated

from soilcalc.believable import FRACTION, Believable
from soilcalc.errors import Json
from soilcalc.method import Output, Run
from soilcalc.numbers import plain
from soilcalc.quantities import Quantity
from soilcalc.readings import Readings, reading
from soilcalc.rounding import AS_GIVEN

USUAL_GRAVITY = Decimal("2.65")
USUAL_WATER_PCT = Decimal(2)
MOST_CORRECTED_PCT = 30
ASSUMED = "assumed"
FORMULA = (
    "With P % of oversize, of specific gravity G (2.65 unless given) and water content 2 % unless given: "
    "corrected maximum = 100 / ((100 − P) / maximum + P / G), and the corrected optimum is the mean by mass."
)
CHECK = "`out_of_range`: over 30 % of oversize. `oversize_not_entered`: the grading shows over 5 %, and none is given."
CONFIRM = "The oversize correction (ASTM D4718), its assumed values, and its limits of 5 and 30 %."
OUTPUTS = (
    Output("oversize_pct", "Oversize", "%", AS_GIVEN, optional=True),
    Output("oversize_specific_gravity", "Specific gravity of oversize", "", AS_GIVEN, optional=True),
    Output("oversize_water_content_pct", "Water content of oversize", "%", AS_GIVEN, optional=True),
)

Share = Annotated[Decimal, Quantity("%", least=0, below=100, believable=Believable(1, if_low=FRACTION, or_zero=True))]
StoneGravity = Annotated[Decimal, Quantity(above=1, most=6, believable=Believable(1.8, 3.6))]
StoneWater = Annotated[
    Decimal, Quantity("%", least=0, most=100, believable=Believable(high=15, if_high="Is it that of the whole soil?"))
]


class Oversize(Readings):
    oversize_pct: Share | None = reading(
        "Oversize", None, aside=True, late=True, note="By dry mass: too coarse for the compaction mould."
    )
    oversize_specific_gravity: StoneGravity | None = reading(
        "Specific gravity of oversize", None, aside=True, late=True
    )
    oversize_water_content_pct: StoneWater | None = reading("Water content of oversize", None, aside=True, late=True)

    def check(self) -> None:
        super().check()
        if self.oversize_specific_gravity is not None or self.oversize_water_content_pct is not None:
            self.require("oversize_pct")


def corrected(readings: Oversize, maximum: Decimal | None, optimum_pct: Decimal | None, run: Run) -> Json:
    """The maximum and the optimum of the whole soil, stones and all."""
    results: Json = dict.fromkeys(output.key for output in OUTPUTS)
    results["corrected_max_dry_density_g_cm3"] = None
    results["corrected_optimum_water_content_pct"] = None
    stones_pct = readings.oversize_pct
    if stones_pct is None:
        return results
    if stones_pct > MOST_CORRECTED_PCT:
        run.warn("out_of_range", f"Oversize is {plain(stones_pct)} %; the correction holds up to 30 %.")
    results["oversize_pct"] = stones_pct
    if maximum is not None:
        gravity = _or_usual(readings, "oversize_specific_gravity", USUAL_GRAVITY, run)
        results["oversize_specific_gravity"] = gravity
        results["corrected_max_dry_density_g_cm3"] = 100 / ((100 - stones_pct) / maximum + stones_pct / gravity)
    if optimum_pct is not None:
        water_pct = _or_usual(readings, "oversize_water_content_pct", USUAL_WATER_PCT, run)
        results["oversize_water_content_pct"] = water_pct
        results["corrected_optimum_water_content_pct"] = (
            optimum_pct * (100 - stones_pct) + water_pct * stones_pct
        ) / 100
    return results


def _or_usual(readings: Oversize, name: str, usual: Decimal, run: Run) -> Decimal:
    value: Decimal | None = getattr(readings, name)
    if value is None:
        run.report_as(f"{name}_band", ASSUMED)
        return usual
    return value
