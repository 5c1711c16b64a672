"""Water content of a wet specimen whose specific gravity is known."""

from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Run, each, table
from soilcalc.methods._pycnometer import Weighings
from soilcalc.methods._water import WATER_CONTENT_OUT, WATER_CONTENT_OUTPUT, mean_water_content
from soilcalc.moisture import REPEATED_WATER_CONTENT
from soilcalc.numbers import settle
from soilcalc.quantities import SpecificGravity
from soilcalc.readings import Readings, reading
from soilcalc.standards import references


class PycnometerReadings(Readings):
    specific_gravity: SpecificGravity = reading("Specific gravity", source="specific_gravity")
    trials: list[Weighings] = reading("Weighings", rows=2)


def calculate(readings: PycnometerReadings, run: Run) -> Json:
    gravity = readings.specific_gravity

    def work(trial: Weighings) -> Json:
        water_content_pct = 100 * (settle(trial.soil_g / trial.submerged_g * (gravity - 1) / gravity) - 1)
        if water_content_pct < 0:
            raise ReadingError("with_liquid_g", "These weighings give less than no water. Check them, and G.")
        return {"water_content_pct": water_content_pct}

    trials = each("trials", readings.trials, work)
    return {"water_content_pct": mean_water_content(trials, run), "trials": trials}


METHOD = Method(
    key="water_content_pycnometer",
    title="Water content (pycnometer)",
    group="Water content",
    references=references(IS="IS 2720 (Part 2)"),
    readings=PycnometerReadings,
    calculate=calculate,
    outputs=(WATER_CONTENT_OUTPUT,),
    columns={"trials": (REPEATED_WATER_CONTENT,)},
    gives=("water_content_pct",),
    equipment=("balance",),
    ags=WATER_CONTENT_OUT,
    formula="w = 100 [(W2 − W1) / (W3 − W4) × (G − 1) / G − 1], with wet soil in W2.",
    checks=("`scatter`: trials more than 2 points and a tenth of their mean apart.",),
    confirm=("Two significant figures under IS.",),
    example={
        "specific_gravity": "2.70",
        "trials": table("empty_g with_soil_g with_soil_liquid_g with_liquid_g", "500 900 1720 1500"),
    },
)
