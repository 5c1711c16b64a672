"""What the shear box and the triaxial cell share: a specimen, its movement, and the point at which it fails."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any

import numpy as np

from soilcalc.believable import BULK_DENSITY, DRY_DENSITY, Believable
from soilcalc.columns import TIE, Array, Columns, as_rows, exceeds, first, outline, refuse
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Conditions, Output, Run
from soilcalc.numbers import plain
from soilcalc.quantities import Quantity, SoilMass, WaterContent
from soilcalc.readings import MOST_SERIES_ROWS_AS_CELLS, Readings, Way, reading
from soilcalc.rounding import HUNDREDTH, WATER_CONTENT, UpTo
from soilcalc.standards import Standard

Worked = Mapping[str, Array | None]  # the worked columns of one specimen
LimitPct = Annotated[Decimal, Quantity("%", above=0, most=50)]
AS_STRESS = Way("Load from", "A stress already worked out")
SIZE_IN_OTHER_UNITS = "Was it in cm or inches?"
KINDS = {"UU": "unconsolidated undrained", "CU": "consolidated undrained", "CD": "consolidated drained"}
KIND_CHOICES = tuple((kind, f"{kind}: {words}") for kind, words in KINDS.items())
BY_KIND = Conditions(tuple(KINDS.values()), lambda results: KINDS.get(results.get("kind") or ""), in_headings=False)
USUAL = ("", "As the standard has it")
STRESS_AS_SET = UpTo(4)
JITTER_MM = 0.05
MOST_OUTLINED = 200


def strength_range(high_kpa: float) -> Believable:
    return Believable(0.3, high_kpa, "Were the loads in kN or kgf?", "Were they in grams, or is the ring factor wrong?")


DENSITIES = (
    Output("bulk_density_g_cm3", "Bulk density", "g/cm³", HUNDREDTH, optional=True, believable=BULK_DENSITY),
    Output("dry_density_g_cm3", "Dry density", "g/cm³", HUNDREDTH, optional=True, believable=DRY_DENSITY),
)
WATER_CONTENTS = (
    Output("water_content_pct", "Water, before", "%", WATER_CONTENT, optional=True),
    Output("final_water_content_pct", "Water, after", "%", WATER_CONTENT, optional=True),
)
RATE = Output("rate_mm_min", "Rate", "mm/min", UpTo(3), optional=True)
FAILURE_MODE = Output("failure_mode", "Failure", optional=True)
LEFT_OUT = Output("note", "Note", optional=True)


class ShearSpecimen(Readings):
    mass_g: SoilMass | None = reading("Specimen mass", None, late=True, aside=True)
    water_content_pct: WaterContent | None = reading("Water content", None, late=True, aside=True)
    final_water_content_pct: WaterContent | None = reading("Final water content", None, late=True, aside=True)
    rate_mm_min: Annotated[Decimal, Quantity("mm/min", above=0)] | None = reading("Rate", None, late=True, aside=True)
    failure_mode: str | None = reading("Mode of failure", None, late=True, aside=True)
    excluded: bool = reading("Left out", False, choice=True, late=True)

    def recorded(self, volume_cm3: Decimal | None) -> Json:
        bulk_g_cm3 = dry_g_cm3 = None
        if self.mass_g and volume_cm3:
            bulk_g_cm3 = self.mass_g / volume_cm3
        if bulk_g_cm3 and self.water_content_pct is not None:
            dry_g_cm3 = bulk_g_cm3 / (1 + self.water_content_pct / 100)
        return {
            "bulk_density_g_cm3": bulk_g_cm3,
            "dry_density_g_cm3": dry_g_cm3,
            "water_content_pct": self.water_content_pct,
            "final_water_content_pct": self.final_water_content_pct,
            "rate_mm_min": self.rate_mm_min,
            "failure_mode": self.failure_mode,
            "excluded": self.excluded,
            "note": "Left out" if self.excluded else None,
        }


def usual_limit_pct(standard: Standard, under_astm: int) -> Decimal:
    return Decimal(under_astm if standard is Standard.ASTM else 20)


def require_rows(trials: Columns[Any]) -> None:
    if not trials:
        raise MissingReading("trials", "Enter at least one row of readings.")


def require_ring_factor(factor: Decimal | None, is_needed: bool) -> None:
    if is_needed and factor is None:
        raise MissingReading("ring_factor_n_div", "Give the proving ring's factor.")


def movement_mm(trials: Columns[Any], name: str) -> Array:
    """The greatest so far, since a logger repeats values and jitters back. A lone row may leave it out."""
    if len(trials) == 1 and name not in trials:
        return np.zeros(1)
    read = trials.filled(name)
    greatest = np.maximum(np.maximum.accumulate(read), 0) + 0.0
    if (index := first(np.round(greatest - read, 9) > JITTER_MM)) is not None:
        message = f"This is more than {JITTER_MM} mm back from {plain(greatest[index])} mm, which was already reached."
        raise ReadingError(f"{index}.{name}", message)
    return greatest


def loads_and_stresses(trials: Columns[Any], stress: str, ring_factor: Decimal | None) -> tuple[Array, Array]:
    """Each is NaN where the row gives the other."""
    load_n, divisions, stress_kpa = trials.one_of("load_n", "ring_divisions", stress)
    return np.where(np.isnan(divisions), load_n, divisions * float(ring_factor or 0)), stress_kpa


def refuse_reaching(values: Array, bound: float, name: str, message: str) -> None:
    refuse(~exceeds(bound, values), name, message)


def failure(
    movement: Array, worked: Worked, limit_mm: float, score: Callable[[Mapping[str, Array]], Array]
) -> tuple[dict[str, float], bool]:
    """The worked values at failure, and whether the readings stop there, short of the limit.

    `score` ranks the candidates, with NaN for one to pass over.
    """
    columns = {name: values for name, values in worked.items() if values is not None} | {"movement_mm": movement}
    is_curve = len(movement) > 1
    candidates = _up_to(limit_mm, movement, columns) if is_curve else columns
    scores = score(candidates)
    if np.isnan(scores).all():
        raise MissingReading("trials", "No reading within the limit can be taken as failure.")
    best = np.nanmax(scores)
    index = int((scores >= best - TIE * abs(best)).argmax())
    point = {name: float(values[index]) for name, values in candidates.items()}
    is_last = not exceeds(movement[-1], point["movement_mm"])
    return point, bool(is_curve and is_last and exceeds(limit_mm, point["movement_mm"]))


def _up_to(limit_mm: float, movement: Array, columns: Mapping[str, Array]) -> dict[str, Array]:
    """The rows within the limit, and a point on it where it falls between two of them."""
    count = int(np.count_nonzero(~exceeds(movement, limit_mm)))
    if not 0 < count < len(movement) or not exceeds(limit_mm, movement[count - 1]):
        return {name: values[:count] for name, values in columns.items()}
    share = (limit_mm - movement[count - 1]) / (movement[count] - movement[count - 1])
    return {
        name: np.append(values[:count], values[count - 1] + share * (values[count] - values[count - 1]))
        for name, values in columns.items()
    }


def rows_to_keep(movement: Array, stress: Array, worked: Worked, run: Run) -> Json:
    """`trials`; or, where a record would carry a logger's every row, the `curve` that draws the same."""
    if run.is_stored and len(movement) > MOST_SERIES_ROWS_AS_CELLS:
        return {"curve": as_rows(worked, outline(movement, stress, MOST_OUTLINED))}
    return {"trials": as_rows(worked)}


def included(specimens: Sequence[Json]) -> list[Json]:
    kept = [specimen for specimen in specimens if not specimen["excluded"]]
    if not kept:
        raise ReadingError("specimens", "Every specimen is left out. Keep at least one.")
    return kept
