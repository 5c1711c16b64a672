"""The pH of a soil's suspension in water."""

from decimal import Decimal
from typing import Annotated

from soilcalc.ags import Schedule
from soilcalc.believable import Believable
from soilcalc.errors import Json
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods import _chemical as chemical
from soilcalc.numbers import mean, spread
from soilcalc.quantities import Quantity
from soilcalc.readings import Readings, reading
from soilcalc.rounding import TENTH
from soilcalc.standards import references

OF_SOIL = Believable(1.5, 13.5)


class PhTrial(Readings):
    ph: Annotated[Decimal, Quantity(least=0, most=14)] = reading("pH reading", believable=OF_SOIL)


class PhReadings(Readings):
    trials: list[PhTrial] = reading("Readings", rows=2, row="Reading")


def calculate(readings: PhReadings, run: Run) -> Json:
    trials = each("trials", readings.trials, lambda trial: {"ph": trial.ph})
    values = column(trials, "ph")
    if len(values) < 2:
        run.warn("too_few_trials", "Take at least two readings.")
    if spread(values) > Decimal("0.1"):
        run.warn("repeat_needed", "The readings are over 0.1 apart. Let the meter settle, and read again.")
    return {"ph": mean(values), "trials": trials}


METHOD = Method(
    key="ph",
    title="pH value",
    group=chemical.GROUP,
    references=references(IS="IS 2720 (Part 26)"),
    readings=PhReadings,
    calculate=calculate,
    outputs=(Output("ph", "pH", "", TENTH, believable=OF_SOIL, listed_as="pH", headline=True),),
    columns={"trials": (Output("ph", "pH", "", TENTH, on_sheet=False),)},
    gives=("ph",),
    equipment=("meter",),
    ags=chemical.ags("PH", "ph", unit="-", most=14),
    schedule=Schedule(r"\bph\b(?: value)?"),
    formula="The plain mean of the readings.",
    checks=("`too_few_trials`: one reading. `repeat_needed`: readings over 0.1 apart.",),
    example={"trials": table("ph", "7.82", "7.86")},
)
