"""What the water content methods share."""

from dataclasses import replace
from decimal import Decimal

from soilcalc.ags import Ags, Theirs
from soilcalc.believable import WATER
from soilcalc.errors import Json
from soilcalc.method import Output, Run, column
from soilcalc.numbers import mean, spread
from soilcalc.rounding import WATER_CONTENT

WATER_CONTENT_OUTPUT = Output(
    "water_content_pct", "Water content", "%", WATER_CONTENT, believable=WATER, listed_as="w", headline=True
)


def mean_water_content(trials: list[Json], run: Run) -> Decimal:
    values = column(trials, "water_content_pct")
    if spread(values) > max(Decimal(2), mean(values) / 10):
        run.warn("scatter", f"The water contents are {spread(values):.1f} points apart. Check the masses.")
    return mean(values)


def _read(theirs: Theirs) -> None:
    """What the sample held after drying or wetting must not stand for its water content."""
    if theirs.row["LNMC_ISNT"].upper().startswith("N") and theirs.results["water_content_pct"] is not None:
        text = theirs.run.texts.pop("water_content_pct", theirs.row["LNMC_MC"])
        theirs.results["water_content_pct"] = None
        theirs.run.report_as("water_content_pct_band", f"{text} % was found, and is not the natural water content")
        theirs.run.warn("read_as", "A water content marked as not natural is kept, and nothing is derived from it.")


WATER_CONTENT_IN_AND_OUT = Ags("LNMC", {"LNMC_MC": "water_content_pct"}, read=_read)
WATER_CONTENT_OUT = replace(WATER_CONTENT_IN_AND_OUT, imports=False)
