"""Permeability under a constant head, for sands and gravels."""

from decimal import Decimal

from soilcalc.ags import Schedule
from soilcalc.believable import MM_FOR_CM, Believable
from soilcalc.charts.permeability import BY_TRIAL, VELOCITY
from soilcalc.errors import Json
from soilcalc.method import Method, Output, Run, table
from soilcalc.methods import _permeability as common
from soilcalc.numbers import settle
from soilcalc.quantities import LengthCm, Volume
from soilcalc.readings import reading
from soilcalc.rounding import HUNDREDTH, POWER_OF_TEN
from soilcalc.standards import references

LEAST_CM_S = Decimal("1e-5")


class Outflow(common.PermeameterTrial):
    head_cm: LengthCm = reading("Head lost", believable=Believable(high=10_000, if_high=MM_FOR_CM))
    volume_cm3: Volume = reading("Water collected")


class ConstantHeadReadings(common.Permeameter):
    gauge_length_cm: LengthCm | None = reading(
        "Between the manometers", None, at_most="length_cm", aside=True, note="If not the whole length."
    )
    trials: list[Outflow] = reading("Trials", rows=3)


def calculate(readings: ConstantHeadReadings, run: Run) -> Json:
    def work(trial: Outflow) -> Json:
        velocity_cm_s = trial.volume_cm3 / (readings.section_cm2 * trial.seconds)
        gradient = trial.head_cm / (readings.gauge_length_cm or readings.length_cm)
        return {"velocity_cm_s": velocity_cm_s, "gradient": gradient, "k_test_cm_s": velocity_cm_s / gradient}

    results = common.permeability(readings, readings.trials, work, run)
    if settle(results["k_cm_s"]) < LEAST_CM_S:
        run.warn("out_of_range", "k is under 1e-5 cm/s, which is too little to collect. Use a falling head.")
    return results


_FLOW = (Output("gradient", "Gradient", "", HUNDREDTH), Output("velocity_cm_s", "Velocity", "cm/s", POWER_OF_TEN))

METHOD = Method(
    key="constant_head",
    title="Permeability, constant head",
    group="Consolidation and permeability",
    references=references(IS="IS 2720 (Part 17), (Part 36)", ASTM="ASTM D2434", BS="BS 1377-5"),
    readings=ConstantHeadReadings,
    calculate=calculate,
    outputs=common.outputs("constant_head_k_m_s", "constant head"),
    columns={"trials": (*_FLOW, *common.TRIAL_COLUMNS)},
    gives=("constant_head_k_m_s",),
    equipment=("balance",),
    tables=(common.trial_table(*_FLOW),),
    charts=(VELOCITY, BY_TRIAL),
    ags=common.ags("CONSTANT HEAD", "CHP", r"constant|^chp?$"),
    schedule=Schedule(r"(?:permeability\W+(?:test\W+)?(?:by\W+)?)?constant\W+head(?: permeability)?|\bchp\b"),
    formula=f"Velocity = volume / (A t), gradient = head / gauge length, and k is their ratio. {common.FORMULA}",
    checks=(*common.CHECKS, "`out_of_range`: k under 1e-5 cm/s."),
    example={
        "diameter_cm": "10",
        "length_cm": "12.73",
        "dry_mass_g": "1620",
        "trials": table(
            "head_cm volume_cm3 seconds temperature_c", "20 238 120 26", "30 362 120 26", "40 471 120 26.5"
        ),
    },
)
