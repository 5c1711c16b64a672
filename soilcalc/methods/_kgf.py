"""Stresses in kgf/cm², which IS certificates print beside kPa."""

from decimal import Decimal

from soilcalc.method import Run
from soilcalc.rounding import HUNDREDTH, Rounding
from soilcalc.standards import Standard

KPA_IN_A_KGF_CM2 = Decimal("98.0665")


def print_in_kgf(key: str, stress_kpa: Decimal | float | None, run: Run, rounding: Rounding = HUNDREDTH) -> None:
    if run.standard is Standard.IS and stress_kpa is not None:
        stress = rounding(Decimal(str(stress_kpa)) / KPA_IN_A_KGF_CM2, run.standard)
        run.report_as(f"{key}_band", f"{stress:f} kgf/cm²")
