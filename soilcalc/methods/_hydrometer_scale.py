"""A hydrometer's scale, on which 1.0165 and 16.5 are the same reading."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal

from soilcalc.errors import ReadingError
from soilcalc.quantities import Quantity

ScaleReading = Annotated[Decimal, Quantity(least=-10, most=100)]
Correction = Annotated[Decimal, Quantity("div", least=-20, most=20)]
Meniscus = Annotated[Decimal, Quantity("div", least=0, most=5)]
HydrometerType = Literal["density", "151H", "152H"]
HYDROMETER_TYPES = (("density", "Density scale (IS, BS)"), ("151H", "ASTM 151H"), ("152H", "ASTM 152H"))


def _could_be_density(value: Decimal) -> bool:
    return Decimal("0.99") <= value <= Decimal("1.07")


def is_surely_density(value: Decimal) -> bool:
    """No stem is read to a hundredth of a division."""
    return _could_be_density(value) and value != round(value, 1)


def written_as_density(values: Sequence[Decimal], hydrometer: str, name: str) -> bool:
    """Decided once for a whole table, since 1.0 alone could be either."""
    if hydrometer == "152H":
        for index, value in enumerate(values):
            if is_surely_density(value):
                message = "This is a density, but a 152H reads in g/L. Was the hydrometer a 151H?"
                raise ReadingError(f"{name}.{index}.reading", message)
        return False
    if all(map(_could_be_density, values)):
        return True
    for index, value in enumerate(values):
        if is_surely_density(value):
            message = "This is written as a density, and others in divisions. Write them all one way."
            raise ReadingError(f"{name}.{index}.reading", message)
    return False


def divisions(value: Decimal, as_density: bool) -> Decimal:
    return 1000 * (value - 1) if as_density and _could_be_density(value) else value


def correction_divisions(value: Decimal) -> Decimal:
    """A correction may be written as a density: 0.0005 is half a division, and so is 1.0005."""
    if abs(value) < Decimal("0.02"):
        return 1000 * value
    return divisions(value, as_density=value != round(value, 2))
