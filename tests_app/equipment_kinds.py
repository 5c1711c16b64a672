"""The kinds of equipment, and the constants that worksheets take from each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from soilcalc.errors import Json
from soilcalc.layout import flatten, layout
from soilcalc.method import Method, Output, Run
from soilcalc.methods import hydrometer_calibration
from soilcalc.methods.sand_replacement import Sand
from soilcalc.numbers import circle_area
from soilcalc.quantities import LengthCm, Mass, RingFactor, Volume
from soilcalc.readings import Readings, reading
from soilcalc.rounding import TENTH, THOUSANDTH
from soilcalc.standards import references


class TinConstants(Readings):
    tin_g: Mass = reading("Tare")


class CutterConstants(Readings):
    diameter_cm: LengthCm = reading("Inside diameter")
    height_cm: LengthCm = reading("Height")
    cutter_g: Mass | None = reading("Mass of the cutter", None)


class MouldConstants(Readings):
    mould_g: Mass = reading("Mass of the mould")
    volume_cm3: Volume = reading("Volume")


class RingConstants(Readings):
    ring_factor_n_div: RingFactor = reading("Ring factor")


def _sheet(readings: type[Readings], output: Output | None = None, work: Callable[[Any], Any] = str) -> Method[Any]:
    def calculate(constants: Readings, run: Run) -> Json:
        return {output.key: work(constants)} if output else {}

    return Method(
        key="constants",
        title="Constants",
        group="Equipment",
        references=references(IS=""),
        readings=readings,
        calculate=calculate,
        outputs=(output,) if output else (),
        formula="",
        example={},
    )


@dataclass(frozen=True)
class Kind:
    label: str
    sheet: Method[Any] | None = None

    def cells(self, constants: Json) -> dict[str, str]:
        """Worksheet cells by path; `*` stands for every row."""
        if self.sheet is None or not constants:
            return {}
        cells = flatten(layout(self.sheet.readings), constants)
        if self.sheet is not hydrometer_calibration.METHOD:
            return {"trials.*.cutter_g" if path == "cutter_g" else path: value for path, value in cells.items()}
        cells = {name: cells[name] for name in ("hydrometer", "meniscus") if name in cells}
        marks = self.sheet.run(constants | {"marks": [mark for mark in constants["marks"] if mark]}).results["marks"]
        for index, mark in enumerate(marks):
            cells |= {
                f"calibration.{index}.reading": f"{mark['reading']:g}",
                f"calibration.{index}.depth_cm": f"{mark['depth_cm']:.3f}",
            }
        return cells


KINDS = {
    "balance": Kind("Balance"),
    "oven": Kind("Oven"),
    "tin": Kind("Tin", _sheet(TinConstants)),
    "sieves": Kind("Set of sieves"),
    "casagrande": Kind("Casagrande cup"),
    "penetrometer": Kind("Cone penetrometer"),
    "hydrometer": Kind("Hydrometer", hydrometer_calibration.METHOD),
    "cutter": Kind(
        "Core cutter",
        _sheet(
            CutterConstants,
            Output("volume_cm3", "Volume", "cm³", TENTH),
            lambda c: circle_area(c.diameter_cm) * c.height_cm,
        ),
    ),
    "sand_cone": Kind(
        "Sand pouring cylinder",
        _sheet(
            Sand, Output("sand_density_g_cm3", "Density of the sand", "g/cm³", THOUSANDTH), lambda s: s.density_g_cm3
        ),
    ),
    "mould": Kind("Compaction mould", _sheet(MouldConstants)),
    "proving_ring": Kind("Proving ring", _sheet(RingConstants)),
    "meter": Kind("Moisture meter or gauge"),
    "other": Kind("Other"),
}


def kind_choices() -> list[tuple[str, str]]:
    return [(key, kind.label) for key, kind in KINDS.items()]
