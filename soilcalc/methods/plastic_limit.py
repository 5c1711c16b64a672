"""Plastic limit: the water content at which a 3 mm thread crumbles."""

import re
from decimal import Decimal

from soilcalc.ags import Ags, Schedule, Theirs
from soilcalc.believable import PLASTIC_LIMIT
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods._liquid_limit import BOTH_LIMITS
from soilcalc.moisture import TIN_COLUMNS, Tin
from soilcalc.numbers import mean, spread
from soilcalc.readings import Readings, reading
from soilcalc.rounding import WHOLE
from soilcalc.standards import references


class PlasticLimitReadings(Readings):
    non_plastic: bool = reading("Non-plastic: no 3 mm thread can be rolled", False)
    tins: list[Tin] = reading("Tins", [], rows=3, row="Tin")


def calculate(readings: PlasticLimitReadings, run: Run) -> Json:
    if readings.non_plastic:
        if readings.tins:
            raise ReadingError("non_plastic", "Clear the tins, or untick this.")
        run.report_as("plastic_limit_pct", "NP")
        return {"plastic_limit_pct": None, "non_plastic": True}
    tins = each("tins", readings.tins, Tin.derived)
    values = column(tins, "water_content_pct")
    if min(values) == 0:
        raise ReadingError(f"tins.{values.index(min(values))}.dry_g", "A thread holds water, but this tin lost none.")
    if spread(values) > (allowed := run.settings.repeat_spread_pct):
        run.warn("repeat_needed", f"The tins are {spread(values):.1f} points apart, more than {allowed}. Repeat it.")
    return {"plastic_limit_pct": mean(values), "non_plastic": False, "tins": tins}


def _read(theirs: Theirs) -> None:
    """The index stands in for a plastic limit that is not given, and is checked against one that is."""
    texts = [theirs.row[f"LLPL_{name}"] for name in ("LL", "PL", "PI")]
    liquid, plastic, index = (Decimal(text) if re.fullmatch(r"\d{1,5}(\.\d{1,5})?", text) else None for text in texts)
    is_given = plastic is not None or "plastic_limit_pct" in theirs.run.texts
    if not is_given and re.fullmatch(r"n\W*p\W*|non.?plastic|0+", texts[2], re.IGNORECASE):
        theirs.run.report_as("plastic_limit_pct", "NP")
    elif not is_given and liquid and index and index < liquid:
        theirs.take("plastic_limit_pct", liquid - index)
        theirs.run.report_as("plastic_limit_pct_band", "their liquid limit less their index")
        theirs.run.warn("read_as", "With no plastic limit given, it was taken as the liquid limit less the index.")
    elif liquid and plastic and index is not None and abs(liquid - plastic - index) > 1:
        theirs.run.warn("index_differs", f"The file gives Ip {index}, but its limits give {liquid - plastic}.")


METHOD = Method(
    key="plastic_limit",
    title="Plastic limit",
    group="Limits",
    references=references(IS="IS 2720 (Part 5)", ASTM="ASTM D4318", BS="BS 1377-2"),
    readings=PlasticLimitReadings,
    calculate=calculate,
    outputs=(
        Output(
            "plastic_limit_pct", "Plastic limit", "%", WHOLE, believable=PLASTIC_LIMIT, listed_as="wP", headline=True
        ),
    ),
    columns={"tins": TIN_COLUMNS},
    gives=("plastic_limit_pct",),
    ags=Ags("LLPL", {"LLPL_PL": "plastic_limit_pct"}, shares_row=True, also_reads=("LLPL_PI",), read=_read),
    schedule=Schedule(rf"{BOTH_LIMITS}|\bplastic\b(?! bag)( limit)?|\bpl\b"),
    formula="The mean water content of the tins; NP when no 3 mm thread can be rolled.",
    checks=("`repeat_needed`: tins further apart than the setting `repeat_spread_pct`.",),
    confirm=("The spread of 2 points that asks for a repeat.",),
    example={"tins": table("tin_g wet_g dry_g", "14.20 24.86 22.98", "13.75 23.90 22.13", "14.62 25.31 23.40")},
)
