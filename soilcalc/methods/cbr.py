"""California bearing ratio."""

from decimal import Decimal
from typing import Annotated

from soilcalc.believable import COMPACTED_DENSITY, FRACTION, Believable
from soilcalc.charts.bearing import CBR_BY_DENSITY
from soilcalc.charts.strength import CBR_CURVE
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Conditions, Method, Output, PrintedTable, Run, column, each, table
from soilcalc.methods import _cbr_moulds as moulds
from soilcalc.methods import _cbr_rows
from soilcalc.methods import _loading as loading
from soilcalc.methods._cbr_curve import ASTM_PLUNGER_M2 as ASTM_PLUNGER_M2
from soilcalc.methods._cbr_curve import STANDARD_LOADS as STANDARD_LOADS
from soilcalc.methods._cbr_curve import Penetration as Penetration
from soilcalc.methods._cbr_curve import bearing
from soilcalc.moisture import TRIAL_WATER_CONTENT
from soilcalc.quantities import Days, Density, LengthMm, Movement, Quantity, RingFactor, WaterContent
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import AS_GIVEN, HUNDREDTH, TENTH, THOUSANDTH
from soilcalc.standards import Standard, references

_ONE = Way("Moulds", "One")
_SEVERAL = Way("Moulds", "Several")
_SWELLING = Believable(-10, 40, if_high="Was the swell in dial divisions?")
BEARING = Believable(
    0.4,
    250,
    "Was the ring factor in kgf or kN, not N?",
    "Were loads in kgf or N typed as kN, or is the ring factor wrong?",
)
USUAL_MM = {
    Standard.IS: "0.5 1 1.5 2 2.5 4 5 7.5 10 12.5",
    Standard.BS: "0.25 0.5 0.75 1 1.25 1.5 1.75 2 2.25 2.5 3 3.5 4 4.5 5 5.5 6 6.5 7 7.5",
    Standard.ASTM: "0.64 1.27 1.91 2.54 3.18 3.81 4.45 5.08 7.62 10.16 12.7",
}


class CbrReadings(Readings):
    ring_factor_n_div: RingFactor | None = reading("Ring factor", None, way=loading.RING)
    trials: list[Penetration] = reading("Penetration", [], row="Reading", across=False, way=_ONE)
    specimens: list[moulds.Mould] = reading("Moulds", [], rows=3, row="Mould", way=_SEVERAL, stands_for="trials")
    moulding_water_content_pct: WaterContent | None = reading("Water content as moulded", None, way=_ONE)
    moulding_dry_density_g_cm3: Density | None = reading(
        "Dry density as moulded", None, way=_ONE, believable=COMPACTED_DENSITY
    )
    surcharge_kg: Annotated[Decimal, Quantity("kg", least=0)] | None = reading(
        "Surcharge", None, believable=Believable(high=50, if_high="Was it in grams?")
    )
    soaking_days: Days | None = reading(
        "Soaked for", None, note="0 for an unsoaked test.", believable=Believable(high=35, if_high="Was it in hours?")
    )
    height_mm: LengthMm | None = reading("Specimen height", None, believable=moulds.HEIGHT)
    swell_mm: moulds.Swell | None = reading("Swell on soaking", None, way=_ONE)
    origin_mm: Movement | None = reading(
        "Origin", None, choice=True, aside=True, way=_ONE, note="In place of the one found from the curve; 0 for none."
    )
    design_compaction_pct: Annotated[Decimal, Quantity("%", above=0, most=150)] | None = reading(
        "Design compaction",
        None,
        way=_SEVERAL,
        note="Blank: the moulds' mean.",
        believable=Believable(75, 105, FRACTION),
    )
    max_dry_density_g_cm3: Density | None = reading(
        "Maximum dry density",
        None,
        way=_SEVERAL,
        source="max_dry_density_g_cm3",
        as_printed=True,
        only_if_needed=True,
        aside=True,
        believable=COMPACTED_DENSITY,
    )

    def check(self) -> None:
        self.either(("trials",), ("specimens",))
        loading.require_rising([trial.penetration_mm for trial in self.trials], "penetration_mm")
        trials = [*self.trials, *(trial for mould in self.specimens for trial in mould.trials)]
        loading.require_ring_factor(self.ring_factor_n_div, [trial.ring_divisions for trial in trials])
        for name in ("swell_mm", "origin_mm"):
            if self.specimens and getattr(self, name) is not None:
                raise ReadingError(name, "Give this for each mould.")
        if self.swell_mm is not None or any(one.rise_mm is not None and not one.height_mm for one in self.specimens):
            self.require("height_mm")
        if self.design_compaction_pct is not None:
            self._check_design()

    def _check_design(self) -> None:
        if not self.specimens:
            raise ReadingError("design_compaction_pct", "A value at a design density needs several moulds.")
        if self.max_dry_density_g_cm3 is None:
            raise MissingReading("max_dry_density_g_cm3", "Give the maximum dry density, or choose its test.")


def calculate(readings: CbrReadings, run: Run) -> Json:
    if readings.specimens:
        return _of_several(readings, run)
    return bearing(readings.trials, readings.ring_factor_n_div, readings.origin_mm, run) | {
        "swell_pct": _swell_pct(readings.swell_mm, readings.height_mm),
        "soaking_days": readings.soaking_days,
        "moulding_water_content_pct": readings.moulding_water_content_pct,
        "moulding_dry_density_g_cm3": readings.moulding_dry_density_g_cm3,
    }


def _swell_pct(swell_mm: Decimal | None, height_mm: Decimal | None) -> Decimal | None:
    return None if swell_mm is None else 100 * swell_mm / given(height_mm)


def _of_several(readings: CbrReadings, run: Run) -> Json:
    specimens = each("specimens", readings.specimens, lambda mould: _of_mould(mould, readings, run))
    for number, specimen in enumerate(specimens, start=1):
        for warning in specimen.pop("warnings"):
            run.warn(warning["code"], f"Mould {number}: {warning['message']}")
    swells_pct = column(moulds.counted(specimens), "swell_pct")
    if len(swells_pct) > 1:
        run.report_as("swell_pct_band", "the greatest")
    results = {"swell_pct": max(swells_pct, default=None), "soaking_days": readings.soaking_days}
    if readings.design_compaction_pct is None:
        return results | {"cbr_pct": moulds.mean_bearing(specimens, run), "specimens": specimens}
    design_g_cm3 = given(readings.max_dry_density_g_cm3) * readings.design_compaction_pct / 100
    return results | {
        "cbr_pct": moulds.bearing_at(design_g_cm3, specimens, run),
        "design_compaction_pct": readings.design_compaction_pct,
        "max_dry_density_g_cm3": readings.max_dry_density_g_cm3,
        "design_dry_density_g_cm3": design_g_cm3,
        "specimens": specimens,
    }


def _of_mould(mould: moulds.Mould, readings: CbrReadings, run: Run) -> Json:
    own = Run(run.standard, run.settings)  # so that each warning can name its mould
    results = mould.state(readings.moulding_water_content_pct, readings.moulding_dry_density_g_cm3, own)
    results |= bearing(mould.trials, readings.ring_factor_n_div, mould.origin_mm, own)
    results["swell_pct"] = _swell_pct(mould.rise_mm, mould.height_mm or readings.height_mm)
    results["excluded"] = mould.excluded
    results["note"] = "Left out" if mould.excluded else None
    results["warnings"] = [] if mould.excluded else own.warnings
    return results


def _blank(standard: Standard) -> Json:
    def steps() -> Json:
        return {"trials": [{"penetration_mm": depth} for depth in USUAL_MM[standard].split()]}

    return steps() | {"specimens": [steps() for _ in range(3)]}


def _soaking(results: Json) -> str | None:
    if results.get("soaking_days") is not None:
        return "soaked" if results["soaking_days"] else "unsoaked"
    return "soaked" if results.get("is_soaked") or results.get("swell_pct") is not None else None


_MOULDED_WATER = Output("moulding_water_content_pct", "Water content", "%", TENTH)
_MOULDED_DENSITY = Output(
    "moulding_dry_density_g_cm3", "Dry density", "g/cm³", THOUSANDTH, believable=COMPACTED_DENSITY
)
_SWELL = Output("swell_pct", "Swell", "%", TENTH, optional=True, believable=_SWELLING)
_MOULDS = PrintedTable(
    "Moulds",
    "specimens",
    (
        _MOULDED_WATER,
        _MOULDED_DENSITY,
        _SWELL,
        Output("origin_mm", "Origin moved by", "mm", HUNDREDTH),
        Output("cbr_2_5_pct", "At 2.5 mm", "%", TENTH),
        Output("cbr_5_pct", "At 5 mm", "%", TENTH),
        Output("cbr_pct", "CBR", "%", HUNDREDTH),  # finely, so that a reader can repeat the mean
        Output("note", "Note"),
    ),
    numbered_as="Mould",
)

METHOD = Method(
    key="cbr",
    title="California bearing ratio",
    group="Strength and earthworks",
    references=references(IS="IS 2720 (Part 16)", ASTM="ASTM D1883", BS="BS 1377-4"),
    readings=CbrReadings,
    calculate=calculate,
    outputs=(
        Output("cbr_pct", "CBR", "%", TENTH, believable=BEARING, listed_as="CBR", headline=True),
        Output("cbr_2_5_pct", "CBR at 2.5 mm", "%", TENTH),
        Output("cbr_5_pct", "CBR at 5 mm", "%", TENTH),
        Output("origin_mm", "Origin moved by", "mm", HUNDREDTH, optional=True),
        Output("soaking_days", "Soaked for", "days", AS_GIVEN, optional=True),
        _SWELL,
        Output("moulding_water_content_pct", "Water content as moulded", "%", TENTH, optional=True),
        Output("moulding_dry_density_g_cm3", "Dry density as moulded", "g/cm³", HUNDREDTH, optional=True),
        Output("design_compaction_pct", "Design compaction", "%", AS_GIVEN, optional=True),
        Output(
            "max_dry_density_g_cm3",
            "Reference maximum dry density",
            "g/cm³",
            HUNDREDTH,
            optional=True,
            specifiable=False,
        ),
        Output("design_dry_density_g_cm3", "Design dry density", "g/cm³", THOUSANDTH, optional=True),
    ),
    columns={
        "trials": (Output("load_kn", "Force", "kN", HUNDREDTH),),
        "specimens": (
            _MOULDED_WATER,
            _MOULDED_DENSITY,
            _SWELL,
            Output("cbr_pct", "CBR", "%", TENTH, believable=BEARING),
        ),
        "tins": (TRIAL_WATER_CONTENT,),
    },
    tables=(_MOULDS,),
    gives=("cbr_pct",),
    conditions=Conditions(("soaked", "unsoaked"), _soaking),
    equipment=("proving_ring",),
    charts=(CBR_CURVE, CBR_BY_DENSITY),
    blank=_blank,
    version=2,
    ags=_cbr_rows.AGS,
    schedule=_cbr_rows.SCHEDULE,
    in_bulk=True,
    formula="100 × load / standard load at 2.5 and 5 mm: 13.44 and 20.15 kN under IS; 13.2 and 20.0 kN under BS; "
    "6.9 and 10.3 MPa on 1935 mm² at 2.54 and 5.08 mm under ASTM. A curve that starts concave upward takes a new "
    "origin from the steepest tangent to that start, within the first 5 mm. The rounding of the dial, one stray "
    "reading and a stone met later do not move it; the reviewer's `origin_mm` replaces it. "
    "The CBR is the 2.5 mm value, or the 5 mm value where that is higher. "
    "Of several moulds it is their mean or, given a design compaction, the value at that share of the maximum dry "
    "density, straight between the moulds on either side.",
    checks=(
        "`repeat_needed`: the 5 mm value prints higher (not under BS). `too_few_trials`: 5 mm is not reached.",
        "`not_zeroed`: a load at no penetration, which is deducted throughout.",
        "`origin_uncertain`: the start is concave by one reading only, so the origin is not moved; or one reading "
        "shifts the origin by over 0.18 mm.",
        "`unusual_value`: a load off the curve of the others.",
        "`repeat_needed`: a mould further from the mean than 1 (a mean under 5), 2 (to 10), 3 (to 30) or 5.",
        "`not_bracketed`: the design density is outside the moulds', so there is no result. `wrong_trend`: a denser "
        "mould bears less.",
    ),
    confirm=(
        "The standard loads under BS and ASTM.",
        "That BS takes the higher value with no repeat.",
        "That the start is the first 5 mm.",
        "How far a mould may be from the mean.",
    ),
    example={
        "trials": table(
            "penetration_mm load_kn",
            *("0.5 0.30", "1 0.56", "1.5 0.78", "2 0.95", "2.5 1.08", "4 1.35", "5 1.48", "7.5 1.70", "10 1.85"),
        ),
        "soaking_days": "4",
        "height_mm": "127.3",
        "swell_mm": "0.84",
    },
)
