"""Field tests judged together, by the rule of India's highway specification."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import stdev

from soilcalc.numbers import mean
from soilcalc.rounding import HUNDREDTH
from soilcalc.standards import Standard

RULE = "mean ≥ limit + (1.65 − 1.65 / √n) s"
_FACTOR = Decimal("1.65")


@dataclass(frozen=True)
class Spread:
    """Of reported values, and itself as printed, so that a reader can repeat the decision."""

    count: int
    mean: Decimal
    deviation: Decimal | None  # s, on n − 1; one test has none
    lowest: Decimal
    highest: Decimal

    def mean_needed(self, least: Decimal, standard: Standard) -> Decimal:
        factor = _FACTOR - _FACTOR / Decimal(self.count).sqrt()
        return HUNDREDTH(least + factor * (self.deviation or 0), standard)


def spread_of(values: Sequence[Decimal], standard: Standard) -> Spread | None:
    if not values:
        return None
    deviation = HUNDREDTH(stdev(values), standard) if len(values) > 1 else None
    return Spread(len(values), HUNDREDTH(mean(values), standard), deviation, min(values), max(values))
