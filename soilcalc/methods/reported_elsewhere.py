"""Results that another laboratory reported without saying which apparatus gave them."""

from decimal import Decimal
from typing import Annotated, Any

from soilcalc import believable
from soilcalc.ags import Ags, Theirs
from soilcalc.errors import Json
from soilcalc.method import Conditions, Method, Output, Run
from soilcalc.methods import _permeability as permeameter
from soilcalc.methods._chemical import in_gchm, is_of_soil
from soilcalc.methods._density import DENSITY_GIVES, DENSITY_OUTPUTS, IN_PLACE, OF_A_SPECIMEN
from soilcalc.methods._envelope import cohesion, friction_angle
from soilcalc.methods.linear_shrinkage import METHOD as _BY_BARS
from soilcalc.methods.linear_shrinkage import LinearShrinkage as LinearShrinkage
from soilcalc.numbers import parse_fine_number
from soilcalc.quantities import Density, Limit, Quantity, StressOrNil, WaterContent
from soilcalc.readings import Readings, reading
from soilcalc.rounding import POWER_OF_TEN, WHOLE
from soilcalc.standards import references


class LiquidLimit(Readings):
    liquid_limit_pct: Limit = reading("Liquid limit")


class Densities(Readings):
    bulk_density_g_cm3: Density = reading("Bulk density")
    dry_density_g_cm3: Density | None = reading("Dry density", None, at_most="bulk_density_g_cm3")
    water_content_pct: WaterContent | None = reading("Water content", None)


class ReportedEnvelope(Readings):
    cohesion_kpa: StressOrNil = reading("Cohesion")
    friction_angle_deg: Annotated[Decimal, Quantity("°", least=0, below=90)] = reading("Friction angle")


class ReportedPermeability(Readings):
    k_m_s: Annotated[Decimal, Quantity("m/s", above=0, parse=parse_fine_number)] = reading("Permeability")


class Determinand(Readings):
    determinand: str = reading("What was measured")
    found: str = reading("Result, with its unit")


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
        formula="Holds a result that was imported without its readings. Nothing is calculated.",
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
LINEAR_SHRINKAGE = _BY_BARS  # which also holds a result that came without readings
SHEAR_STRENGTH = _reported(
    "shear_strength",
    "Shear strength, test not stated",
    "Shear strength",
    readings=ReportedEnvelope,
    outputs=(
        cohesion("cohesion_kpa", "Cohesion c", "c"),
        friction_angle("friction_angle_deg", "Friction angle φ", "φ"),
    ),
    gives=("cohesion_kpa", "friction_angle_deg"),
    example={"cohesion_kpa": "12", "friction_angle_deg": "28"},
)
PERMEABILITY = _reported(
    "permeability",
    "Permeability, test not stated",
    "Consolidation and permeability",
    readings=ReportedPermeability,
    outputs=(
        Output("k_m_s", "Permeability k", "m/s", POWER_OF_TEN, believable=permeameter.K_M_S, listed_as="k"),
        *permeameter.STATE_OUTPUTS,
    ),
    gives=("k_m_s",),
    ags=permeameter.ags(),
    example={"k_m_s": "2.5e-8"},
)


def _read_determinand(theirs: Theirs) -> None:
    row = theirs.row
    names = [row["GCHM_NAME"] or row["GCHM_CODE"], "" if is_of_soil(row) else row["GCHM_TTYP"].lower()]
    theirs.results["determinand"] = ", ".join(filter(None, names))[:100]
    if text := row["GCHM_RTXT"] or row["GCHM_RESL"]:
        theirs.results["found"] = f"{text} {row['GCHM_UNIT'].strip('-')}".strip()[:100]
    else:
        theirs.run.warn("no_value", "The row gives no result.")


OTHER_CHEMICAL = _reported(
    "other_chemical",
    "Chemical test",
    "Chemical tests",
    readings=Determinand,
    outputs=(Output("found", "Found"),),
    conditions=Conditions((), lambda results: results.get("determinand")),
    ags=in_gchm(None, read=_read_determinand, takes_the_rest=True),
    example={"determinand": "Chloride", "found": "35 mg/l"},
)
