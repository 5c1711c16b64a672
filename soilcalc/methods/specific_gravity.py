"""Specific gravity of the solids, by pycnometer, density bottle or flask."""

from decimal import Decimal
from typing import Annotated

from soilcalc import water
from soilcalc.ags import Ags, Schedule
from soilcalc.believable import TIN_MASSES, Believable
from soilcalc.errors import Json
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods._pycnometer import Weighings
from soilcalc.numbers import mean, spread
from soilcalc.quantities import Quantity, Temperature
from soilcalc.readings import Readings, reading
from soilcalc.rounding import AS_GIVEN, HUNDREDTH, THOUSANDTH
from soilcalc.standards import Standard, references

USUAL_GRAVITY = Believable(
    2.4,
    2.9,
    "Is the soil organic? If not, check the weighings.",
    "Is the soil rich in iron? If not, check the weighings.",
)


class GravityTrial(Weighings):
    temperature_c: Temperature | None = reading("Temperature", None)


class GravityReadings(Readings):
    liquid_specific_gravity: Annotated[Decimal, Quantity(least=0.5, most=2)] = reading(
        "Specific gravity of the liquid", Decimal(1), note="1 for water, about 0.79 for kerosene."
    )
    trials: list[GravityTrial] = reading("Weighings, with dry soil", rows=3)


def calculate(readings: GravityReadings, run: Run) -> Json:
    reference_c = Decimal(27 if run.standard is Standard.IS else 20)

    def work(trial: GravityTrial) -> Json:
        gravity = readings.liquid_specific_gravity * trial.soil_g / (trial.soil_g - trial.submerged_g)
        if trial.temperature_c is not None:
            gravity *= water.density_g_cm3(trial.temperature_c) / water.density_g_cm3(reference_c)
        return {"dry_soil_g": trial.soil_g, "specific_gravity": gravity}

    trials = each("trials", readings.trials, work)
    values = column(trials, "specific_gravity")
    corrected = all(trial.temperature_c is not None for trial in readings.trials)
    if not corrected:
        run.warn("no_temperature", f"A trial has no temperature, so it is not corrected to {reference_c} °C.")
        run.report_as("specific_gravity_band", "not corrected for temperature")
    if spread(values) > Decimal("0.03"):
        run.warn("repeat_needed", f"The trials are {spread(values):.3f} apart, more than 0.03. Repeat the test.")
    return {
        "specific_gravity": mean(values),
        "reference_temperature_c": reference_c if corrected else None,
        "trials": trials,
    }


METHOD = Method(
    key="specific_gravity",
    title="Specific gravity",
    group="Specific gravity",
    references=references(IS="IS 2720 (Part 3)", ASTM="ASTM D854", BS="BS 1377-2"),
    readings=GravityReadings,
    calculate=calculate,
    outputs=(
        Output(
            "specific_gravity",
            "Specific gravity G",
            "",
            HUNDREDTH,
            believable=USUAL_GRAVITY,
            listed_as="G",
            headline=True,
        ),
        Output("reference_temperature_c", "Corrected to", "°C", AS_GIVEN, optional=True),
    ),
    columns={
        "trials": (
            Output("dry_soil_g", "Dry soil", "g", AS_GIVEN),
            Output("specific_gravity", "G", "", THOUSANDTH, believable=Believable(1.2, 5, TIN_MASSES, TIN_MASSES)),
        )
    },
    gives=("specific_gravity",),
    ags=Ags("LPDN", {"LPDN_PDEN": "specific_gravity"}, constants={"LPDN_REM": "Specific gravity"}),
    schedule=Schedule(r"particle density|specific gravity|\b(lpdn|sg)\b"),
    formula="G = K (W2 − W1) / ((W2 − W1) − (W3 − W4)) × ρw(T) / ρw(reference), where K is the liquid's specific "
    "gravity and the reference is 27 °C under IS, 20 °C otherwise.",
    checks=(
        "`repeat_needed`: trials more than 0.03 apart.",
        "`no_temperature`: a trial without a temperature is not corrected.",
    ),
    example={
        "trials": table(
            "empty_g with_soil_g with_soil_liquid_g with_liquid_g temperature_c",
            "31.452 41.630 87.716 81.320 29",
            "30.118 40.255 86.391 80.011 29",
        )
    },
)
