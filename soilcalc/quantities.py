"""The kinds of value that a reading can be, each with its unit and possible range."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

from pydantic_core import CoreSchema, core_schema

from soilcalc.believable import FRACTION, TYPED_WATER, Believable
from soilcalc.errors import Json
from soilcalc.numbers import parse_number, plain
from soilcalc.sieves import parse_size_mm

_TICKS = {"true": True, "yes": True, "y": True, "on": True, "1": True, "x": True}
_TICKS |= {"false": False, "no": False, "n": False, "off": False, "0": False}


@dataclass(frozen=True)
class Quantity:
    """`least` and `most` are possible values; `above` and `below` are not."""

    unit: str = ""
    least: float | None = None
    above: float | None = None
    most: float | None = None
    below: float | None = None
    whole: bool = False
    parse: Callable[[object, str], Decimal] = parse_number
    believable: Believable | None = None  # unless the reading has a range of its own

    def read(self, value: object) -> Decimal:
        number = self.parse(value, self.unit)
        size = float(number)
        if self.least is not None and size < self.least:
            raise ValueError(f"Cannot be less than {self.show(self.least)}." if self.least else "Cannot be negative.")
        if self.above is not None and size <= self.above:
            raise ValueError(f"Must be more than {self.show(self.above)}.")
        if self.most is not None and size > self.most:
            raise ValueError(f"Cannot be more than {self.show(self.most)}.")
        if self.below is not None and size >= self.below:
            raise ValueError(f"Must be less than {self.show(self.below)}.")
        if self.whole and number != number.to_integral_value():
            raise ValueError("Must be a whole number.")
        return number

    def show(self, value: Decimal | float) -> str:
        return f"{plain(value)} {self.unit}".strip()

    def bounds(self) -> Json:
        bounds = {
            "minimum": self.least,
            "exclusiveMinimum": self.above,
            "maximum": self.most,
            "exclusiveMaximum": self.below,
        }
        return {name: bound for name, bound in bounds.items() if bound is not None}

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Json:
        return {"type": ["number", "string"], **self.bounds(), **({"x-unit": self.unit} if self.unit else {})}


def read_tick(value: object) -> bool:
    tick = _TICKS.get(str(value).strip().lower())
    if tick is None:
        raise ValueError("Answer yes or no.")
    return tick


_STRESS = Believable(high=20_000, if_high="Was it in Pa or psf?")

Mass = Annotated[Decimal, Quantity("g", least=0)]
SoilMass = Annotated[Decimal, Quantity("g", above=0)]
Volume = Annotated[Decimal, Quantity("cm³", above=0)]
VolumeOrNil = Annotated[Decimal, Quantity("cm³", least=0)]
AreaCm2 = Annotated[Decimal, Quantity("cm²", above=0)]
LengthCm = Annotated[Decimal, Quantity("cm", above=0)]
LengthMm = Annotated[Decimal, Quantity("mm", above=0)]
Movement = Annotated[Decimal, Quantity("mm", least=0)]
GrainSize = Annotated[
    Decimal,
    Quantity(
        "mm", above=0, most=2000, parse=parse_size_mm, believable=Believable(0.0001, 400, if_high="Was it in microns?")
    ),
]
Density = Annotated[Decimal, Quantity("g/cm³", above=0, most=6)]
UnitWeight = Annotated[Decimal, Quantity("kN/m³", above=0, most=60)]
SpecificGravity = Annotated[Decimal, Quantity(above=1, most=6, believable=Believable(1.3, 4))]
Temperature = Annotated[
    Decimal, Quantity("°C", least=0, most=60, believable=Believable(5, 45, if_high="Was it in °F?"))
]
Minutes = Annotated[
    Decimal, Quantity("min", above=0, believable=Believable(0.15, 4500, "Was it in hours?", "Was it in seconds?"))
]
Days = Annotated[Decimal, Quantity("days", least=0)]
WaterContent = Annotated[Decimal, Quantity("%", least=0, most=10000, believable=TYPED_WATER)]
Limit = Annotated[Decimal, Quantity("%", above=0, most=10000, believable=Believable(5, 1000, FRACTION))]
Share = Annotated[Decimal, Quantity("%", least=0, most=100)]
Ratio = Annotated[Decimal, Quantity(above=0)]
Stress = Annotated[Decimal, Quantity("kPa", above=0, believable=_STRESS)]
StressOrNil = Annotated[Decimal, Quantity("kPa", least=0, believable=_STRESS)]
Force = Annotated[Decimal, Quantity("N", above=0)]
ForceOrNil = Annotated[Decimal, Quantity("N", least=0)]
SignedMm = Annotated[Decimal, Quantity("mm")]
Count = Annotated[Decimal, Quantity(above=0, most=1000, whole=True)]
Divisions = Annotated[Decimal, Quantity("div", least=0)]
RingFactor = Annotated[
    Decimal, Quantity("N/div", above=0, believable=Believable(0.05, 500, "Was it in kN or kgf for each division?"))
]
