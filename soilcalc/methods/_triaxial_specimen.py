"""One triaxial specimen, from its rows to its stresses at failure."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from soilcalc.columns import Array, exact, exceeds, refuse
from soilcalc.errors import Json, MissingReading, ReadingError, within
from soilcalc.method import Run
from soilcalc.methods import _shear as shear
from soilcalc.methods._triaxial_readings import TriaxialReadings, TriaxialSpecimen
from soilcalc.numbers import circle_area, plain, settle
from soilcalc.rounding import HUNDREDTH

FILTER_FULLY_LOADED_AT = 0.02  # of strain


class _Size(NamedTuple):
    """As shear begins. A specimen that is known only by its stresses has a unit size, which nothing uses."""

    length_mm: float = 1
    volume_mm3: float = 1

    @property
    def diameter_mm(self) -> float:
        return math.sqrt(4 * self.volume_mm3 / (math.pi * self.length_mm))


def _volume_cm3(specimen: TriaxialSpecimen) -> Decimal | None:
    if specimen.diameter_mm and specimen.length_mm:
        return circle_area(specimen.diameter_mm) * specimen.length_mm / 1000
    return None


def _consolidation_strains(specimen: TriaxialSpecimen) -> tuple[Decimal, Decimal] | None:
    """Axial and volumetric. Given one, the other is that of an isotropic soil."""
    volume_cm3, length_mm = _volume_cm3(specimen), specimen.length_mm
    lost_cm3, lost_mm = specimen.consolidation_volume_cm3, specimen.consolidation_shortening_mm
    if not volume_cm3 or not length_mm or (lost_cm3 is None and lost_mm is None):
        return None
    axial = (lost_cm3 or 0) / volume_cm3 / 3 if lost_mm is None else lost_mm / length_mm
    volumetric = 3 * axial if lost_cm3 is None else lost_cm3 / volume_cm3
    if lost_mm is not None and settle(volumetric if lost_cm3 is None else axial) >= 1:
        raise ReadingError("consolidation_shortening_mm", "This much consolidation would leave no specimen.")
    if settle(volumetric) >= 1:
        raise ReadingError("consolidation_volume_cm3", "This much consolidation would leave no specimen.")
    return axial, volumetric


def _size(specimen: TriaxialSpecimen, strains: tuple[Decimal, Decimal] | None) -> _Size:
    volume_cm3 = _volume_cm3(specimen)
    if not volume_cm3 or not specimen.length_mm:
        return _Size()
    axial, volumetric = strains or (0, 0)
    return _Size(float(specimen.length_mm * (1 - axial)), float(1000 * volume_cm3 * (1 - volumetric)))


def _worked(specimen: TriaxialSpecimen, test: TriaxialReadings, size: _Size, shortening_mm: Array) -> shear.Worked:
    trials = specimen.trials
    load_n, stress_kpa = shear.loads_and_stresses(trials, "deviator_stress_kpa", test.ring_factor_n_div)
    shear.refuse_reaching(shortening_mm, size.length_mm, "deformation_mm", "A specimen cannot lose its whole length.")
    expelled_cm3 = trials.optional("volume_change_cm3")
    expelled_mm3 = np.zeros(len(trials)) if expelled_cm3 is None else 1000 * expelled_cm3
    shear.refuse_reaching(expelled_mm3, size.volume_mm3, "volume_change_cm3", "This is the specimen's whole volume.")
    pore_kpa = trials.optional("pore_pressure_kpa")
    if pore_kpa is not None:
        message = "This is above the cell pressure. Give both as on their gauges, back pressure included."
        refuse(exceeds(pore_kpa, float(specimen.cell_pressure_kpa)), "pore_pressure_kpa", message)
    elif test.kind == "CD":
        pore_kpa = np.full(len(trials), float(specimen.back_pressure_kpa or 0))

    strain = shortening_mm / size.length_mm
    area_mm2 = (size.volume_mm3 - expelled_mm3) / (size.length_mm - shortening_mm)
    is_load = np.isnan(stress_kpa)
    membrane_kpa = (
        is_load * 4 * float(test.membrane_modulus_kpa * test.membrane_thickness_mm) * strain / size.diameter_mm
    )
    full_filter_kpa = 4000 * float(test.filter_load_kn_m * test.filter_cover_pct / 100) / size.diameter_mm
    filter_kpa = is_load * full_filter_kpa * np.minimum(1, strain / FILTER_FULLY_LOADED_AT)
    return {
        "strain_pct": 100 * strain if "deformation_mm" in trials else None,
        "deviator_stress_kpa": np.where(is_load, 1000 * load_n / area_mm2 - membrane_kpa - filter_kpa, stress_kpa),
        "pore_pressure_kpa": pore_kpa,
        "volumetric_strain_pct": None if expelled_cm3 is None else 100 * expelled_mm3 / size.volume_mm3,
        "membrane_correction_kpa": membrane_kpa,
        "filter_correction_kpa": filter_kpa,
    }


def _score(candidates: Mapping[str, Array], criterion: str, cell_kpa: float) -> Array:
    deviator_kpa = candidates["deviator_stress_kpa"]
    if criterion == "at_limit":
        return np.arange(len(deviator_kpa), dtype=float)
    if criterion == "max_stress_ratio":
        pore_kpa = candidates["pore_pressure_kpa"]
        return 1 + deviator_kpa / np.where(exceeds(cell_kpa, pore_kpa), cell_kpa - pore_kpa, np.nan)
    return deviator_kpa


def _starting_pore_kpa(specimen: TriaxialSpecimen, shortening_mm: Array) -> Decimal:
    trials = specimen.trials
    if "pore_pressure_kpa" in trials and len(trials) > 1 and shortening_mm[0] == 0:
        return exact(trials.filled("pore_pressure_kpa")[0])
    return specimen.back_pressure_kpa or Decimal(0)


def _b_value(specimen: TriaxialSpecimen, kind: str, name: str, run: Run) -> Decimal | None:
    if specimen.b_cell_rise_kpa is None or specimen.b_pore_rise_kpa is None:
        return None
    b_value = specimen.b_pore_rise_kpa / specimen.b_cell_rise_kpa
    reported = HUNDREDTH(b_value, run.standard)
    if reported < Decimal("0.95") and kind != "UU":
        run.warn("not_saturated", f"{name} has B = {reported}; under 0.95 it is not saturated.")
    if reported > Decimal("1.05"):
        run.warn("unusual_value", f"{name} has B = {reported}, which cannot pass 1. Were the two rises swapped?")
    return b_value


def _warn_of_readings(specimen: TriaxialSpecimen, kind: str, name: str, run: Run) -> None:
    trials = specimen.trials
    if kind == "CD" and "volume_change_cm3" not in trials and ("load_n" in trials or "ring_divisions" in trials):
        run.warn("no_volume_change", f"{name} has no volume changes, so its area is corrected as if undrained.")
    if specimen.length_mm and specimen.diameter_mm:
        slenderness = settle(specimen.length_mm / specimen.diameter_mm)
        if not Decimal("1.8") <= slenderness <= Decimal("2.6"):
            run.warn("specimen_shape", f"{name} is {slenderness:.2f} diameters long; 2 to 2.5 is usual.")


def _stresses(specimen: TriaxialSpecimen, kind: str, peak: Mapping[str, float], start_kpa: Decimal) -> Json:
    deviator_kpa = exact(peak["deviator_stress_kpa"])
    if specimen.extra_correction_kpa:
        if specimen.extra_correction_kpa >= settle(deviator_kpa):
            raise ReadingError("extra_correction_kpa", f"This is the whole deviator stress, {deviator_kpa:.1f} kPa.")
        deviator_kpa -= specimen.extra_correction_kpa
    sigma3_kpa = specimen.cell_pressure_kpa - (specimen.back_pressure_kpa or 0)
    stresses = {
        "deviator_stress_kpa": deviator_kpa,
        "sigma3_kpa": sigma3_kpa,
        "sigma1_kpa": sigma3_kpa + deviator_kpa,
        "cu_kpa": None if kind == "CD" else deviator_kpa / 2,
    }
    effective: Json = dict.fromkeys(("effective_sigma3_kpa", "effective_sigma1_kpa", "a_f"))
    if "pore_pressure_kpa" in peak:
        pore_kpa = exact(peak["pore_pressure_kpa"])
        effective["effective_sigma3_kpa"] = max(specimen.cell_pressure_kpa - pore_kpa, Decimal(0))
        effective["effective_sigma1_kpa"] = effective["effective_sigma3_kpa"] + deviator_kpa
        effective["a_f"] = (pore_kpa - start_kpa) / deviator_kpa if kind == "CU" else None
    return stresses | effective


def work(specimen: TriaxialSpecimen, test: TriaxialReadings, criterion: str, limit_pct: Decimal, run: Run) -> Json:
    strains = _consolidation_strains(specimen)
    size = _size(specimen, strains)
    with within("trials"):
        shortening_mm = shear.movement_mm(specimen.trials, "deformation_mm")
        worked = _worked(specimen, test, size, shortening_mm)
    limit_mm = size.length_mm * float(limit_pct) / 100
    peak, is_cut_short = shear.failure(
        shortening_mm, worked, limit_mm, lambda one: _score(one, criterion, float(specimen.cell_pressure_kpa))
    )
    if peak["deviator_stress_kpa"] <= 0:
        raise MissingReading("trials", f"No reading within {plain(limit_pct)} % strain gives a stress at failure.")
    name = f"The specimen at a cell pressure of {plain(round(specimen.cell_pressure_kpa, 1))} kPa"
    if is_cut_short:
        run.warn("peak_not_bracketed", f"{name} fails at its last reading, short of {plain(limit_pct)} % strain.")
    _warn_of_readings(specimen, test.kind, name, run)
    start_kpa = _starting_pore_kpa(specimen, shortening_mm)
    deviator_kpa = worked["deviator_stress_kpa"]
    assert deviator_kpa is not None
    return {
        **{key: peak.get(key) for key in worked if key != "strain_pct"},
        **_stresses(specimen, test.kind, peak, start_kpa),
        "failure_strain_pct": peak.get("strain_pct"),
        "b_value": _b_value(specimen, test.kind, name, run),
        "initial_pore_pressure_kpa": start_kpa if "pore_pressure_kpa" in peak else None,
        "cell_pressure_kpa": specimen.cell_pressure_kpa,
        "back_pressure_kpa": None if test.kind == "UU" else specimen.back_pressure_kpa or Decimal(0),
        "extra_correction_kpa": specimen.extra_correction_kpa,
        "diameter_mm": specimen.diameter_mm,
        "length_mm": specimen.length_mm,
        "consolidation_axial_strain_pct": strains and 100 * strains[0],
        "consolidation_volumetric_strain_pct": strains and 100 * strains[1],
        **specimen.recorded(_volume_cm3(specimen)),
        **shear.rows_to_keep(shortening_mm, deviator_kpa, worked, run),
    }
