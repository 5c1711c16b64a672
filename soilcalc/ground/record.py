"""A borehole's record, as a value."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal


@dataclass(frozen=True)
class Stratum:
    top_m: Decimal
    base_m: Decimal
    description: str = ""
    legend: str = ""  # the soil to hatch it as, in words; blank for the one that the description names
    geology: str = ""


@dataclass(frozen=True)
class PenetrationTest:
    """Its drives and `stated_n` are written as `spt` reads them, with penetrations in millimetres."""

    depth_m: Decimal
    seating: str = ""
    second: str = ""
    third: str = ""
    stated_n: str = ""
    tip: str = ""  # "spoon" or "cone"
    energy_ratio_pct: Decimal | None = None
    overburden_kpa: Decimal | None = None  # effective
    is_fine_under_water: bool = False  # fine sand or silt
    remarks: str = ""


@dataclass(frozen=True)
class WaterStrike:
    depth_m: Decimal | None = None  # none for a remark alone, such as "Dry"
    rose_to_m: Decimal | None = None
    after_min: Decimal | None = None
    struck_on: date | None = None
    remarks: str = ""


@dataclass(frozen=True)
class DiameterChange:
    depth_m: Decimal
    diameter_mm: Decimal


@dataclass(frozen=True)
class Ground:
    """Each table is in order of depth."""

    method: str = ""
    diameter_mm: Decimal | None = None  # at the top
    started_on: date | None = None
    finished_on: date | None = None
    final_depth_m: Decimal | None = None
    remarks: str = ""
    supplied_by: str = ""
    strata: tuple[Stratum, ...] = ()
    penetration_tests: tuple[PenetrationTest, ...] = ()
    water_strikes: tuple[WaterStrike, ...] = ()
    diameter_changes: tuple[DiameterChange, ...] = ()


def stratum_at(strata: Sequence[Stratum], top_m: Decimal, base_m: Decimal | None = None) -> Stratum | None:
    """The one that holds the middle of these depths; on a boundary, the lower. None in a gap or an overlap."""
    middle_m = (top_m + max(base_m or top_m, top_m)) / 2
    holding = [stratum for stratum in strata if stratum.top_m <= middle_m < stratum.base_m]
    if not holding and strata and top_m <= max(stratum.base_m for stratum in strata) <= middle_m:
        return max(strata, key=lambda stratum: (stratum.base_m, stratum.top_m))  # taken from the foot of the hole
    return holding[0] if len(holding) == 1 else None
