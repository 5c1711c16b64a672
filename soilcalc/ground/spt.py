"""The standard penetration test (IS 2131, ASTM D1586).

A drive of 150 mm is written `12`; as two of 75 mm, `5+7`; and where it stopped short, `50/75` or `20+30/40`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from soilcalc.ground.record import PenetrationTest
from soilcalc.numbers import is_bare, log10, parse_number
from soilcalc.rounding import WHOLE
from soilcalc.standards import Standard

DRIVE_MM, HALF_DRIVE_MM, TEST_DRIVE_MM = 150, 75, 300
KPA_PER_KGF_CM2 = Decimal("98.0665")
MOST_OVERBURDEN_KPA = 20 * KPA_PER_KGF_CM2  # where the factor for it falls to nothing
REFUSAL = "R"
_MM_PER_INCH = Decimal("25.4")
_NOMINAL_INCHES = {HALF_DRIVE_MM: 3, DRIVE_MM: 6, TEST_DRIVE_MM: 12}  # ASTM D1586 takes these as equal
_BLOWS = re.compile(r"(\d{1,3})(?:\.0+)?(?:\s*(?:blows)?\s*(?:/|for)\s*(\d.*))?")
_REFUSED = re.compile(r"r|ref\.?|refusal|refused|rebound")
_NOT_DRIVEN = re.compile(r"[-–—]*")
_UNDER_ITS_OWN_WEIGHT = ("woh", "wor", "wh", "wr")


@dataclass(frozen=True)
class Increment:
    blows: int
    penetration_mm: int


@dataclass(frozen=True)
class Count:
    """What a test came to. A refusal may lack its penetration, or its blows too."""

    blows: int | None = None
    increments_mm: tuple[int, ...] = ()
    is_in_seating: bool = False

    @property
    def penetration_mm(self) -> int | None:
        return sum(self.increments_mm) if self.increments_mm else None

    @property
    def n(self) -> int | None:
        """None for a refusal, which is never extrapolated."""
        is_whole = not self.is_in_seating and sum(self.increments_mm) >= TEST_DRIVE_MM
        return self.blows if is_whole else None

    def text(self, unit: str = "mm") -> str:
        if self.n is not None:
            return str(self.n)
        if not self.increments_mm:
            return "Refusal" if self.blows is None else f">{self.blows}"
        seating = " (seating)" if self.is_in_seating else ""
        return f"{self.blows}/{_length(self.increments_mm, unit)} {unit}{seating}"


def _length(increments_mm: Sequence[int], unit: str) -> str:
    if unit == "mm":
        return str(sum(increments_mm))
    inches = sum(_NOMINAL_INCHES.get(length) or length / _MM_PER_INCH for length in increments_mm)
    return f"{inches:.1f}".removesuffix(".0")


def penetration_mm(text: str, unit: str) -> int:
    """`unit` is that of a bare number."""
    typed = f"{text} {unit}" if is_bare(text) else text
    length_mm = parse_number(typed, "mm")
    if is_bare(text) and unit == "mm" and length_mm % 1:
        raise ValueError(f"Is {text} in centimetres? Write {text} cm, or give whole millimetres.")
    if length_mm > 2 * TEST_DRIVE_MM:
        raise ValueError(f"A penetration of {text} is longer than the whole test.")
    nominal = {inches * _MM_PER_INCH: length for length, inches in _NOMINAL_INCHES.items()}
    return nominal.get(length_mm) or int(WHOLE(length_mm, Standard.BS))


def read_drive(text: str, unit: str = "mm") -> tuple[Increment, ...]:
    """`unit` is that of a penetration that names none. Raise ValueError in a technician's words."""
    plain = text.strip().lower()
    if _NOT_DRIVEN.fullmatch(plain) or _REFUSED.fullmatch(plain):
        return ()
    parts = [part.strip() for part in plain.split("+")]
    usual_mm = DRIVE_MM if len(parts) == 1 else HALF_DRIVE_MM
    increments = []
    for part in parts:
        match = _BLOWS.fullmatch("0" if part in _UNDER_ITS_OWN_WEIGHT else part)
        if match is None or len(parts) > 2:
            short = "50/75" if unit == "mm" else "50/3"
            raise ValueError(f"“{text[:40]}” is not a count of blows. Write 12, or {short} if the drive stopped short.")
        increments.append(Increment(int(match[1]), penetration_mm(match[2], unit) if match[2] else usual_mm))
    return tuple(increments)


def write_drive(increments: Sequence[Increment], unit: str = "mm") -> str:
    usual_mm = DRIVE_MM if len(increments) == 1 else HALF_DRIVE_MM
    return "+".join(_written(increment, usual_mm, unit) for increment in increments)


def _written(increment: Increment, usual_mm: int, unit: str) -> str:
    if increment.penetration_mm == usual_mm:
        return str(increment.blows)
    return f"{increment.blows}/{_length([increment.penetration_mm], unit)}"


def read_count(text: str, unit: str = "mm") -> Count | None:
    """An N that is given without its drives: `23`, `50/75`, `>50` or `R`."""
    plain = re.sub(r"^n\s*=?\s*(?=[\d>])", "", text.strip().lower())
    if _NOT_DRIVEN.fullmatch(plain):
        return None
    if _REFUSED.fullmatch(plain):
        return Count()
    if bound := re.fullmatch(r"[>≥]\s*(\d{1,3})|(\d{1,3})\s*\+", plain):
        return Count(int(bound[1] or bound[2]))
    match = _BLOWS.fullmatch("0" if plain in _UNDER_ITS_OWN_WEIGHT else plain)
    if match is None:
        short = "50/75" if unit == "mm" else "50/3"
        raise ValueError(f"“{text[:40]}” is not an N value. Write 23; or, for a refusal, {short}, >50 or R.")
    length_mm = penetration_mm(match[2], unit) if match[2] else TEST_DRIVE_MM
    if length_mm > TEST_DRIVE_MM:
        raise ValueError(f"“{text[:40]}” is longer than the test drive. Leave the seating drive out.")
    return Count(int(match[1]), (length_mm,))


def write_count(count: Count | None, unit: str = "mm") -> str:
    if count is None:
        return ""
    return REFUSAL if count.blows is None else count.text(unit).removesuffix(f" {unit}")


def counted(test: PenetrationTest) -> Count | None:
    """From the drives alone."""
    test_drive = read_drive(test.second) + read_drive(test.third)
    increments = test_drive or read_drive(test.seating)
    if not increments:
        return None
    blows = sum(increment.blows for increment in increments)
    return Count(blows, tuple(increment.penetration_mm for increment in increments), is_in_seating=not test_drive)


def count_of(test: PenetrationTest) -> Count:
    """The drives where the test drive is given, and otherwise what is stated."""
    from_drives, stated = counted(test), read_count(test.stated_n)
    if from_drives and from_drives.is_in_seating and stated and _tells_of_a_test_drive(stated, from_drives):
        return stated
    return from_drives or stated or Count()


def _tells_of_a_test_drive(stated: Count, seating: Count) -> bool:
    is_seated = sum(seating.increments_mm) >= DRIVE_MM
    return is_seated and bool(stated.increments_mm)


def disagreement(test: PenetrationTest, unit: str = "mm") -> str:
    """How the stated N differs from the blows, if it does."""
    count, stated = count_of(test), read_count(test.stated_n)
    if stated is None or stated.blows is None or stated == count:
        return ""
    if not stated.increments_mm:
        agrees = count.n is None or count.n >= stated.blows
    elif stated.n is not None:
        agrees = stated.blows == count.blows  # the blows of a refusal are often put down as its N
    else:
        agrees = (stated.blows, stated.penetration_mm) == (count.blows, count.penetration_mm)
    return "" if agrees else f"N is given as {stated.text(unit)}, but the blows make {count.text(unit)}."


def n60(test: PenetrationTest, standard: Standard) -> int | None:
    n = count_of(test).n
    if n is None or test.energy_ratio_pct is None:
        return None
    return int(WHOLE(n * test.energy_ratio_pct / 60, standard))


def corrected_n(test: PenetrationTest) -> int | None:
    """N′ of IS 2131, for cohesionless soil: corrected for overburden, and then for dilatancy."""
    n = count_of(test).n
    if n is None or test.overburden_kpa is None or test.overburden_kpa >= MOST_OVERBURDEN_KPA:
        return None
    factor = Decimal(2)
    if test.overburden_kpa > 0:
        factor = min(Decimal("0.77") * log10(MOST_OVERBURDEN_KPA / test.overburden_kpa), factor)
    corrected = n * factor
    if test.is_fine_under_water and corrected > 15:
        corrected = 15 + (corrected - 15) / 2
    return int(WHOLE(corrected, Standard.IS))


def blows_text(test: PenetrationTest, unit: str = "mm") -> str:
    """As a log prints them: the seating drive, a stroke, then the test drive."""

    def listed(*drives: str) -> str:
        parts = [part for drive in drives for part in write_drive(read_drive(drive), unit).split("+") if part]
        return ", ".join(f"{part.replace('/', ' for ')} {unit}" if "/" in part else part for part in parts)

    seating, test_drive = listed(test.seating), listed(test.second, test.third)
    return f"{seating or '–'} / {test_drive}" if test_drive else seating
