"""Two soils mixed, by mass or by volume."""

from decimal import Decimal
from typing import Annotated, Literal

from soilcalc.charts.phase import PHASE_DIAGRAM
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Method, Run
from soilcalc.methods import phase
from soilcalc.phase import PHASE_OUTPUTS, Solver
from soilcalc.quantities import Density, Quantity, Ratio, Share, SpecificGravity, Volume, WaterContent
from soilcalc.readings import Readings, reading
from soilcalc.standards import references

ADDITIVE = ("volume_cm3", "solids_volume_cm3", "water_volume_cm3", "air_volume_cm3", "dry_mass_g", "mass_g")


class Ingredient(Readings):
    amount: Ratio = reading("Amount", note="In g or cm³; parts will do.")
    specific_gravity: SpecificGravity | None = reading("Specific gravity", None)
    water_content_pct: WaterContent | None = reading("Water content", None)
    void_ratio: Ratio | None = reading("Void ratio", None)
    porosity_pct: Annotated[Decimal, Quantity("%", above=0, below=100)] | None = reading("Porosity", None)
    saturation_pct: Share | None = reading("Saturation", None)
    bulk_density_g_cm3: Density | None = reading("Bulk density", None)
    dry_density_g_cm3: Density | None = reading("Dry density", None)


class MixReadings(Readings):
    by: Literal["dry_mass_g", "mass_g", "volume_cm3"] = reading(
        "Amounts are",
        "dry_mass_g",
        choices=(("dry_mass_g", "Dry masses"), ("mass_g", "Wet masses"), ("volume_cm3", "Volumes")),
    )
    soils: list[Ingredient] = reading("Soils", rows=2, row="Soil")
    volume_cm3: Volume | None = reading("Volume after mixing", None, note="Blank: the sum of their volumes.")


def calculate(readings: MixReadings, run: Run) -> Json:
    if len(readings.soils) < 2:
        raise MissingReading("soils", "Describe two soils.")
    water_kn_m3, parts = run.settings.water_unit_weight_kn_m3, []
    for index, soil in enumerate(readings.soils):
        try:
            parts.append(Solver(phase.known(soil) | {readings.by: soil.amount}, water_kn_m3).solve())
        except ReadingError as error:
            field = error.field if error.field in Ingredient.model_fields else "amount"
            raise ReadingError(f"soils.{index}.{field}", error.message) from None
    totals = {
        key: sum((part[key] or Decimal(0) for part in parts), Decimal(0))
        for key in ADDITIVE
        if all(part[key] is not None for part in parts)
    }
    if readings.volume_cm3:
        totals.pop("air_volume_cm3", None)
        totals["volume_cm3"] = readings.volume_cm3
    try:
        return phase.solve(totals, water_kn_m3, run)
    except ReadingError as error:
        raise ReadingError("volume_cm3", error.message) from None


METHOD = Method(
    key="phase_mix",
    title="Mixing two soils",
    group="Calculators",
    references=references(IS="Phase relations"),
    readings=MixReadings,
    calculate=calculate,
    outputs=PHASE_OUTPUTS,
    charts=(PHASE_DIAGRAM,),
    orderable=False,
    formula="Each soil is solved for its amount. Grains, water and masses add; so does the volume, unless the volume "
    "after mixing is given. The sums are then solved as one soil.",
    example={
        "by": "volume_cm3",
        "soils": [
            {"amount": "1500", "specific_gravity": "2.65", "void_ratio": "0.5", "water_content_pct": "8"},
            {"amount": "1700", "specific_gravity": "2.72", "void_ratio": "0.7", "water_content_pct": "18"},
        ],
    },
)
