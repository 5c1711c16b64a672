"""The readings of a triaxial test, and which of them each kind takes."""

from decimal import Decimal
from typing import Annotated, Literal

import numpy as np

from soilcalc.believable import Believable
from soilcalc.columns import Columns, refuse
from soilcalc.errors import MissingReading, ReadingError, Refusal, within
from soilcalc.methods import _envelope as envelope
from soilcalc.methods import _loading as loading
from soilcalc.methods import _shear as shear
from soilcalc.quantities import (
    Divisions,
    ForceOrNil,
    LengthMm,
    Movement,
    Quantity,
    RingFactor,
    Share,
    SignedMm,
    Stress,
    StressOrNil,
)
from soilcalc.readings import Readings, Way, reading

CONSOLIDATED = ("kind", "CU", "CD")
B_CHECKED = Way("Saturation", "Checked by B", instead_of="Not checked")
CORRECTED = Way("Membrane and drains", "Corrected for", instead_of="Not corrected for")
CRITERIA = {
    "max_deviator": "greatest deviator stress",
    "max_stress_ratio": "greatest effective stress ratio",
    "at_limit": "at the limit of strain",
}
SignedVolume = Annotated[Decimal, Quantity("cm³")]
_OF_CONSOLIDATION = ("back_pressure_kpa", "consolidation_volume_cm3", "consolidation_shortening_mm")
_COLUMNS_NOT_TAKEN = {"UU": ("pore_pressure_kpa", "volume_change_cm3"), "CU": ("volume_change_cm3",), "CD": ()}


class TriaxialRow(Readings):
    deformation_mm: SignedMm | None = reading("Deformation", None, from_zero=True)
    load_n: ForceOrNil | None = reading(
        "Axial load", None, from_zero=True, way=loading.DIRECT, note="Net of ram uplift and friction."
    )
    ring_divisions: Divisions | None = reading("Ring", None, from_zero=True, way=loading.RING)
    deviator_stress_kpa: StressOrNil | None = reading("Deviator stress", None, way=shear.AS_STRESS)
    pore_pressure_kpa: Annotated[Decimal, Quantity("kPa", least=-100)] | None = reading(
        "Pore pressure", None, only_for=CONSOLIDATED, note="As on the gauge, back pressure included."
    )
    volume_change_cm3: SignedVolume | None = reading(
        "Volume change", None, from_zero=True, only_for=("kind", "CD"), note="Since shear began; water out is positive."
    )


class TriaxialSpecimen(shear.ShearSpecimen):
    diameter_mm: LengthMm | None = reading("Diameter", None, believable=Believable(20, 500, shear.SIZE_IN_OTHER_UNITS))
    length_mm: LengthMm | None = reading("Length", None, believable=Believable(30, 1100, shear.SIZE_IN_OTHER_UNITS))
    cell_pressure_kpa: StressOrNil = reading("Cell pressure")
    back_pressure_kpa: StressOrNil | None = reading("Back pressure", None, only_for=CONSOLIDATED)
    consolidation_volume_cm3: SignedVolume | None = reading(
        "Volume lost in consolidation", None, only_for=CONSOLIDATED, aside=True, note="Swelling is negative."
    )
    consolidation_shortening_mm: SignedMm | None = reading(
        "Shortening in consolidation", None, only_for=CONSOLIDATED, aside=True
    )
    b_cell_rise_kpa: Stress | None = reading("Cell rise for B", None, way=B_CHECKED)
    b_pore_rise_kpa: StressOrNil | None = reading("Pore rise for B", None, way=B_CHECKED)
    extra_correction_kpa: StressOrNil | None = reading(
        "Extra correction", None, way=CORRECTED, aside=True, note="Taken off the deviator stress at failure."
    )
    trials: Columns[TriaxialRow] = reading("Readings", series=True, rows=12, row="Reading", across=False)

    def check(self) -> None:
        self.either(("b_cell_rise_kpa", "b_pore_rise_kpa"), needed=False)
        shear.require_rows(self.trials)
        if any(name in self.trials for name in ("load_n", "ring_divisions", "deformation_mm", "volume_change_cm3")):
            self.require("diameter_mm", "length_mm")

    def check_for(self, kind: str) -> None:
        for name in _OF_CONSOLIDATION if kind == "UU" else ():
            if getattr(self, name) is not None:
                raise ReadingError(name, "A UU test does not take this reading. Is the kind of test right?")
        with within("trials"):
            for name in _COLUMNS_NOT_TAKEN[kind]:
                message = f"A {kind} test does not take this reading. Is the kind of test right?"
                refuse(~np.isnan(self.trials.with_gaps(name)), name, message)
        back_kpa = self.back_pressure_kpa or 0
        if kind != "UU" and back_kpa >= self.cell_pressure_kpa:
            message = "The cell pressure must be more than the back pressure. Give both as on their gauges."
            raise ReadingError("back_pressure_kpa" if back_kpa else "cell_pressure_kpa", message)


class TriaxialReadings(envelope.EnvelopeChoices):
    kind: Literal["UU", "CU", "CD"] = reading("Kind of test", choices=(("", "Choose"), *shear.KIND_CHOICES))
    ring_factor_n_div: RingFactor | None = reading("Ring factor", None, way=loading.RING)
    limit_pct: shear.LimitPct | None = reading("Limit of strain", None, aside=True, note="20; ASTM 15.")
    membrane_thickness_mm: Movement = reading(
        "Membrane thickness", Decimal(0), way=CORRECTED, believable=Believable(high=5, if_high="Was it in microns?")
    )
    membrane_modulus_kpa: Stress = reading("Membrane modulus", Decimal(1400), way=CORRECTED)
    filter_cover_pct: Share = reading("Filter strips cover", Decimal(0), way=CORRECTED)
    filter_load_kn_m: Annotated[Decimal, Quantity("kN/m", least=0)] = reading(
        "Filter strips carry", Decimal("0.19"), way=CORRECTED, believable=Believable(high=5, if_high="Was it in N/m?")
    )
    specimens: list[TriaxialSpecimen] = reading(
        "Specimens", rows=3, row="Specimen", note="In a multistage test, a stage to each, with its size at the start."
    )
    failure_criterion: Literal["max_deviator", "max_stress_ratio", "at_limit"] | None = reading(
        "Failure criterion",
        None,
        choices=(("", "As usual"), *((key, words.capitalize()) for key, words in CRITERIA.items())),
        choice=True,
    )

    def check(self) -> None:
        shear.require_ring_factor(self.ring_factor_n_div, any("ring_divisions" in one.trials for one in self.specimens))
        if self.envelope == "zero_friction" and self.kind != "UU":
            raise ReadingError("envelope", "φ = 0 is for unconsolidated undrained tests alone.")
        if self.failure_criterion == "max_stress_ratio" and self.kind == "UU":
            raise ReadingError("failure_criterion", "A UU test has no effective stresses, and so no such ratio.")
        for index, specimen in enumerate(self.specimens):
            with within("specimens", index):
                specimen.check_for(self.kind)

    def require_pore_pressures(self) -> None:
        """For the stress ratio. Either the criterion or the specimen can put it right, so both are marked."""
        if (self.kind, self.failure_criterion) != ("CU", "max_stress_ratio"):
            return
        for index, specimen in enumerate(self.specimens):
            if "pore_pressure_kpa" not in specimen.trials:
                message = f"The stress ratio needs pore pressures, and specimen {index + 1} has none."
                missing = MissingReading(f"specimens.{index}.trials.0.pore_pressure_kpa", message)
                raise Refusal([ReadingError("failure_criterion", message), missing])
