"""What the water content methods share."""

from decimal import Decimal

from soilcalc.believable import WATER
from soilcalc.errors import Json
from soilcalc.method import Output, Run, column
from soilcalc.numbers import mean, spread
from soilcalc.rounding import WATER_CONTENT

WATER_CONTENT_OUTPUT = Output("water_content_pct", "Water content", "%", WATER_CONTENT, believable=WATER)


def mean_water_content(trials: list[Json], run: Run) -> Decimal:
    values = column(trials, "water_content_pct")
    if spread(values) > max(Decimal(2), mean(values) / 10):
        run.warn("scatter", f"The water contents are {spread(values):.1f} points apart. Check the masses.")
    return mean(values)
