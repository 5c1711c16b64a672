"""Rapid water content, from instruments whose scale reads on wet mass."""

from decimal import Decimal
from typing import Annotated, Literal

from soilcalc.believable import FRACTION, Believable
from soilcalc.errors import Json
from soilcalc.method import Method, Run, each
from soilcalc.methods._water import WATER_CONTENT_OUT, WATER_CONTENT_OUTPUT, mean_water_content
from soilcalc.moisture import REPEATED_WATER_CONTENT
from soilcalc.quantities import Quantity
from soilcalc.readings import Readings, reading
from soilcalc.standards import references


class MeterReadings(Readings):
    technique: Literal["calcium_carbide", "torsion_balance"] = reading(
        "Instrument",
        "calcium_carbide",
        named="{}",
        choices=(("calcium_carbide", "Calcium carbide meter"), ("torsion_balance", "Torsion balance")),
    )
    wet_basis_pct: list[Annotated[Decimal, Quantity("%", least=0, below=100)]] = reading(
        "Scale reading", rows=3, believable=Believable(0.5, 60, FRACTION, or_zero=True)
    )


def calculate(readings: MeterReadings, run: Run) -> Json:
    trials = each("wet_basis_pct", readings.wet_basis_pct, lambda m: {"water_content_pct": 100 * m / (100 - m)})
    return {"water_content_pct": mean_water_content(trials, run), "wet_basis_pct": trials}


METHOD = Method(
    key="water_content_meter",
    title="Water content (rapid meter)",
    group="Water content",
    references=references(IS="IS 2720 (Part 2)"),
    readings=MeterReadings,
    calculate=calculate,
    outputs=(WATER_CONTENT_OUTPUT,),
    columns={"wet_basis_pct": (REPEATED_WATER_CONTENT,)},
    gives=("water_content_pct",),
    equipment=("meter",),
    in_field=True,
    ags=WATER_CONTENT_OUT,
    formula="w = 100 m / (100 − m), where m is the scale reading on wet mass; the mean of the trials.",
    checks=("`scatter`: trials more than 2 points and a tenth of their mean apart.",),
    confirm=("Two significant figures under IS.",),
    example={"technique": "calcium_carbide", "wet_basis_pct": ["11.8", "12.2"]},
)
