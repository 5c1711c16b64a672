"""One mould's curve of load against penetration, and the ratios that are read from it."""

from decimal import Decimal
from typing import Annotated

from soilcalc.believable import Believable
from soilcalc.errors import Json, MissingReading
from soilcalc.method import Run, each
from soilcalc.methods import _cbr_origin as origin
from soilcalc.methods import _loading as loading
from soilcalc.numbers import interpolate, plain, settle
from soilcalc.quantities import Divisions, Movement, Quantity
from soilcalc.readings import Readings, given, reading
from soilcalc.rounding import TENTH
from soilcalc.standards import Standard

ASTM_PLUNGER_M2 = Decimal("0.00193548")  # 3 square inches
STANDARD_LOADS = {  # penetration_mm, load_kn
    Standard.IS: ((Decimal("2.5"), Decimal("13.44")), (Decimal(5), Decimal("20.15"))),
    Standard.BS: ((Decimal("2.5"), Decimal("13.2")), (Decimal(5), Decimal(20))),
    Standard.ASTM: ((Decimal("2.54"), 6900 * ASTM_PLUNGER_M2), (Decimal("5.08"), 10300 * ASTM_PLUNGER_M2)),
}


class Penetration(Readings):
    penetration_mm: Movement = reading(
        "Penetration", preset=True, believable=Believable(high=25, if_high="Was it in dial divisions of 0.01 mm?")
    )
    load_kn: Annotated[Decimal, Quantity("kN", least=0, most=500)] | None = reading("Load", None, way=loading.DIRECT)
    ring_divisions: Divisions | None = reading("Ring", None, way=loading.RING)

    def check(self) -> None:
        self.either(("load_kn",), ("ring_divisions",))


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


def bearing(readings: list[Penetration], ring_factor: Decimal | None, chosen_mm: Decimal | None, run: Run) -> Json:
    """`chosen_mm` is the reviewer's origin."""

    def work(trial: Penetration) -> Json:
        load_kn = trial.load_kn
        if load_kn is None:
            load_kn = given(trial.ring_divisions) * given(ring_factor) / 1000
        return {"penetration_mm": trial.penetration_mm, "load_kn": load_kn}

    trials = _zeroed(each("trials", readings, work), run)
    curve = [(trial["penetration_mm"], trial["load_kn"]) for trial in trials]
    if curve[0][0]:
        curve.insert(0, (Decimal(0), Decimal(0)))
    loading.doubt_slipped_loads(curve, run)
    step_kn = origin.dial_step_kn(curve)
    steady = _without_stray(curve, step_kn, run)
    origin_mm = chosen_mm or Decimal(0)
    tangent = _tangent(steady, step_kn, run) if chosen_mm is None else None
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
