"""The one table of units, for worksheets, the API, spreadsheets and AGS.

Factors are the exact definitions, held as fractions. A unit weight is a density times 9.81, so the two are one kind.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Context, Decimal
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache


class Kind(StrEnum):
    MASS = "mass"
    LENGTH = "length"
    AREA = "area"
    VOLUME = "volume"
    FORCE = "force"
    STRESS = "stress"
    DENSITY = "density"
    TIME = "time"
    TEMPERATURE = "temperature"
    ANGLE = "angle"
    PERCENTAGE = "percentage"
    DIVISIONS = "dial reading"
    RING_FACTOR = "ring factor"
    DIAL_FACTOR = "dial factor"
    SPEED = "speed"
    CONSOLIDATION = "coefficient of consolidation"
    COMPRESSIBILITY = "compressibility"
    TORQUE = "torque"


_FIGURES = Context(prec=28)


@dataclass(frozen=True)
class Unit:
    symbol: str  # as it is printed
    kind: Kind
    size: Fraction  # in the SI unit of its kind
    zero: Fraction = Fraction(0)  # what it reads at 0 °C

    def to(self, other: "Unit", value: Decimal) -> Decimal:
        """A value in this unit, in the other: exact, or to 28 figures where the decimal never ends."""
        if other.kind != self.kind:
            raise ValueError(f"{self.symbol} is a unit of {self.kind}, and {other.symbol} of {other.kind}.")
        if (other.size, other.zero) == (self.size, self.zero):
            return value
        exact = (Fraction(value) - self.zero) * self.size / other.size + other.zero
        return _FIGURES.divide(exact.numerator, exact.denominator)


_POUND = Fraction("0.45359237")
_INCH = Fraction("0.0254")
_FOOT = 12 * _INCH
_KGF = Fraction("9.80665")
_LBF = _POUND * _KGF
_GRAVITY = Fraction("9.81")
_DAY = 86400
_MILLI = Fraction(1, 1000)
_CENTI = Fraction(1, 100)

# Kind: each unit's symbol, size, and other spellings.
_Rows = list[tuple[str, Fraction | int, str]]
_SIMPLE: dict[Kind, _Rows] = {
    Kind.MASS: [
        ("g", _MILLI, "gm gms gr grs grm grms gram grams gramme grammes gramos"),
        ("kg", 1, "kgs kilo kilos kilogram kilograms kilogramme kilogrammes"),
        ("mg", _MILLI**2, "milligram milligrams"),
        ("Mg", 1000, "t tonne tonnes"),
        ("lb", _POUND, "lbs lbm pound pounds"),
        ("oz", _POUND / 16, "ounce ounces"),
    ],
    Kind.LENGTH: [
        ("m", 1, "metre metres meter meters mtr mtrs metros"),
        ("cm", _CENTI, "cms centimetre centimetres centimeter centimeters"),
        ("mm", _MILLI, "millimetre millimetres millimeter millimeters"),
        ("µm", _MILLI**2, "µ um u mic micron microns micrometre micrometres micrometer micrometers"),
        ("km", 1000, "kms kilometre kilometres kilometer kilometers"),
        ("in", _INCH, "ins inch inches \" ” '' ′′"),
        ("ft", _FOOT, "foot feet ' ’ ′"),
        ("yd", 3 * _FOOT, "yds yard yards"),
    ],
    Kind.FORCE: [
        ("N", 1, "newton newtons"),
        ("kN", 1000, "kilonewton kilonewtons"),
        ("MN", 10**6, ""),
        ("kgf", _KGF, "kg-f kp kg kgs"),
        ("gf", _KGF / 1000, "g gm"),
        ("tf", _KGF * 1000, "t tonne tonnes"),
        ("lbf", _LBF, "lb-f lb lbs pound pounds"),
        ("kip", _LBF * 1000, "kips"),
    ],
    Kind.TIME: [
        ("s", 1, "sec secs second seconds"),
        ("min", 60, "mins minute minutes"),
        ("h", 3600, "hr hrs hour hours"),
        ("days", _DAY, "d day"),
        ("yr", 365 * _DAY, "y yrs year years"),
    ],
    Kind.VOLUME: [
        ("cm³", _CENTI**3, "cc ml millilitre millilitres milliliter milliliters"),
        ("l", _MILLI, "lt ltr litre litres liter liters dm3"),
        ("ft³", _FOOT**3, "cft cf"),
    ],
    Kind.STRESS: [
        ("Pa", 1, ""),
        ("kPa", 1000, ""),
        ("MPa", 10**6, ""),
        ("bar", 10**5, ""),
        ("kg/cm²", _KGF / _CENTI**2, "ksc"),
        ("psi", _LBF / _INCH**2, ""),
        ("psf", _LBF / _FOOT**2, ""),
        ("ksf", 1000 * _LBF / _FOOT**2, ""),
        ("tsf", 2000 * _LBF / _FOOT**2, "ton/ft2 tons/ft2 t/ft2"),  # the US short ton
    ],
    Kind.TORQUE: [
        ("N·mm", _MILLI, "nmm n-mm"),
        ("N·m", 1, "nm n-m"),
        ("kgf·cm", _KGF * _CENTI, "kgfcm kgf-cm kgcm kg-cm kg·cm"),
        ("lbf·in", _LBF * _INCH, "lbfin lbf-in in-lb inlb lb-in"),
    ],
    Kind.DENSITY: [("pcf", _POUND / _FOOT**3, "lbf/ft3")],
    Kind.TEMPERATURE: [("°C", 1, "c ° degc degreec degreesc celsius centigrade oc")],
    Kind.ANGLE: [("°", 1, "deg degs degree degrees")],
    Kind.PERCENTAGE: [("%", 1, "pct percent percentage pc"), ("fraction", 100, "g/g")],
    Kind.DIVISIONS: [("div", 1, "divs divn division divisions")],
}
_FAHRENHEIT = Unit("°F", Kind.TEMPERATURE, Fraction(5, 9), Fraction(32))

# One kind over another: the kind that results, and the factor to its SI unit. The first that fits is the usual meaning.
_RATIOS: list[tuple[Kind, Kind, Kind, Fraction | int]] = [
    (Kind.MASS, Kind.VOLUME, Kind.DENSITY, 1),
    (Kind.FORCE, Kind.VOLUME, Kind.DENSITY, 1 / _GRAVITY),
    (Kind.FORCE, Kind.AREA, Kind.STRESS, 1),
    (Kind.FORCE, Kind.DIVISIONS, Kind.RING_FACTOR, 1),
    (Kind.LENGTH, Kind.DIVISIONS, Kind.DIAL_FACTOR, 1),
    (Kind.LENGTH, Kind.TIME, Kind.SPEED, 1),
    (Kind.AREA, Kind.TIME, Kind.CONSOLIDATION, 1),
    (Kind.AREA, Kind.FORCE, Kind.COMPRESSIBILITY, 1),
]

_OFFERED = {
    Kind.MASS: "g kg mg lb oz",
    Kind.LENGTH: "m cm mm µm km ft in",
    Kind.AREA: "mm² cm² m² in² ft²",
    Kind.VOLUME: "cm³ mm³ l m³ in³ ft³",
    Kind.FORCE: "N kN kgf lbf",
    Kind.STRESS: "kPa MPa kg/cm² t/m² psi psf ksf tsf",
    Kind.DENSITY: "g/cm³ kg/m³ kN/m³ pcf",
    Kind.TIME: "s min h days",
    Kind.TEMPERATURE: "°C °F",
    Kind.PERCENTAGE: "% fraction",
    Kind.SPEED: "m/s cm/s mm/min",
    Kind.RING_FACTOR: "N/div kN/div kgf/div lbf/div",
}


def _plain(spelling: str) -> str:
    text = unicodedata.normalize("NFKC", spelling.replace("º", "°").replace("˚", "°")).strip()
    # Only its capital tells a megagram from a milligram, and no soil's density is in mg/m³.
    text = "t" if text == "Mg" else text.casefold()
    text = re.sub(r"[\s.^]", "", re.sub(r"\bper\b(?! ?cent)", "/", text))
    text = re.sub(r"(?:^|(?<=/))(?:square|sq)([a-z]+)", r"\g<1>2", text)
    text = re.sub(r"(?:^|(?<=/))(?:cubic|cu)([a-z]+)", r"\g<1>3", text)
    return re.sub(r"^mg/m3$", "t/m3", text)


def _listed() -> Iterator[tuple[Unit, list[str]]]:
    for kind, rows in _SIMPLE.items():
        for symbol, size, others in rows:
            yield Unit(symbol, kind, Fraction(size)), [symbol, *others.split()]
    yield _FAHRENHEIT, ["°F", "f", "degf", "degreef", "degreesf", "fahrenheit"]
    for symbol, size, others in _SIMPLE[Kind.LENGTH]:
        words = [word for word in (symbol, *others.split()) if word.isalpha() and word != "u"]
        yield Unit(f"{symbol}²", Kind.AREA, Fraction(size) ** 2), [f"{word}2" for word in words]
        yield Unit(f"{symbol}³", Kind.VOLUME, Fraction(size) ** 3), [f"{word}3" for word in words]


def _by_spelling() -> dict[str, list[Unit]]:
    units: dict[str, list[Unit]] = {}
    for unit, spellings in _listed():
        for spelling in spellings:
            units.setdefault(_plain(spelling), []).append(unit)
    units["°"].reverse()  # alone, it is an angle before it is a temperature
    return units


_BY_SPELLING = _by_spelling()


@lru_cache(maxsize=1024)
def _meanings(spelling: str) -> tuple[Unit, ...]:
    text = _plain(spelling)
    if text in _BY_SPELLING:
        return tuple(_BY_SPELLING[text])
    above, _, below = text.partition("/")
    if above == "1":
        stresses = [unit for unit in _BY_SPELLING.get(below, ()) if unit.kind == Kind.STRESS]
        return tuple(Unit(f"1/{unit.symbol}", Kind.COMPRESSIBILITY, 1 / unit.size) for unit in stresses)
    return tuple(
        Unit(f"{upper.symbol}/{lower.symbol}", kind, upper.size / lower.size * factor)
        for upper_kind, lower_kind, kind, factor in _RATIOS
        for upper in _BY_SPELLING.get(above, ())
        for lower in _BY_SPELLING.get(below, ())
        if (upper.kind, lower.kind) == (upper_kind, lower_kind)
    )


def find_unit(spelling: str, kind: Kind | None = None) -> Unit | None:
    """The unit however it is spelt, or None. The kind settles a spelling with two meanings: on a load, kg is kgf."""
    if len(spelling) > 40:
        return None
    return next((unit for unit in _meanings(spelling) if kind in (None, unit.kind)), None)


def usual_units(spelling: str) -> list[str]:
    """The symbols to offer in place of this unit, its own first."""
    unit = find_unit(spelling)
    others = _OFFERED.get(unit.kind, "").split() if unit else []
    return list(dict.fromkeys([spelling, *others])) if spelling else []


def can_convert(spelling: str, wanted: str) -> bool:
    target = find_unit(wanted)
    if target is None:
        return _plain(spelling) == _plain(wanted)
    return find_unit(spelling, target.kind) is not None


def convert(value: Decimal, spelling: str, wanted: str) -> Decimal:
    """`convert(Decimal(5), "ft", "m")` is 1.524. Raise ValueError for an unknown unit, or one of another kind."""
    target = find_unit(wanted)
    source = find_unit(spelling, target.kind) if target else None
    if source and target:
        return source.to(target, value)
    if _plain(spelling) == _plain(wanted):
        return value
    if other := find_unit(spelling):
        raise ValueError(f"{spelling} is a unit of {other.kind}, and cannot be turned into {wanted}.")
    raise ValueError(f"SoilBench does not know the unit “{spelling[:40]}”.")
