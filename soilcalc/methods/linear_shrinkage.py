"""Linear shrinkage: how much a bar of soil shortens in drying from its liquid limit."""

from soilcalc.ags import Ags, Schedule
from soilcalc.believable import CM_FOR_MM, FRACTION, Believable
from soilcalc.errors import Json
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.numbers import mean
from soilcalc.quantities import LengthMm, Share
from soilcalc.readings import Readings, Way, reading
from soilcalc.rounding import WHOLE
from soilcalc.standards import references

SHRINKAGE = Output("linear_shrinkage_pct", "Shrinkage", "%", WHOLE, believable=Believable(high=50))


class Bar(Readings):
    initial_length_mm: LengthMm = reading("Initial length", believable=Believable(50, 400, CM_FOR_MM))
    dry_length_mm: LengthMm = reading("Oven-dry length", at_most="initial_length_mm")

    def derived(self) -> Json:
        return {"linear_shrinkage_pct": 100 * (1 - self.dry_length_mm / self.initial_length_mm)}


class LinearShrinkage(Readings):
    trials: list[Bar] = reading("Bars", [], rows=2, row="Bar", way=Way("Shrinkage from", "Bars"))
    linear_shrinkage_pct: Share | None = reading(
        "Linear shrinkage",
        None,
        way=Way("Shrinkage from", "A known value"),
        believable=Believable(0.5, 50, FRACTION, or_zero=True),
    )

    def check(self) -> None:
        self.either(("trials",), ("linear_shrinkage_pct",))


def calculate(readings: LinearShrinkage, run: Run) -> Json:
    if not readings.trials:
        return {"linear_shrinkage_pct": readings.linear_shrinkage_pct}
    trials = each("trials", readings.trials, Bar.derived)
    return {"linear_shrinkage_pct": mean(column(trials, "linear_shrinkage_pct")), "trials": trials}


METHOD = Method(
    key="linear_shrinkage",
    title="Linear shrinkage",
    group="Limits",
    references=references(IS="IS 2720 (Part 20)", BS="BS 1377-2"),
    readings=LinearShrinkage,
    calculate=calculate,
    outputs=(
        Output(
            "linear_shrinkage_pct",
            "Linear shrinkage",
            "%",
            WHOLE,
            believable=Believable(0.5, 50, FRACTION, or_zero=True),
            listed_as="Linear shrinkage",
        ),
    ),
    columns={"trials": (SHRINKAGE,)},
    gives=("linear_shrinkage_pct",),
    equipment=("oven",),
    ags=Ags("LLIN", {"LLIN_LS": "linear_shrinkage_pct"}),
    schedule=Schedule(r"linear shrinkage|bar test|\bllin\b"),
    formula="100 (1 − dry length / initial length), the mean of the bars.",
    example={"trials": table("initial_length_mm dry_length_mm", "140 124.6", "140 124.2")},
)
