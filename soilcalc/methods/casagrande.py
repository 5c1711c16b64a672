"""Liquid limit by the Casagrande cup."""

from decimal import Decimal

from soilcalc.ags import Schedule
from soilcalc.believable import LIQUID_LIMIT, Believable
from soilcalc.charts.lines import FLOW_CURVE
from soilcalc.errors import Json
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods import _liquid_limit as liquid_limit
from soilcalc.moisture import LIMIT_COLUMNS, Moisture
from soilcalc.numbers import log10, mean
from soilcalc.quantities import Count
from soilcalc.readings import reading
from soilcalc.rounding import HUNDREDTH, WHOLE
from soilcalc.standards import Standard, references

ONE_POINT_EXPONENT = {Standard.ASTM: Decimal("0.121"), Standard.BS: Decimal("0.092")}


class CupTrial(Moisture):
    blows: Count = reading("Blows", believable=Believable(4, 120, "Is a figure missing?", "Was a figure typed twice?"))


class CasagrandeReadings(liquid_limit.LiquidLimitReadings):
    trials: list[CupTrial] = reading("Trials", [], rows=4)


def calculate(readings: CasagrandeReadings, run: Run) -> Json:
    if readings.not_obtainable:
        return liquid_limit.not_obtainable(bool(readings.trials), run) | {"flow_index": None}
    trials = each("trials", readings.trials, lambda trial: {"blows": trial.blows} | trial.derived())
    blows, contents = column(trials, "blows"), column(trials, "water_content_pct")
    low, high = (20, 30) if readings.one_point and run.standard is Standard.ASTM else (15, 35)
    liquid_limit.warn_outside(blows, low, high, "blows", run)
    if readings.one_point:
        limit_pct = mean(w * _one_point_factor(n, run.standard) for n, w in zip(blows, contents, strict=True))
        run.report_as("liquid_limit_pct_band", "one-point method")
        return {"liquid_limit_pct": limit_pct, "flow_index": None, "trials": trials}
    fewest = 3 if run.standard is Standard.ASTM else 4
    limit_pct, slope = liquid_limit.fit([log10(n) for n in blows], contents, log10(25), fewest, "blow counts", run)
    if slope >= 0:
        run.warn("wrong_trend", "The water content should fall as the blows rise, and here it does not.")
    return {"liquid_limit_pct": limit_pct, "flow_index": -slope, "trials": trials}


def _one_point_factor(blows: Decimal, standard: Standard) -> Decimal:
    if standard is Standard.IS:
        return 1 / (Decimal("1.3215") - Decimal("0.23") * log10(blows))
    return (blows / 25) ** ONE_POINT_EXPONENT[standard]


METHOD = Method(
    key="casagrande",
    title="Liquid limit (Casagrande)",
    group="Limits",
    references=references(IS="IS 2720 (Part 5)", ASTM="ASTM D4318", BS="BS 1377-2"),
    readings=CasagrandeReadings,
    calculate=calculate,
    outputs=(
        Output("liquid_limit_pct", "Liquid limit", "%", WHOLE, believable=LIQUID_LIMIT, listed_as="wL", headline=True),
        Output("flow_index", "Flow index", "", HUNDREDTH, optional=True),
    ),
    columns=LIMIT_COLUMNS,
    gives=("liquid_limit_pct", "flow_index"),
    equipment=("casagrande", "balance", "oven"),
    charts=(FLOW_CURVE,),
    ags=liquid_limit.in_ags("CASAGRANDE"),
    schedule=Schedule(liquid_limit.WORDS, named_by=r"casagrande|\bcup\b", usual_under=(Standard.IS, Standard.ASTM)),
    formula="The least-squares line of w on log N, read at 25 blows; the flow index is its fall per log cycle. "
    "One point: w / (1.3215 − 0.23 log N) under IS, w (N / 25)^0.121 under ASTM, w (N / 25)^0.092 under BS.",
    checks=(
        "`too_few_trials`: fewer than 4 (ASTM 3). `not_bracketed`: all on one side of 25 blows.",
        "`out_of_range`: blows outside 15 to 35 (ASTM one point: 20 to 30). `wrong_trend`: w does not fall with N.",
    ),
    confirm=("Four trials under IS and BS.", "The one-point exponent under BS."),
    example={
        "trials": table(
            "blows tin_g wet_g dry_g",
            *("34 21.40 45.82 38.66", "28 22.05 47.31 39.71", "22 20.88 46.10 38.30", "17 21.73 48.55 40.02"),
        )
    },
)
