"""A shear box test: its envelopes, and stress and settlement against travel."""

from soilcalc.charts._strength_marks import by_hand, curves, envelope_line, one_scale, strength_of, traces
from soilcalc.charts.chart import Chart, KeyEntry, Mark, Panel, Points
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import FAINT
from soilcalc.charts.plot import ACCENT, COLOURS, XY
from soilcalc.errors import Json
from soilcalc.standards import Standard

_AT_FAILURE = {
    "displacement_mm": "failure_displacement_mm",
    "shear_stress_kpa": "shear_stress_kpa",
    "vertical_mm": "failure_vertical_mm",
}
_TRAVEL = ("Horizontal displacement", "mm")


def describe_envelopes(results: Json, standard: Standard) -> Chart | None:
    peaks: list[XY] = []
    residuals: list[XY] = []
    left_out: list[XY] = []
    for one in results.get("specimens", ()):
        applied_kpa = one.get("applied_stress_kpa")
        normal_kpa = one.get("normal_stress_kpa") or applied_kpa
        if normal_kpa is not None and one.get("shear_stress_kpa") is not None:
            (left_out if one.get("excluded") else peaks).append((normal_kpa, one["shear_stress_kpa"]))
        if applied_kpa is not None and one.get("residual_stress_kpa") is not None:
            (left_out if one.get("excluded") else residuals).append((applied_kpa, one["residual_stress_kpa"]))
    if not (points := [*peaks, *left_out, *residuals]):
        return None
    frame = one_scale("Normal stress", "Shear stress", 1.1 * max(x for x, _ in points), 1.1 * max(y for _, y in points))
    marks: list[Mark] = []
    key = []
    series = (
        ("Peak", "", peaks, ACCENT, "", "circle"),
        ("Residual", "residual_", residuals, COLOURS[1], "7 3", "square"),
    )
    for name, prefix, failures, colour, dash, shape in series:
        if strength := strength_of(results, prefix):
            marks.append(envelope_line(frame, *strength, colour, dash))
        if failures:
            marks.append(Points(failures, shape, colour))
            key.append(KeyEntry(name, colour, dash if strength else "none", shape))
    if left_out:
        marks.append(Points(left_out, "cross", FAINT))
        key.append(KeyEntry("Left out", FAINT, "none", "cross"))
    drawn, drawn_key = by_hand(frame, results, strength_of(results, ""))
    return Chart("Shear stress against normal stress", [Panel(frame, [*marks, *drawn])], [*key, *drawn_key])


def describe_shearing(results: Json, standard: Standard) -> Chart | None:
    specimens = results.get("specimens", ())
    drawn = traces(specimens, lambda _, row: (row["displacement_mm"], row["shear_stress_kpa"]), _AT_FAILURE)
    return curves("Shear stress against displacement", drawn, _TRAVEL, ("Shear stress", "kPa"))


def describe_settlement(results: Json, standard: Standard) -> Chart | None:
    drawn = traces(
        results.get("specimens", ()), lambda _, row: (row["displacement_mm"], row["vertical_mm"]), _AT_FAILURE
    )
    return curves("Vertical movement against displacement", drawn, _TRAVEL, ("Settlement", "mm"), downward=True)


BOX_CHARTS = (
    MethodChart("envelope", "Shear box: envelope", describe_envelopes),
    MethodChart("shear_stress", "Shear box: stress", describe_shearing),
    MethodChart("vertical", "Shear box: vertical movement", describe_settlement),
)
