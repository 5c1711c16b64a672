"""Results that another laboratory reported without saying which apparatus gave them."""

from typing import Any

from soilcalc import believable
from soilcalc.ags import Ags
from soilcalc.errors import Json
from soilcalc.method import Method, Output, Run
from soilcalc.methods._density import DENSITY_GIVES, DENSITY_OUTPUTS, IN_PLACE, OF_A_SPECIMEN
from soilcalc.quantities import Density, Limit, Share, WaterContent
from soilcalc.readings import Readings, reading
from soilcalc.rounding import WHOLE
from soilcalc.standards import references


class LiquidLimit(Readings):
    liquid_limit_pct: Limit = reading("Liquid limit")


class Densities(Readings):
    bulk_density_g_cm3: Density = reading("Bulk density")
    dry_density_g_cm3: Density | None = reading("Dry density", None, at_most="bulk_density_g_cm3")
    water_content_pct: WaterContent | None = reading("Water content", None)


class LinearShrinkage(Readings):
    linear_shrinkage_pct: Share = reading("Linear shrinkage")


def as_given(readings: Readings, run: Run) -> Json:
    return dict(readings)


def _reported(key: str, title: str, group: str, **details: Any) -> Method[Any]:
    return Method(
        key=key,
        title=title,
        group=group,
        references=references(IS="Method not stated"),
        calculate=as_given,
        orderable=False,
        formula="Holds a result imported from another laboratory. Nothing is calculated.",
        **details,
    )


LIQUID_LIMIT = _reported(
    "liquid_limit",
    "Liquid limit",
    "Limits",
    readings=LiquidLimit,
    outputs=(
        Output(
            "liquid_limit_pct",
            "Liquid limit",
            "%",
            WHOLE,
            believable=believable.LIQUID_LIMIT,
            listed_as="wL",
            headline=True,
        ),
    ),
    gives=("liquid_limit_pct",),
    ags=Ags("LLPL", {"LLPL_LL": "liquid_limit_pct"}, shares_row=True),
    example={"liquid_limit_pct": "48"},
)
LINEAR_SHRINKAGE = _reported(
    "linear_shrinkage",
    "Linear shrinkage",
    "Limits",
    readings=LinearShrinkage,
    outputs=(
        Output(
            "linear_shrinkage_pct",
            "Linear shrinkage",
            "%",
            WHOLE,
            believable=believable.Believable(0.5, 50, believable.FRACTION, or_zero=True),
        ),
    ),
    ags=Ags("LLIN", {"LLIN_LS": "linear_shrinkage_pct"}),
    example={"linear_shrinkage_pct": "11"},
)
DENSITY, FIELD_DENSITY = (
    _reported(
        key,
        title,
        "Density",
        readings=Densities,
        outputs=DENSITY_OUTPUTS[:3],
        gives=DENSITY_GIVES,
        in_field=key == "field_density",
        ags=IN_PLACE if key == "field_density" else OF_A_SPECIMEN,
        example={"bulk_density_g_cm3": "1.98", "dry_density_g_cm3": "1.65", "water_content_pct": "20"},
    )
    for key, title in (("density", "Density"), ("field_density", "Field density"))
)
