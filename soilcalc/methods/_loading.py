"""Loads read directly or from a proving ring, at rising displacements."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from soilcalc.errors import MissingReading, ReadingError
from soilcalc.readings import Way

DIRECT = Way("Load from", "A load cell")
RING = Way("Load from", "A proving ring")


def require_ring_factor(factor: Decimal | None, divisions: Sequence[Decimal | None]) -> None:
    if factor is None and any(value is not None for value in divisions):
        raise MissingReading("ring_factor_n_div", "Give the proving ring's factor.")


def require_rising(movements_mm: Sequence[Decimal], field: str) -> None:
    for index, (before, after) in enumerate(pairwise(movements_mm), start=1):
        if after <= before:
            raise ReadingError(f"trials.{index}.{field}", f"Must be more than the reading before it ({before} mm).")
