"""Results that stand far from those of similar samples."""

from collections.abc import Sequence
from statistics import median

FEWEST_NEIGHBOURS = 4
# The least difference worth pointing out, however alike the others are.
NOTABLE = {
    "water_content_pct": 8.0,
    "liquid_limit_pct": 12.0,
    "plasticity_index": 10.0,
    "specific_gravity": 0.12,
    "dry_density_g_cm3": 0.2,
    "fines_pct": 20.0,
}


def usual_range(key: str, values: Sequence[float]) -> tuple[float, float] | None:
    """The median, give or take 3.5 robust standard deviations; None for too few samples to tell."""
    if len(values) <= FEWEST_NEIGHBOURS:
        return None
    middle = median(values)
    reach = max(3.5 * 1.4826 * median(abs(value - middle) for value in values), NOTABLE[key])
    return middle - reach, middle + reach
