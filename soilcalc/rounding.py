"""How a result becomes the text that is printed: rounded once, in decimal arithmetic."""

from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal
from typing import Protocol

from soilcalc.numbers import settle
from soilcalc.standards import Standard


class Rounding(Protocol):
    def __call__(self, value: Decimal, standard: Standard) -> Decimal: ...


def round_to(value: Decimal, step: Decimal, standard: Standard) -> Decimal:
    """The nearest multiple of `step`: ties to even under IS (IS 2), away from zero otherwise."""
    ties = ROUND_HALF_EVEN if standard is Standard.IS else ROUND_HALF_UP
    steps = int((settle(value) / step).to_integral_value(ties))
    return steps * step


@dataclass(frozen=True)
class Step:
    step: str

    def __call__(self, value: Decimal, standard: Standard) -> Decimal:
        return round_to(value, Decimal(self.step), standard)

    def __str__(self) -> str:
        return "whole number" if self.step == "1" else f"to {self.step}"


@dataclass(frozen=True)
class Figures:
    figures: int

    def __call__(self, value: Decimal, standard: Standard) -> Decimal:
        if not value:
            return Decimal(0)
        rounded = round_to(value, self._step(settle(value)), standard)
        return rounded.quantize(self._step(rounded))  # 9.96 to two figures is 10, not 10.0

    def _step(self, value: Decimal) -> Decimal:
        return Decimal(1).scaleb(value.adjusted() - self.figures + 1)

    def __str__(self) -> str:
        return f"{self.figures} significant figures"


class Scientific(Figures):
    """Written as 4.0e-3."""

    def written(self, value: Decimal, standard: Standard) -> str:
        return f"{self(value, standard):.{self.figures - 1}e}".replace("e+", "e") if value else "0"

    def __str__(self) -> str:
        return f"{self.figures} significant figures, with a power of ten"


class UpTo(Figures):
    """Without the zeros that would only fill the figures out: 12.5, 25 and 1600."""

    def __call__(self, value: Decimal, standard: Standard) -> Decimal:
        return super().__call__(value, standard).normalize()

    def __str__(self) -> str:
        return f"up to {self.figures} significant figures"


@dataclass(frozen=True)
class UnderIS:
    rule: Rounding
    otherwise: Rounding

    def __call__(self, value: Decimal, standard: Standard) -> Decimal:
        return (self.rule if standard is Standard.IS else self.otherwise)(value, standard)

    def __str__(self) -> str:
        return f"IS: {self.rule}; otherwise {self.otherwise}"


class AsGiven:
    """For a value that was typed, or that is the difference of values already rounded."""

    def __call__(self, value: Decimal, standard: Standard) -> Decimal:
        return settle(value)

    def __str__(self) -> str:
        return "not rounded again"


WHOLE, TENTH, HUNDREDTH, THOUSANDTH = Step("1"), Step("0.1"), Step("0.01"), Step("0.001")
AS_GIVEN = AsGiven()
TWO_FIGURES = Figures(2)
POWER_OF_TEN = Scientific(2)
WATER_CONTENT = UnderIS(Figures(2), TENTH)


def rounded(value: Decimal | None, rounding: Rounding, standard: Standard) -> Decimal | None:
    return None if value is None else rounding(value, standard)
