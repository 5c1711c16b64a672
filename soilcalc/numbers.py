"""Numbers as people and balances type them, and the little arithmetic that methods share."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal
from itertools import pairwise

from soilcalc.units import can_convert, convert, find_unit

LARGEST = Decimal("1e9")
FINEST = Decimal("1e-9")
PI = Decimal(repr(math.pi))

_TYPED = re.compile(r"(?P<sign>[-+]?)\s*(?P<digits>[.,]?\d[\d.,]*)(?P<exponent>[eE][-+]?\d{1,3})?\s*(?P<unit>\D.*)?")
_SPACED_GROUPS = re.compile(r"(?P<whole>[-+]?[1-9]\d{0,2}([ \xa0\u202f\u2009'’]\d{3})+)(?P<part>[.,]\d+)?(?![\d.,])")
_FEET_AND_INCHES = re.compile(r"(\d+)\s*(?:ft\.?|feet|['’′])[\s-]*(\d+(?:\.\d+)?)\s*(?:in\.?|inch|inches|[\"”″]|'')")
_EITHER = re.compile(r"[1-9]\d{0,2},\d{3}")
_COMMA_GROUPS = re.compile(r"[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?")  # 1,234.5 and the Indian 1,23,456
_POINT_GROUPS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+,\d+")
_TIMES_TEN = re.compile(r"\s*[x×*]\s*10\s*\^?\s*(?=-\d)")
_PLAIN = re.compile(r"\d*[.,]?\d*")
_TWELVE_FIGURES = Context(prec=12)


def plain_unit(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).casefold().replace(" ", "").rstrip(".")


def same_unit(typed: str, unit: str) -> bool:
    """True for two spellings of one unit, such as gm/cc and Mg/m³."""
    return can_convert(typed, unit) and convert(Decimal(1), typed, unit) == 1


def parse_number(value: object, unit: str = "") -> Decimal:
    """Read `30.32`, `30,32` or ` 30.32 g`, keeping trailing zeros, and turn `0.03032 kg` into the unit wanted.

    Raise ValueError in a technician's words.
    """
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise ValueError("Enter a number.")
    number = _from_text(value, unit) if isinstance(value, str) else Decimal(str(value))
    if not number.is_finite():
        raise ValueError("Enter a number.")
    if number.copy_abs() > LARGEST:
        raise ValueError("This number is too large to be a reading.")
    if int(number.as_tuple().exponent) < -9:
        number = _without_noise(number)
    return number if number else number.copy_abs()


def parse_fine_number(value: object, unit: str = "") -> Decimal:
    """As `parse_number`, for a permeability: 5e-11 is a value, and not a float's noise."""
    if not isinstance(value, str):
        return parse_number(value, unit)
    number = _from_text(_TIMES_TEN.sub("e", unicodedata.normalize("NFKC", value).replace("−", "-")), unit)
    if number.copy_abs() > LARGEST:
        raise ValueError("This number is too large to be a reading.")
    return settle(number) if number.copy_abs() >= FINEST**2 else Decimal(0)


def is_bare(text: str) -> bool:
    """True for a number with no unit after it."""
    match = _TYPED.fullmatch(_without_spaces(text.strip().replace("−", "-")))
    return match is not None and not match["unit"]


def _without_noise(number: Decimal) -> Decimal:
    """Twelve figures, which no instrument outdoes. What is smaller than any reading is zero."""
    if number.copy_abs() < FINEST:
        return Decimal(0)
    return Decimal(f"{settle(number).normalize():f}")


def _from_text(text: str, unit: str) -> Decimal:
    shown = text.strip()[:40]
    if len(text) >= 80:
        raise ValueError(f"“{shown}” is not a number.")
    text = _without_spaces(text.strip().replace("−", "-"))
    if length := _FEET_AND_INCHES.fullmatch(text):
        text = f"{12 * int(length[1]) + Decimal(length[2])} in"
    match = _TYPED.fullmatch(text)
    if not match:
        raise ValueError(f"“{shown}” is not a number.")
    typed_unit = match["unit"]
    if typed_unit and not can_convert(typed_unit, unit):
        wanted = f"a number in {unit}" if unit else "a plain number"
        other = find_unit(typed_unit)
        cause = f": {typed_unit} is a unit of {other.kind}" if other and unit else ""
        raise ValueError(f"“{shown}” is not {wanted}{cause}.")
    number = _from_digits(match, shown)
    return convert(number, typed_unit, unit) if typed_unit else number


def _without_spaces(text: str) -> str:
    """`2 000,0`: where spaces group the thousands, the other mark can only be the decimal one."""
    match = _SPACED_GROUPS.match(text)
    if not match:
        return text
    return re.sub(r"[^-\d]", "", match["whole"]) + (match["part"] or "").replace(",", ".") + text[match.end() :]


def _from_digits(match: re.Match[str], shown: str) -> Decimal:
    digits = "".join(str(unicodedata.decimal(character, character)) for character in match["digits"])
    if _EITHER.fullmatch(digits):
        raise ValueError(
            f"Is {digits} meant as {digits.replace(',', '.')} or {digits.replace(',', '')}? Type the one you mean."
        )
    if _COMMA_GROUPS.fullmatch(digits):
        digits = digits.replace(",", "")
    elif _POINT_GROUPS.fullmatch(digits):
        digits = digits.replace(".", "")
    if not _PLAIN.fullmatch(digits):
        raise ValueError(f"“{shown}” is not a number.")
    return Decimal(match["sign"] + digits.replace(",", ".") + (match["exponent"] or ""))


def settle(value: Decimal | float | str) -> Decimal:
    """Drop the noise past twelve figures, so that a recurring decimal or a logarithm cannot tip a boundary."""
    return _TWELVE_FIGURES.create_decimal(str(value))


def plain(value: Decimal | float) -> str:
    """A number for a message: no exponent, no trailing zeros, at most six figures."""
    return f"{Decimal(f'{value:.6g}').normalize():f}"


def log10(value: Decimal | int) -> Decimal:
    return Decimal(repr(math.log10(value)))


def mean(values: Iterable[Decimal]) -> Decimal:
    numbers = list(values)
    return sum(numbers, Decimal(0)) / len(numbers)


def spread(values: Sequence[Decimal]) -> Decimal:
    return settle(max(values) - min(values))


def circle_area(diameter: Decimal) -> Decimal:
    return PI * diameter * diameter / 4


def fit_line(xs: Sequence[Decimal], ys: Sequence[Decimal]) -> tuple[Decimal, Decimal]:
    """Intercept and slope of the least-squares line of y on x."""
    x_mean, y_mean = mean(xs), mean(ys)
    products = sum(((x - x_mean) * (y - y_mean) for x, y in zip(xs, ys, strict=True)), Decimal(0))
    slope = products / sum((x - x_mean) ** 2 for x in xs)
    return y_mean - slope * x_mean, slope


def along(first: tuple[Decimal, Decimal], second: tuple[Decimal, Decimal], x: Decimal) -> Decimal:
    """The value at x on the straight line through two points."""
    return first[1] + (second[1] - first[1]) * (x - first[0]) / (second[0] - first[0])


def interpolate(points: Sequence[tuple[Decimal, Decimal]], x: Decimal) -> Decimal | None:
    """Straight-line interpolation between points in rising order of x; None outside them."""
    return next((along(first, second, x) for first, second in pairwise(points) if first[0] <= x <= second[0]), None)
