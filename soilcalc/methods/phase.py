"""Any sufficient set of phase values gives all the others."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import create_model

from soilcalc.charts.phase import PHASE_DIAGRAM
from soilcalc.errors import Json, MissingReading
from soilcalc.method import Method, Run
from soilcalc.numbers import plain
from soilcalc.phase import PHASE_OUTPUTS, RELATIONS, Solver
from soilcalc.quantities import Quantity, UnitWeight
from soilcalc.readings import Readings, reading
from soilcalc.standards import references

_RANGES = {
    "specific_gravity": Quantity(above=1, most=6),
    "porosity_pct": Quantity("%", above=0, below=100),
    "air_voids_pct": Quantity("%", least=0, below=100),
    "saturation_pct": Quantity("%", least=0, most=101),
    "air_content_pct": Quantity("%", least=0, most=100),
    "water_content_pct": Quantity("%", least=0),
    "water_volume_cm3": Quantity("cm³", least=0),
    "air_volume_cm3": Quantity("cm³", least=0),
}


def _field(key: str) -> Any:
    quantity = _RANGES.get(key, Quantity(RELATIONS[key].unit, above=0))
    return Annotated[Decimal, quantity] | None, reading(RELATIONS[key].label, None)


class _Water(Readings):
    water_unit_weight_kn_m3: UnitWeight | None = reading("Unit weight of water", None, late=True)


PhaseReadings = create_model("PhaseReadings", __base__=_Water, **{key: _field(key) for key in RELATIONS})


def known(readings: Readings) -> dict[str, Decimal]:
    return {key: value for key, value in readings if key in RELATIONS and value is not None}


def solve(values: dict[str, Decimal], water_kn_m3: Decimal, run: Run) -> Json:
    if not values:
        raise MissingReading("void_ratio", "Give at least one value.")
    results: Json = Solver(values, water_kn_m3).solve()
    if (results["saturation_pct"] or 0) > 100:
        run.warn("over_saturated", "Saturation is a little over 100 %, within the rounding of the values given.")
    relations = [
        f"{RELATIONS[key].formula} = {plain(value)} {RELATIONS[key].unit}".strip() for key, value in values.items()
    ]
    return results | {"water_unit_weight_kn_m3": water_kn_m3, "relations": relations}


def calculate(readings: _Water, run: Run) -> Json:
    return solve(known(readings), readings.water_unit_weight_kn_m3 or run.settings.water_unit_weight_kn_m3, run)


METHOD = Method(
    key="phase",
    title="Phase relations",
    group="Calculators",
    references=references(IS="Phase relations"),
    readings=PhaseReadings,
    calculate=calculate,
    outputs=PHASE_OUTPUTS,
    charts=(PHASE_DIAGRAM,),
    orderable=False,
    formula="Each value is one linear equation in the three volumes and the dry mass. What they determine is returned, "
    "and null for the rest. " + "; ".join(r.formula for r in RELATIONS.values() if r.unit in ("%", "")) + ".",
    checks=("Refused: values that disagree by over 1 %, or imply an impossible soil (saturation over 101 %).",),
    example={"volume_cm3": "105", "mass_g": "201", "dry_mass_g": "168", "specific_gravity": "2.70"},
)
