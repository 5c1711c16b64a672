"""Liquid limit by the fall cone."""

from decimal import Decimal

from soilcalc.ags import Schedule
from soilcalc.believable import CM_FOR_MM, LIQUID_LIMIT, Believable
from soilcalc.charts.lines import CONE_LINE, CONE_ROUNDING
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods import _liquid_limit as liquid_limit
from soilcalc.moisture import LIMIT_COLUMNS, Moisture
from soilcalc.numbers import mean
from soilcalc.quantities import LengthMm
from soilcalc.readings import reading
from soilcalc.standards import Standard, references


class ConeTrial(Moisture):
    penetration_mm: LengthMm = reading(
        "Penetration", believable=Believable(5, 45, CM_FOR_MM, "Was it in dial divisions of 0.1 mm?")
    )


class ConeReadings(liquid_limit.LiquidLimitReadings):
    trials: list[ConeTrial] = reading("Trials", [], rows=4)


def calculate(readings: ConeReadings, run: Run) -> Json:
    if readings.not_obtainable:
        return liquid_limit.not_obtainable(bool(readings.trials), run)
    if readings.one_point and run.standard is not Standard.IS:
        raise ReadingError("one_point", "The one-point cone formula belongs to IS 2720 alone.")
    trials = each("trials", readings.trials, lambda trial: {"penetration_mm": trial.penetration_mm} | trial.derived())
    depths_mm, contents = column(trials, "penetration_mm"), column(trials, "water_content_pct")
    low, high = (15, 25) if run.standard is Standard.BS else (14, 28)
    liquid_limit.warn_outside(depths_mm, low, high, "mm", run)
    if readings.one_point:
        limits = (w / (Decimal("0.65") + Decimal("0.0175") * d) for d, w in zip(depths_mm, contents, strict=True))
        run.report_as("liquid_limit_pct_band", "one-point method")
        return {"liquid_limit_pct": mean(limits), "slope_pct_mm": None, "trials": trials}
    limit_pct, slope = liquid_limit.fit(depths_mm, contents, Decimal(20), 4, "penetrations", run)
    if slope <= 0:
        run.warn("wrong_trend", "The cone should sink deeper in wetter soil, and here it does not.")
    return {"liquid_limit_pct": limit_pct, "slope_pct_mm": slope, "trials": trials}


METHOD = Method(
    key="cone_penetration",
    title="Liquid limit (cone)",
    group="Limits",
    references=references(IS="IS 2720 (Part 5)", BS="BS 1377-2"),
    readings=ConeReadings,
    calculate=calculate,
    outputs=(
        Output(
            "liquid_limit_pct",
            "Liquid limit",
            "%",
            CONE_ROUNDING,
            believable=LIQUID_LIMIT,
            listed_as="wL",
            headline=True,
        ),
    ),
    columns=LIMIT_COLUMNS,
    gives=("liquid_limit_pct",),
    equipment=("penetrometer", "balance", "oven"),
    charts=(CONE_LINE,),
    ags=liquid_limit.in_ags("FALL CONE"),
    schedule=Schedule(liquid_limit.WORDS, named_by=r"\bcone\b|penetrometer", usual_under=(Standard.BS,)),
    formula="The least-squares line of w on penetration D, read at 20 mm. One point, under IS only: "
    "w / (0.65 + 0.0175 D).",
    checks=(
        "`too_few_trials`: fewer than 4. `not_bracketed`: all on one side of 20 mm.",
        "`out_of_range`: D outside 14 to 28 mm (BS 15 to 25). `wrong_trend`: w does not rise with D.",
    ),
    confirm=("Reporting to 0.1 under IS.", "Four trials."),
    example={
        "trials": table(
            "penetration_mm tin_g wet_g dry_g",
            *("15.6 18.20 49.84 41.20", "18.4 17.95 51.02 41.71", "21.7 18.66 50.37 41.12", "24.5 18.31 52.90 42.53"),
        )
    },
)
