"""What real soils and real apparatus give, and the slip that most likely lies behind anything else."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from soilcalc.numbers import plain, settle

DECIMAL_POINT = "Has a decimal point slipped?"
IN_KG = "Were these masses in kg?"
FRACTION = "Was a fraction typed for a percentage?"
TIN_MASSES = "Were two masses swapped, or has a decimal point slipped?"
MASS_OR_VOLUME = "Has a decimal point slipped in a mass or the volume?"
MM_FOR_CM = "Was it in mm?"
CM_FOR_MM = "Was it in cm or inches?"


@dataclass(frozen=True)
class Believable:
    """A range, ends included. Outside it a value is still used, and gets `unusual_value`."""

    low: float | None = None
    high: float | None = None
    if_low: str = DECIMAL_POINT
    if_high: str = DECIMAL_POINT
    or_zero: bool = False
    low_of_largest: bool = False  # for a column that may run down to nothing: only its largest must reach `low`
    times_apart: float | None = None  # for repeats of one measurement: how many times one may be another

    def doubt(self, label: str, values: Sequence[Decimal], unit: str) -> str | None:
        """What to say of one value, or of a column of them; None when all is well."""
        sizes = [float(settle(value)) for value in values if value or not self.or_zero]
        if not sizes:
            return None
        largest = max(sizes)
        smallest = largest if self.low_of_largest else min(sizes)
        if self.high is not None and largest > self.high:
            return f"{label} is {_show(largest, unit)}; over {_show(self.high, unit)} is unusual. {self.if_high}"
        if self.low is not None and smallest < self.low:
            return f"{label} is {_show(smallest, unit)}; under {_show(self.low, unit)} is unusual. {self.if_low}"
        # The extra unit spares values near nothing, whose ratio means little.
        if self.times_apart and largest > self.times_apart * smallest + 1:
            return f"{label} runs from {_show(smallest, unit)} to {_show(largest, unit)} in one test. {self.if_high}"
        return None

    def __str__(self) -> str:
        parts = []
        if self.low is not None:
            which = "all under" if self.low_of_largest else "under"
            zero = ", unless 0" if self.or_zero else ""
            parts.append(f"{which} {plain(self.low)}{zero}: {self.if_low}")
        if self.high is not None:
            parts.append(f"over {plain(self.high)}: {self.if_high}")
        if self.times_apart:
            parts.append(f"one row over {plain(self.times_apart)} times another: {self.if_high}")
        return "<br>".join(parts)


def _show(value: float, unit: str) -> str:
    return f"{plain(float(f'{value:.4g}'))} {unit}".strip()


# The ranges that several methods share. Peat sets the wet and light ends, and bentonite the limits.
WATER = Believable(high=1500, if_high=TIN_MASSES)
REPEATED_WATER = Believable(high=1500, if_high=TIN_MASSES, times_apart=1.8)
TYPED_WATER = Believable(0.5, 1500, FRACTION, or_zero=True)
LIQUID_LIMIT = Believable(10, 1000, f"{FRACTION} {TIN_MASSES}", TIN_MASSES)
PLASTIC_LIMIT = Believable(5, 600, f"{FRACTION} {TIN_MASSES}", TIN_MASSES)
BULK_DENSITY = Believable(1, 2.6, f"{IN_KG} Or is a volume or a size too large?", MASS_OR_VOLUME)
DRY_DENSITY = Believable(0.06, 2.6, f"{IN_KG} Or is the water content too high?", MASS_OR_VOLUME)
COMPACTED_DENSITY = Believable(0.5, 2.6, f"{IN_KG} {DECIMAL_POINT}", MASS_OR_VOLUME)
MOULD_VOLUME = Believable(50, 15000, "Was it in litres?", "Was it in mm³?")
EFFECTIVE_DEPTH = Believable(3, 30, if_high=MM_FOR_CM)
