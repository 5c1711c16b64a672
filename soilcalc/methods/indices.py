"""The indices, from limits that are already known."""

from soilcalc.classification.soil import Fines
from soilcalc.errors import Json
from soilcalc.indices import INDEX_OUTPUTS, indices
from soilcalc.method import Method, Run
from soilcalc.methods._limits import Limits
from soilcalc.quantities import Ratio, Share, WaterContent
from soilcalc.readings import reading
from soilcalc.rounding import TENTH, WHOLE, rounded
from soilcalc.standards import references


class IndexReadings(Limits):
    water_content_pct: WaterContent | None = reading("Water content", None)
    shrinkage_limit_pct: WaterContent | None = reading("Shrinkage limit", None)
    flow_index: Ratio | None = reading("Flow index", None)
    clay_pct: Share | None = reading("Clay", None)


def calculate(readings: IndexReadings, run: Run) -> Json:
    fines = Fines(
        readings.as_reported(readings.liquid_limit_pct, run.standard),
        rounded(readings.plastic_limit_pct, WHOLE, run.standard),
        readings.non_plastic,
    )
    return indices(
        fines,
        run,
        water_content_pct=readings.water_content_pct,
        shrinkage_limit_pct=rounded(readings.shrinkage_limit_pct, WHOLE, run.standard),
        flow_index=readings.flow_index,
        clay_pct=rounded(readings.clay_pct, TENTH, run.standard),
    )


METHOD = Method(
    key="indices",
    title="Indices",
    group="Calculators",
    references=references(IS="IS 2720 (Part 5)", ASTM="ASTM D4318", BS="BS 1377-2"),
    readings=IndexReadings,
    calculate=calculate,
    outputs=INDEX_OUTPUTS,
    orderable=False,
    formula="The limits are first rounded as they would be reported. Ip = wL − wP; liquidity (w − wP) / Ip; "
    "consistency (wL − w) / Ip; toughness Ip / flow index; shrinkage wP − ws; activity Ip / clay. "
    "Typical activities: kaolinite 0.4 to 0.5, illite 0.5 to 1, montmorillonite 1 to 7.",
    checks=(
        "`pl_not_below_ll`: Ip is then 0 under IS and NP otherwise. `above_u_line`: Ip over 0.9 (wL − 8).",
        "`sl_above_pl`: the shrinkage limit is above the plastic limit.",
    ),
    confirm=("The bounds of high plasticity and of an active clay, which are settings.",),
    example={"liquid_limit_pct": "56", "plastic_limit_pct": "24", "water_content_pct": "31", "clay_pct": "40"},
)
