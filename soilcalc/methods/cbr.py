"""California bearing ratio."""

from decimal import Decimal
from typing import Annotated

from soilcalc.believable import CM_FOR_MM, COMPACTED_DENSITY, Believable
from soilcalc.charts.strength import CBR_CURVE
from soilcalc.errors import Json, MissingReading
from soilcalc.method import Conditions, Method, Output, Run, each, table
from soilcalc.methods import _cbr_origin as origin
from soilcalc.methods import _cbr_rows
from soilcalc.methods import _loading as loading
from soilcalc.numbers import interpolate, plain, settle
from soilcalc.quantities import Days, Density, Divisions, LengthMm, Movement, Quantity, RingFactor, WaterContent
from soilcalc.readings import Readings, given, reading
from soilcalc.rounding import AS_GIVEN, HUNDREDTH, TENTH
from soilcalc.standards import Standard, references

ASTM_PLUNGER_M2 = Decimal("0.00193548")  # 3 square inches
STANDARD_LOADS = {  # penetration_mm, load_kn
    Standard.IS: ((Decimal("2.5"), Decimal("13.44")), (Decimal(5), Decimal("20.15"))),
    Standard.BS: ((Decimal("2.5"), Decimal("13.2")), (Decimal(5), Decimal(20))),
    Standard.ASTM: ((Decimal("2.54"), 6900 * ASTM_PLUNGER_M2), (Decimal("5.08"), 10300 * ASTM_PLUNGER_M2)),
}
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


class Penetration(Readings):
    penetration_mm: Movement = reading(
        "Penetration", preset=True, believable=Believable(high=25, if_high="Was it in dial divisions of 0.01 mm?")
    )
    load_kn: Annotated[Decimal, Quantity("kN", least=0, most=500)] | None = reading("Load", None, way=loading.DIRECT)
    ring_divisions: Divisions | None = reading("Ring", None, way=loading.RING)

    def check(self) -> None:
        self.either(("load_kn",), ("ring_divisions",))


class CbrReadings(Readings):
    ring_factor_n_div: RingFactor | None = reading("Ring factor", None, way=loading.RING)
    trials: list[Penetration] = reading("Penetration", row="Reading", across=False)
    moulding_water_content_pct: WaterContent | None = reading("Water content as moulded", None)
    moulding_dry_density_g_cm3: Density | None = reading("Dry density as moulded", None, believable=COMPACTED_DENSITY)
    surcharge_kg: Annotated[Decimal, Quantity("kg", least=0)] | None = reading(
        "Surcharge", None, believable=Believable(high=50, if_high="Was it in grams?")
    )
    soaking_days: Days | None = reading(
        "Soaked for", None, note="0 for an unsoaked test.", believable=Believable(high=35, if_high="Was it in hours?")
    )
    height_mm: LengthMm | None = reading("Specimen height", None, believable=Believable(50, 250, CM_FOR_MM))
    swell_mm: Annotated[Decimal, Quantity("mm", least=-100, most=200)] | None = reading("Swell on soaking", None)
    origin_mm: Movement | None = reading(
        "Origin", None, choice=True, aside=True, note="In place of the one found from the curve; 0 for none."
    )

    def check(self) -> None:
        loading.require_rising([trial.penetration_mm for trial in self.trials], "penetration_mm")
        loading.require_ring_factor(self.ring_factor_n_div, [trial.ring_divisions for trial in self.trials])
        if self.swell_mm is not None:
            self.require("height_mm")


def _zeroed(trials: list[Json], run: Run) -> list[Json]:
    if trials[0]["penetration_mm"] or not trials[0]["load_kn"]:
        return trials
    seating_kn = trials[0]["load_kn"]
    run.warn("not_zeroed", f"The load at no penetration, {plain(seating_kn)} kN, is deducted from every reading.")
    return [trial | {"load_kn": max(trial["load_kn"] - seating_kn, Decimal(0))} for trial in trials]


def _without_stray(curve: list[origin.Point], step_kn: Decimal, run: Run) -> list[origin.Point]:
    index = origin.find_stray(curve, step_kn)
    if index is None:
        return curve
    penetration_mm, load_kn = curve[index]
    if abs(origin.off_line_kn(curve, index)) > load_kn * Decimal("0.12") + 2 * step_kn:
        run.doubt(
            "stray_load", f"The load at {plain(penetration_mm)} mm is off the curve of the others. Was it misread?"
        )
    return origin.without(curve, curve[index])


def _tangent(curve: list[origin.Point], step_kn: Decimal, run: Run) -> origin.Chord | None:
    tangent = origin.steepest_tangent(curve, step_kn)
    if tangent is None:
        return None
    others = origin.without_either_end(tangent, curve)
    if None in others:
        found = f"One reading alone suggests an origin at {tangent.origin_mm:.2f} mm, so it is not moved."
        run.warn("origin_uncertain", f"{found} The reviewer may set it.")
        return None
    shift_mm = max(abs(other.origin_mm - tangent.origin_mm) for other in others if other)
    if shift_mm > Decimal("0.18"):
        run.warn("origin_uncertain", f"One reading moves the origin by {shift_mm:.2f} mm. Check it on the chart.")
    return tangent


def calculate(readings: CbrReadings, run: Run) -> Json:
    def work(trial: Penetration) -> Json:
        load_kn = trial.load_kn
        if load_kn is None:
            load_kn = given(trial.ring_divisions) * given(readings.ring_factor_n_div) / 1000
        return {"penetration_mm": trial.penetration_mm, "load_kn": load_kn}

    trials = _zeroed(each("trials", readings.trials, work), run)
    curve = [(trial["penetration_mm"], trial["load_kn"]) for trial in trials]
    if curve[0][0]:
        curve.insert(0, (Decimal(0), Decimal(0)))
    loading.doubt_slipped_loads(curve, run)
    step_kn = origin.dial_step_kn(curve)
    steady = _without_stray(curve, step_kn, run)
    origin_mm = readings.origin_mm or Decimal(0)
    tangent = _tangent(steady, step_kn, run) if readings.origin_mm is None else None
    if tangent:
        origin_mm = tangent.origin_mm
        beyond = [point for point in curve if point[0] >= tangent.first[0] and point[0] > origin_mm]
        curve = [(origin_mm, Decimal(0)), *beyond]
    ratios, marks = [], []
    for penetration_mm, standard_kn in STANDARD_LOADS[run.standard]:
        load_kn = interpolate(curve, origin_mm + penetration_mm)
        ratios.append(None if load_kn is None else settle(100 * load_kn / standard_kn))
        if load_kn is not None:
            marks.append({"penetration_mm": origin_mm + penetration_mm, "load_kn": load_kn})
    return {
        "cbr_pct": _governing(*ratios, run=run),
        "cbr_2_5_pct": ratios[0],
        "cbr_5_pct": ratios[1],
        "origin_mm": origin_mm or None,
        "swell_pct": None if readings.swell_mm is None else 100 * readings.swell_mm / given(readings.height_mm),
        "soaking_days": readings.soaking_days,
        "moulding_water_content_pct": readings.moulding_water_content_pct,
        "moulding_dry_density_g_cm3": readings.moulding_dry_density_g_cm3,
        "tangent": {"penetration_mm": tangent.last[0], "load_kn": tangent.last[1]} if tangent else None,
        "marks": marks,
        "trials": trials,
    }


def _governing(*ratios: Decimal | None, run: Run) -> Decimal:
    at_2_5, at_5 = ratios
    if at_2_5 is None:
        raise MissingReading("trials", "The readings do not reach 2.5 mm beyond the origin.")
    if at_5 is None:
        run.warn("too_few_trials", "The readings do not reach 5 mm beyond the origin, so that value is unchecked.")
    elif at_5 > at_2_5:
        prints_higher = TENTH(at_5, run.standard) > TENTH(at_2_5, run.standard)
        if prints_higher and run.standard is not Standard.BS:
            run.warn("repeat_needed", "The 5 mm value is the higher. Repeat the test; if it agrees, that value stands.")
        return at_5
    return at_2_5


def _soaking(results: Json) -> str | None:
    if results.get("soaking_days") is not None:
        return "soaked" if results["soaking_days"] else "unsoaked"
    return "soaked" if results.get("is_soaked") or results.get("swell_pct") is not None else None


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
        Output(
            "swell_pct",
            "Swell",
            "%",
            TENTH,
            optional=True,
            believable=Believable(-10, 40, if_high="Was the swell in dial divisions?"),
        ),
        Output("moulding_water_content_pct", "Water content as moulded", "%", TENTH, optional=True),
        Output("moulding_dry_density_g_cm3", "Dry density as moulded", "g/cm³", HUNDREDTH, optional=True),
    ),
    columns={"trials": (Output("load_kn", "Force", "kN", HUNDREDTH),)},
    gives=("cbr_pct",),
    conditions=Conditions(("soaked", "unsoaked"), _soaking),
    equipment=("proving_ring",),
    charts=(CBR_CURVE,),
    blank=lambda standard: {"trials": [{"penetration_mm": depth} for depth in USUAL_MM[standard].split()]},
    version=2,
    ags=_cbr_rows.AGS,
    schedule=_cbr_rows.SCHEDULE,
    in_bulk=True,
    formula="100 × load / standard load at 2.5 and 5 mm: 13.44 and 20.15 kN under IS; 13.2 and 20.0 kN under BS; "
    "6.9 and 10.3 MPa on 1935 mm² at 2.54 and 5.08 mm under ASTM. A curve that starts concave upward takes a new "
    "origin from the steepest tangent to that start, within the first 5 mm. The rounding of the dial, one stray "
    "reading and a stone met later do not move it; the reviewer's `origin_mm` replaces it. "
    "The CBR is the 2.5 mm value, or the 5 mm value where that is higher.",
    checks=(
        "`repeat_needed`: the 5 mm value prints higher (not under BS). `too_few_trials`: 5 mm is not reached.",
        "`not_zeroed`: a load at no penetration, which is deducted throughout.",
        "`origin_uncertain`: the start is concave by one reading only, so the origin is not moved; or one reading "
        "shifts the origin by over 0.18 mm.",
        "`unusual_value`: a load off the curve of the others.",
    ),
    confirm=(
        "The standard loads under BS and ASTM.",
        "That BS takes the higher value with no repeat.",
        "That the start is the first 5 mm.",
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
