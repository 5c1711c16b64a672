"""A CBR sheet of several moulds: the state of each, and the one value that they give together."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated

from soilcalc.believable import CM_FOR_MM, COMPACTED_DENSITY, MOULD_VOLUME, Believable
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Run, column
from soilcalc.methods import _loading as loading
from soilcalc.methods._cbr_curve import Penetration
from soilcalc.methods._density import densities, doubt_excess_water
from soilcalc.moisture import Moisture
from soilcalc.numbers import interpolate, mean, plain, settle
from soilcalc.quantities import Density, LengthMm, Mass, Movement, Quantity, Volume, WaterContent
from soilcalc.readings import Way, given, reading

_WEIGHED = Way("Moulding state", "Weighed")
_KNOWN = Way("Moulding state", "Known")
_DIAL = Way("Swell from", "Dial readings")
_MOVEMENT = Way("Swell from", "A known movement")
HEIGHT = Believable(50, 250, CM_FOR_MM)

Swell = Annotated[Decimal, Quantity("mm", least=-100, most=200)]
Dial = Annotated[Decimal, Quantity("mm", believable=Believable(high=60, if_high="Was it in divisions of 0.01 mm?"))]


class Mould(Moisture):
    mould_g: Mass | None = reading("Mould", None, way=_WEIGHED)
    with_soil_g: Mass | None = reading("Mould + soil", None, above="mould_g", way=_WEIGHED)
    volume_cm3: Volume | None = reading("Mould volume", None, way=_WEIGHED, believable=MOULD_VOLUME)
    moulding_dry_density_g_cm3: Density | None = reading(
        "Dry density as moulded", None, way=_KNOWN, believable=COMPACTED_DENSITY
    )
    moulding_water_content_pct: WaterContent | None = reading("Water content as moulded", None, way=_KNOWN)
    height_mm: LengthMm | None = reading("Own height", None, aside=True, late=True, believable=HEIGHT)
    initial_dial_mm: Dial | None = reading("Dial before soaking", None, way=_DIAL, late=True)
    final_dial_mm: Dial | None = reading("Dial after soaking", None, way=_DIAL, late=True)
    swell_mm: Swell | None = reading("Swell on soaking", None, way=_MOVEMENT, late=True)
    trials: list[Penetration] = reading("Penetration", row="Reading", across=False, late=True)
    origin_mm: Movement | None = reading("Origin", None, choice=True, aside=True, late=True)
    excluded: bool = reading("Left out", False, choice=True, aside=True, late=True)

    def check(self) -> None:
        self.either(("mould_g", "with_soil_g", "volume_cm3"), ("moulding_dry_density_g_cm3",), needed=False)
        self.either(
            ("tin_g", "wet_g", "dry_g"),
            ("tins",),
            ("water_content_pct",),
            ("moulding_water_content_pct",),
            needed=self.tin_no is not None,
        )
        self.either(("initial_dial_mm", "final_dial_mm"), ("swell_mm",), needed=False)
        loading.require_rising([trial.penetration_mm for trial in self.trials], "penetration_mm")

    @property
    def rise_mm(self) -> Decimal | None:
        if self.final_dial_mm is None:
            return self.swell_mm
        return self.final_dial_mm - given(self.initial_dial_mm)

    def state(self, water_pct: Decimal | None, dry_g_cm3: Decimal | None, run: Run) -> Json:
        """The two values are the sheet's, for a mould that has none of its own."""
        weighed = self.derived()
        known = (weighed["water_content_pct"], self.moulding_water_content_pct, water_pct)
        water_pct = next((value for value in known if value is not None), None)
        dry_g_cm3 = self.moulding_dry_density_g_cm3 or dry_g_cm3
        if self.with_soil_g is not None:
            if water_pct is None:
                raise MissingReading("tin_g", "Weigh a tin, or give the water content.")
            found = densities(self.with_soil_g - given(self.mould_g), given(self.volume_cm3), water_pct, "with_soil_g")
            doubt_excess_water([found | {"water_content_pct": water_pct}], None, run)
            dry_g_cm3 = found["dry_density_g_cm3"]
        tins = {"tins": weighed["tins"]} if "tins" in weighed else {}
        return tins | {"moulding_water_content_pct": water_pct, "moulding_dry_density_g_cm3": dry_g_cm3}


def counted(moulds: list[Json]) -> list[Json]:
    used = [mould for mould in moulds if not mould["excluded"]]
    if not used:
        raise ReadingError("specimens", "Every mould is left out.")
    return used


def mean_bearing(moulds: list[Json], run: Run) -> Decimal:
    used = counted(moulds)
    mean_pct = settle(mean(column(used, "cbr_pct")))
    allowed = _allowed_from(mean_pct)
    for number, mould in enumerate(moulds, start=1):
        if not mould["excluded"] and settle(abs(mould["cbr_pct"] - mean_pct)) > allowed:
            found = f"Mould {number} gives {mould['cbr_pct']:.1f} %, over {allowed} from the mean of {mean_pct:.1f} %."
            run.warn("repeat_needed", f"{found} Test more moulds, or give the design compaction if they differ in it.")
    if len(used) > 1:
        run.report_as("cbr_pct_band", f"mean of {len(used)} moulds")
    return mean_pct


def _allowed_from(mean_pct: Decimal) -> int:
    if mean_pct < 5:
        return 1
    if mean_pct <= 10:
        return 2
    return 3 if mean_pct <= 30 else 5


def bearing_at(design_g_cm3: Decimal, moulds: list[Json], run: Run) -> Decimal | None:
    """Straight between the moulds on either side. Moulds of one density count as one, at their mean."""
    for index, mould in enumerate(moulds):
        if mould["moulding_dry_density_g_cm3"] is None and not mould["excluded"]:
            raise MissingReading(f"specimens.{index}.mould_g", "Weigh each mould, or give its dry density.")
    by_density: dict[Decimal, list[Decimal]] = {}
    for mould in counted(moulds):
        by_density.setdefault(settle(mould["moulding_dry_density_g_cm3"]), []).append(mould["cbr_pct"])
    points = sorted((density, mean(ratios)) for density, ratios in by_density.items())
    if any(denser[1] < looser[1] for looser, denser in pairwise(points)):
        run.warn("wrong_trend", "A denser mould bears less than a looser one. Were two moulds' readings swapped?")
    run.report_as("cbr_pct_band", "at the design density")
    design_g_cm3 = settle(design_g_cm3)
    ratio = dict(points).get(design_g_cm3) or interpolate(points, design_g_cm3)
    if ratio is None:
        side = "looser" if design_g_cm3 < points[0][0] else "denser"
        run.warn("not_bracketed", f"The design density, {plain(design_g_cm3)} g/cm³, is {side} than every mould.")
    return ratio
