"""The results of the compression curve, from the product's constructions or the engineer's."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

from soilcalc.columns import exceeds
from soilcalc.errors import Json
from soilcalc.method import Run
from soilcalc.methods._compression_curve import Construction, Curve, Point, VirginLine, first_loading, loop_indices
from soilcalc.methods._kgf import print_in_kgf
from soilcalc.methods._oedometer import RingSpecimen
from soilcalc.quantities import Stress, StressOrNil
from soilcalc.readings import reading
from soilcalc.rounding import TWO_FIGURES

METHODS = {"casagrande": "Casagrande", "pacheco_silva": "Pacheco Silva", "becker": "Becker"}
FEWEST_POINTS = 4


class CurveChoices(RingSpecimen):
    overburden_kpa: Stress | None = reading("Effective overburden", None, aside=True, note="In the ground; for OCR.")
    preconsolidation_method: Literal["casagrande", "pacheco_silva", "becker"] | None = reading(
        "Preconsolidation by", None, choices=(("", "As usual"), *METHODS.items()), choice=True
    )
    knee_kpa: Stress | None = reading("Knee", None, choice=True)
    virgin_from_kpa: StressOrNil | None = reading("Start of the virgin line", None, choice=True)
    virgin_to_kpa: Stress | None = reading("End of the virgin line", None, choice=True)
    recompression_to_kpa: Stress | None = reading("End of Becker's first line", None, choice=True)


def _float(value: Decimal | None) -> float | None:
    return None if value is None else float(value)


def _obstacle(curve: Curve, virgin: VirginLine | None, run: Run) -> str:
    """Why no construction can be made, if none can."""
    why = "" if virgin else "the curve has no virgin line"
    if virgin and virgin.start == 0:
        why = "the virgin line takes in the first load"
        run.warn("no_yield", f"There is no preconsolidation pressure, as {why}.")
    if len(curve.points) < FEWEST_POINTS:
        why = f"there are under {FEWEST_POINTS} points of first loading"
        run.warn("few_points", f"There is no preconsolidation pressure, as {why}.")
    return why


def _warn_if_steepening(curve: Curve, virgin: VirginLine, run: Run) -> None:
    falls = curve.falls
    if len(falls) > 1 and virgin.start == len(falls) - 1 and falls[-1] - 1.2 * falls[-2] > 1e-10 * falls[-1]:
        run.warn("still_steepening", "The curve is still steepening at the last load, so Cc may be too low.")


def _constructions(curve: Curve, virgin: VirginLine, test: CurveChoices, knee_kpa: float, e0: float) -> Json:
    up_to_kpa = _float(test.recompression_to_kpa or test.overburden_kpa)
    return {
        "casagrande": curve.casagrande(virgin, knee_kpa),
        "pacheco_silva": curve.pacheco_silva(virgin, e0),
        "becker": curve.becker(virgin, float(test.seating_kpa), up_to_kpa),
    }


def _say_how(made: dict[str, Construction], test: CurveChoices, is_line_set: bool, run: Run) -> None:
    own = {"casagrande": test.knee_kpa and "knee", "becker": test.recompression_to_kpa and "first line"}
    for name, construction in made.items():
        parts = list(filter(None, [own.get(name), is_line_set and "virgin line"]))
        how = f"{' and '.join(map(str, parts))} set" if parts else "automatic"
        run.report_as(f"{name}_kpa_band", construction.why_not or how)


def analyse(steps: Sequence[Point], test: CurveChoices, initial_void_ratio: float, run: Run) -> Json:
    curve = Curve(first_loading(steps))
    knee_kpa = _float(test.knee_kpa)
    if knee_kpa:
        curve.require_knee(knee_kpa)
    is_line_set = test.virgin_from_kpa is not None or test.virgin_to_kpa is not None
    virgin = curve.virgin_line(_float(test.virgin_from_kpa), _float(test.virgin_to_kpa))
    why_not = _obstacle(curve, virgin, run)
    made = dict.fromkeys(METHODS, Construction(why_not=why_not))
    if virgin:
        run.report_as("compression_index_band", "virgin line set" if is_line_set else "steepest chord")
        if not is_line_set:
            _warn_if_steepening(curve, virgin, run)
        if not why_not:
            knee_kpa = knee_kpa or curve.sharpest_bend_kpa(virgin)
            made = _constructions(curve, virgin, test, knee_kpa, initial_void_ratio)
    _say_how(made, test, is_line_set, run)
    pressures = [one.pressure_kpa for one in made.values() if one.pressure_kpa]
    if pressures and exceeds(max(pressures), 1.5 * min(pressures)):
        ends = f"{min(pressures):.0f} to {max(pressures):.0f} kPa"
        run.warn("methods_disagree", f"The constructions give {ends}. Look at the curve, and choose one.")
    method = test.preconsolidation_method or "casagrande"
    pressure_kpa = made[method].pressure_kpa
    run.report_as("preconsolidation_method", METHODS[method])
    print_in_kgf("preconsolidation_kpa", pressure_kpa, run, TWO_FIGURES)
    swelling_index, recompression_index = loop_indices(steps)
    return {
        "compression_index": virgin and virgin.index,
        "swelling_index": swelling_index,
        "recompression_index": recompression_index,
        **{f"{name}_kpa": one.pressure_kpa for name, one in made.items()},
        "preconsolidation_method": method,
        "preconsolidation_kpa": pressure_kpa,
        "overburden_kpa": test.overburden_kpa,
        "ocr": pressure_kpa / float(test.overburden_kpa) if pressure_kpa and test.overburden_kpa else None,
        "knee_kpa": knee_kpa,
        "virgin_from_kpa": virgin and virgin.points[0].stress_kpa,
        "virgin_to_kpa": virgin and virgin.points[-1].stress_kpa,
        "drawing": {
            "first_loading": [list(point) for point in curve.points],
            "virgin_at_1_kpa": virgin and virgin.at_1_kpa,
            "virgin_range_kpa": [_float(test.virgin_from_kpa), _float(test.virgin_to_kpa)],
            "recompression_to_kpa": _float(test.recompression_to_kpa),
            **{name: one.drawing for name, one in made.items()},
        },
    }
