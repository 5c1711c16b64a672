"""Water content by drying: in an oven, on a sand bath, or by burning with alcohol."""

from decimal import Decimal
from typing import Annotated, Literal

from soilcalc.ags import Schedule
from soilcalc.believable import Believable
from soilcalc.errors import Json
from soilcalc.method import Method, Run, each, table
from soilcalc.methods._water import WATER_CONTENT_IN_AND_OUT, WATER_CONTENT_OUTPUT, mean_water_content
from soilcalc.moisture import TIN_COLUMNS, Tin
from soilcalc.quantities import Quantity
from soilcalc.readings import Readings, reading
from soilcalc.standards import Standard, references


class WaterContentReadings(Readings):
    technique: Literal["oven", "sand_bath", "alcohol"] = reading(
        "Dried by", "oven", named="{}", choices=(("oven", "Oven"), ("sand_bath", "Sand bath"), ("alcohol", "Alcohol"))
    )
    oven_temperature_c: Annotated[Decimal, Quantity("°C", above=0, most=300)] | None = reading(
        "Oven temperature",
        None,
        note="105 to 110 °C; about 60 °C for organic soil or gypsum.",
        believable=Believable(40, 200, if_high="Was it in °F?"),
    )
    tins: list[Tin] = reading("Tins", rows=3, row="Tin")


def calculate(readings: WaterContentReadings, run: Run) -> Json:
    tins = each("tins", readings.tins, Tin.derived)
    oven_c, hottest_c = readings.oven_temperature_c, 115 if run.standard is Standard.ASTM else 110
    if oven_c is not None and not (105 <= oven_c <= hottest_c or 50 <= oven_c <= 80):
        run.warn("out_of_range", f"The oven was at {oven_c} °C, outside 105 to {hottest_c} °C.")
    return {"water_content_pct": mean_water_content(tins, run), "tins": tins}


METHOD = Method(
    key="water_content",
    title="Water content",
    group="Water content",
    references=references(IS="IS 2720 (Part 2)", ASTM="ASTM D2216", BS="BS 1377-2"),
    readings=WaterContentReadings,
    calculate=calculate,
    outputs=(WATER_CONTENT_OUTPUT,),
    columns={"tins": TIN_COLUMNS},
    gives=("water_content_pct",),
    ags=WATER_CONTENT_IN_AND_OUT,
    schedule=Schedule(r"(moisture|water) content|\b(lnmc|nmc|mc|wc)\b|^\W*(natural )?moisture\W*$"),
    formula="w = 100 (wet − dry) / (dry − tin), the mean of the tins. It may exceed 100 %.",
    checks=(
        "`out_of_range`: an oven outside 105 to 110 °C (ASTM 115 °C), unless at 50 to 80 °C for organic soil.",
        "`scatter`: tins more than 2 points and a tenth of their mean apart.",
    ),
    confirm=("Two significant figures under IS.",),
    example={"oven_temperature_c": "105", "tins": table("tin_g wet_g dry_g", "30.50 62.60 58.20", "28.14 60.02 55.61")},
)
