"""Loss on ignition: what a furnace burns out of oven-dry soil."""

from decimal import Decimal
from typing import Annotated

from soilcalc.ags import Schedule
from soilcalc.errors import Json
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods import _chemical as chemical
from soilcalc.numbers import mean, plain
from soilcalc.quantities import Mass, Quantity
from soilcalc.readings import Readings, reading
from soilcalc.rounding import TENTH, UpTo
from soilcalc.standards import references

COOLEST_C, HOTTEST_C = 400, 480


class Crucible(Readings):
    crucible_g: Mass = reading("Crucible")
    dry_g: Mass = reading("Crucible + dry soil", above="crucible_g")
    ignited_g: Mass = reading("Crucible + ignited soil", at_least="crucible_g", at_most="dry_g")

    def derived(self) -> Json:
        loss_pct = 100 * (self.dry_g - self.ignited_g) / (self.dry_g - self.crucible_g)
        return {"loss_on_ignition_pct": loss_pct, "ash_pct": 100 - loss_pct}


class IgnitionReadings(Readings):
    furnace_c: Annotated[Decimal, Quantity("°C", above=0, most=2000)] | None = reading("Furnace temperature", None)
    trials: list[Crucible] = reading("Crucibles", rows=2)


def calculate(readings: IgnitionReadings, run: Run) -> Json:
    trials = each("trials", readings.trials, Crucible.derived)
    if readings.furnace_c and not COOLEST_C <= readings.furnace_c <= HOTTEST_C:
        message = f"The furnace was at {plain(readings.furnace_c)} °C; {COOLEST_C} to {HOTTEST_C} °C is usual."
        run.warn("out_of_range", message)
    loss_pct = mean(column(trials, "loss_on_ignition_pct"))
    return {
        "loss_on_ignition_pct": loss_pct,
        "ash_pct": 100 - loss_pct,
        "furnace_c": readings.furnace_c,
        "trials": trials,
    }


METHOD = Method(
    key="loss_on_ignition",
    title="Loss on ignition",
    group=chemical.GROUP,
    references=references(IS="ASTM D2974"),
    readings=IgnitionReadings,
    calculate=calculate,
    outputs=(
        Output("loss_on_ignition_pct", "Loss on ignition", "%", TENTH, listed_as="Loss on ignition", headline=True),
        Output("ash_pct", "Ash", "%", TENTH),
        Output("furnace_c", "Ignited at", "°C", UpTo(4), optional=True),
    ),
    columns={"trials": (Output("loss_on_ignition_pct", "Loss", "%", TENTH),)},
    gives=("loss_on_ignition_pct",),
    ags=chemical.ags("LOI", "loss_on_ignition_pct"),
    schedule=Schedule(r"(?:organic (?:matter |content )*by )?(?:loss\W+on\W+ignition|\bloi\b)|ash content"),
    formula="100 (dry − ignited) / (dry − crucible), the mean of the trials. Ash is the rest.",
    checks=("`out_of_range`: a furnace outside 400 to 480 °C.",),
    example={
        "furnace_c": "440",
        "trials": table("crucible_g dry_g ignited_g", "28.412 48.530 47.266", "27.905 48.118 46.871"),
    },
)
