"""Free swell index: the volume of a soil in water against its volume in kerosene."""

from soilcalc.ags import Schedule
from soilcalc.believable import Believable
from soilcalc.errors import Json
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.numbers import mean
from soilcalc.quantities import Volume
from soilcalc.readings import Readings, reading
from soilcalc.rounding import TENTH, WHOLE
from soilcalc.standards import references

SWELL = Believable(-50, 1500, "Were the two cylinders swapped?")


class Cylinders(Readings):
    water_cm3: Volume = reading("Soil in water", believable=Believable(3, 150, "Was it in litres?"))
    kerosene_cm3: Volume = reading("Soil in kerosene", believable=Believable(1.5, 40, "Was it in litres?"))

    def derived(self) -> Json:
        return {"free_swell_pct": 100 * (self.water_cm3 - self.kerosene_cm3) / self.kerosene_cm3}


class FreeSwellReadings(Readings):
    trials: list[Cylinders] = reading("Volumes after 24 hours", rows=2)


def calculate(readings: FreeSwellReadings, run: Run) -> Json:
    trials = each("trials", readings.trials, Cylinders.derived)
    return {"free_swell_pct": mean(column(trials, "free_swell_pct")), "trials": trials}


METHOD = Method(
    key="free_swell",
    title="Free swell index",
    group="Strength and earthworks",
    references=references(IS="IS 2720 (Part 40)"),
    readings=FreeSwellReadings,
    calculate=calculate,
    outputs=(
        Output(
            "free_swell_pct", "Free swell index", "%", WHOLE, believable=SWELL, listed_as="Free swell", headline=True
        ),
    ),
    columns={"trials": (Output("free_swell_pct", "Free swell", "%", TENTH, believable=SWELL),)},
    gives=("free_swell_pct",),
    equipment=("balance",),
    schedule=Schedule(r"free swell|\b(fsi|dfs)\b"),
    formula="100 (water − kerosene) / kerosene, the mean of the trials. It may be negative.",
    example={"trials": table("water_cm3 kerosene_cm3", "17.0 10.0", "16.5 10.0")},
)
