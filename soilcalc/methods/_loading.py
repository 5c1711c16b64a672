"""Loads read directly or from a proving ring, at rising displacements."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from soilcalc.believable import DECIMAL_POINT
from soilcalc.errors import MissingReading, ReadingError
from soilcalc.method import Run
from soilcalc.numbers import plain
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


def doubt_slipped_loads(curve: Sequence[tuple[Decimal, Decimal]], run: Run) -> None:
    """A load out of all proportion to those beside it, in a curve of (movement_mm, load)."""
    loaded = [(movement_mm, load) for movement_mm, load in curve if movement_mm and load]
    for index, (movement_mm, load) in enumerate(loaded):
        later = [other for _, other in loaded[index + 1 : index + 2]]
        if index:
            before_mm, before = loaded[index - 1]
            leaps = load > 3 * before * movement_mm / before_mm and all(load > 2 * other for other in later)
            drops = any(3 * load < min(before, other) for other in later)
        else:
            leaps = len(loaded) > 2 and load > 2 * later[0]
            drops = False
        if leaps or drops:
            run.doubt("stray_load", f"The load at {plain(movement_mm)} mm is far from those beside it. {DECIMAL_POINT}")
