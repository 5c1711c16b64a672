"""What the classification systems work from, and what they answer."""

from dataclasses import dataclass, field
from decimal import Decimal

from soilcalc.curve import Curve
from soilcalc.errors import Json
from soilcalc.rounding import HUNDREDTH, TENTH, rounded
from soilcalc.standards import Standard

MISSING_TESTS = {
    "grading": "a sieve analysis",
    "atterberg_limits": "liquid and plastic limits",
    "d10": "a sedimentation test, for D10",
}


def a_line(liquid_limit_pct: Decimal) -> Decimal:
    return Decimal("0.73") * (liquid_limit_pct - 20)


def u_line(liquid_limit_pct: Decimal) -> Decimal:
    return Decimal("0.9") * (liquid_limit_pct - 8)


@dataclass(frozen=True)
class Grading:
    """Reported values, of the part without cobbles."""

    gravel_pct: Decimal | None = None
    sand_pct: Decimal | None = None
    fines_pct: Decimal | None = None
    cu: Decimal | None = None
    cc: Decimal | None = None
    passing_2mm_pct: Decimal | None = None
    passing_425um_pct: Decimal | None = None
    cobbles_pct: Decimal | None = None
    has_d10: bool = False
    most_gravel_pct: Decimal | None = None  # where gravel was not sieved out, but is surely less than the sand

    @classmethod
    def of(cls, whole: Curve, system: Standard, standard: Standard) -> "Grading":
        """At the sizes of `system`, rounded as `standard` rounds."""
        curve = whole.without_cobbles(system)
        if curve is None:
            return cls()
        fractions, coefficients = curve.fractions(system), curve.coefficients()
        return cls(
            gravel_pct=rounded(fractions["gravel_pct"], TENTH, standard),
            sand_pct=rounded(fractions["sand_pct"], TENTH, standard),
            fines_pct=rounded(fractions["fines_pct"], TENTH, standard),
            cu=rounded(coefficients["cu"], HUNDREDTH, standard),
            cc=rounded(coefficients["cc"], HUNDREDTH, standard),
            passing_2mm_pct=rounded(curve.passing_pct(Decimal(2)), TENTH, standard),
            passing_425um_pct=rounded(curve.passing_pct(Decimal("0.425")), TENTH, standard),
            cobbles_pct=rounded(whole.fractions(system)["cobbles_pct"], TENTH, standard),
            has_d10=coefficients["d10_mm"] is not None,
            most_gravel_pct=curve.most_gravel_pct(system),
        )


@dataclass(frozen=True)
class Fines:
    """Reported limits, and what was seen of the soil."""

    liquid_limit_pct: Decimal | None = None
    plastic_limit_pct: Decimal | None = None
    non_plastic: bool = False
    oven_dried_liquid_limit_pct: Decimal | None = None
    organic: bool = False
    peat: bool = False

    @property
    def plasticity_index(self) -> Decimal | None:
        """Zero for a non-plastic soil; None while a limit is untested."""
        if self.non_plastic:
            return Decimal(0)
        if self.liquid_limit_pct is None or self.plastic_limit_pct is None:
            return None
        return max(self.liquid_limit_pct - self.plastic_limit_pct, Decimal(0))


@dataclass
class Verdict:
    symbol: str | None = None
    name: str | None = None
    reasons: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)

    def because(self, reason: str) -> None:
        self.reasons.append(reason)

    def lacks(self, test: str, reason: str) -> "Verdict":
        if test not in self.missing:
            self.missing.append(test)
        self.because(reason)
        return self

    def is_(self, symbol: str, name: str) -> "Verdict":
        self.symbol, self.name = symbol, name[0].upper() + name[1:]
        return self

    def as_json(self) -> Json:
        return {"symbol": self.symbol, "name": self.name, "reasons": self.reasons, "missing": self.missing}
