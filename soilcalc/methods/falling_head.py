"""Permeability under a falling head, for silts and clays."""

from decimal import Decimal

from soilcalc.ags import Schedule
from soilcalc.believable import MM_FOR_CM, Believable
from soilcalc.charts.permeability import BY_TRIAL
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Run, table
from soilcalc.methods import _permeability as common
from soilcalc.numbers import circle_area, settle
from soilcalc.quantities import AreaCm2, LengthCm
from soilcalc.readings import given, reading
from soilcalc.standards import references

MOST_CM_S = Decimal("1e-2")


class Fall(common.PermeameterTrial):
    start_head_cm: LengthCm = reading("Initial head", believable=Believable(high=10_000, if_high=MM_FOR_CM))
    end_head_cm: LengthCm = reading("Final head")

    def check(self) -> None:
        if self.end_head_cm >= self.start_head_cm:
            raise ReadingError("end_head_cm", "The final head must be below the initial one.")


class FallingHeadReadings(common.Permeameter):
    standpipe_diameter_cm: LengthCm | None = reading(
        "Standpipe diameter", None, way=common.BY_DIAMETER, believable=Believable(0.05, 12, if_high=MM_FOR_CM)
    )
    standpipe_area_cm2: AreaCm2 | None = reading(
        "Standpipe area", None, way=common.BY_AREA, believable=Believable(0.002, 120, if_high="Was it in mm²?")
    )
    trials: list[Fall] = reading("Trials", rows=3, note="Heads are above the level of the outflow.")

    def check(self) -> None:
        super().check()
        self.either(("standpipe_diameter_cm",), ("standpipe_area_cm2",))


def calculate(readings: FallingHeadReadings, run: Run) -> Json:
    standpipe_cm2 = readings.standpipe_area_cm2 or circle_area(given(readings.standpipe_diameter_cm))

    def work(trial: Fall) -> Json:
        fall = (trial.start_head_cm / trial.end_head_cm).ln()
        return {"k_test_cm_s": standpipe_cm2 * readings.length_cm / (readings.section_cm2 * trial.seconds) * fall}

    results = common.permeability(readings, readings.trials, work, run)
    if settle(results["k_cm_s"]) > MOST_CM_S:
        run.warn("out_of_range", "k is over 1e-2 cm/s, so the head falls too fast to time. Use a constant head.")
    return results


METHOD = Method(
    key="falling_head",
    title="Permeability, falling head",
    group="Consolidation and permeability",
    references=references(IS="IS 2720 (Part 17)", ASTM="ASTM D5856", BS="BS 1377-5"),
    readings=FallingHeadReadings,
    calculate=calculate,
    outputs=common.outputs("falling_head_k_m_s", "falling head"),
    columns={"trials": common.TRIAL_COLUMNS},
    gives=("falling_head_k_m_s",),
    equipment=("balance",),
    tables=(common.trial_table(),),
    charts=(BY_TRIAL,),
    ags=common.ags("FALLING HEAD", "FHP", r"falling|variable|^fhp?$"),
    schedule=Schedule(r"(?:falling|variable)\W+head(?: permeability)?|\bfhp\b"),
    formula=f"k = a L / (A t) × ln(initial head / final head), for a standpipe of area a. {common.FORMULA}",
    checks=(*common.CHECKS, "`out_of_range`: k over 1e-2 cm/s."),
    example={
        "diameter_cm": "10",
        "length_cm": "12.73",
        "standpipe_diameter_cm": "0.5",
        "trials": table(
            "start_head_cm end_head_cm seconds temperature_c", "100 80 1520 28", "80 64 1560 28", "64 51 1610 28.5"
        ),
    },
)
