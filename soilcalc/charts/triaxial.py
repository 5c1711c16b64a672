"""A triaxial test: Mohr circles, stress and pore pressure or volume against strain, and stress paths."""

import math

from soilcalc.charts._strength_marks import (
    by_hand,
    curves,
    envelope_line,
    one_scale,
    strength_of,
    trace_marks,
    traces,
)
from soilcalc.charts.chart import Chart, KeyEntry, Line, Mark, Panel
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.frame import FAINT, INK
from soilcalc.charts.plot import ACCENT, XY
from soilcalc.errors import Json
from soilcalc.standards import Standard

_AT_FAILURE = {key: key for key in ("deviator_stress_kpa", "pore_pressure_kpa", "volumetric_strain_pct")}
_AT_FAILURE["strain_pct"] = "failure_strain_pct"
_STRAIN = ("Axial strain", "%")
_ARC_STEPS = 60
_STRESSES = {"": ("Total", INK, ""), "effective_": ("Effective", ACCENT, "6 3")}


def _half_circle(minor_kpa: float, major_kpa: float) -> list[XY]:
    centre, radius = (major_kpa + minor_kpa) / 2, (major_kpa - minor_kpa) / 2
    angles = (math.pi * step / _ARC_STEPS for step in range(_ARC_STEPS + 1))
    return [(centre - radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]


def describe_circles(results: Json, standard: Standard) -> Chart | None:
    circles = [
        (prefix, one[f"{prefix}sigma3_kpa"], one[f"{prefix}sigma1_kpa"], one.get("excluded"))
        for prefix in (["effective_"] if results.get("kind") == "CD" else _STRESSES)
        for one in results.get("specimens", ())
        if one.get(f"{prefix}sigma1_kpa") is not None
    ]
    if not circles:
        return None
    highest_kpa = 1.25 * max(major - minor for _, minor, major, _ in circles) / 2
    frame = one_scale("Normal stress", "Shear stress", max(major for _, _, major, _ in circles), highest_kpa)
    marks: list[Mark] = []
    for prefix, minor_kpa, major_kpa, is_left_out in circles:
        _, colour, dash = _STRESSES[prefix]
        marks.append(
            Line(_half_circle(minor_kpa, major_kpa), *((FAINT, 0.8, "1 3") if is_left_out else (colour, 1.1, dash)))
        )
    drawn_in = list(dict.fromkeys(prefix for prefix, *_ in circles))
    key = [KeyEntry(*_STRESSES[prefix]) for prefix in drawn_in]
    for prefix in drawn_in:
        if strength := strength_of(results, prefix):
            marks.append(envelope_line(frame, *strength, *_STRESSES[prefix][1:]))
    if any(is_left_out for *_, is_left_out in circles):
        key.append(KeyEntry("Left out", FAINT, "1 3"))
    drawn, drawn_key = by_hand(frame, results, strength_of(results, drawn_in[-1]))
    return Chart("Mohr circles at failure", [Panel(frame, [*marks, *drawn])], [*key, *drawn_key])


def describe_stress(results: Json, standard: Standard) -> Chart | None:
    def point(specimen: Json, row: Json) -> tuple[float | None, float | None]:
        return row["strain_pct"], row["deviator_stress_kpa"]

    drawn = traces(_before_extra_correction(results), point, _AT_FAILURE)
    return curves("Deviator stress against strain", drawn, _STRAIN, ("Deviator stress", "kPa"))


def _before_extra_correction(results: Json) -> list[Json]:
    """The rows do not have it, and failure is marked on their curve."""
    return [
        one | {"deviator_stress_kpa": one["deviator_stress_kpa"] + one["extra_correction_kpa"]}
        if one.get("extra_correction_kpa")
        else one
        for one in results.get("specimens", ())
    ]


def describe_pore_pressure(results: Json, standard: Standard) -> Chart | None:
    def point(specimen: Json, row: Json) -> tuple[float | None, float | None]:
        pore_kpa, start_kpa = row["pore_pressure_kpa"], specimen.get("initial_pore_pressure_kpa")
        return row["strain_pct"], None if pore_kpa is None or start_kpa is None else pore_kpa - start_kpa

    drawn = traces(results.get("specimens", ()) if results.get("kind") == "CU" else (), point, _AT_FAILURE)
    return curves("Pore pressure against strain", drawn, _STRAIN, ("Rise in pore pressure", "kPa"))


def describe_volume(results: Json, standard: Standard) -> Chart | None:
    specimens = results.get("specimens", ())
    drawn = traces(specimens, lambda _, row: (row["strain_pct"], row["volumetric_strain_pct"]), _AT_FAILURE)
    return curves("Volume change against strain", drawn, _STRAIN, ("Volume lost", "%"), downward=True)


def describe_paths(results: Json, standard: Standard) -> Chart | None:
    def point(specimen: Json, row: Json) -> tuple[float | None, float | None]:
        if None in (row["pore_pressure_kpa"], row["deviator_stress_kpa"], specimen.get("cell_pressure_kpa")):
            return None, None
        radius_kpa = row["deviator_stress_kpa"] / 2
        return specimen["cell_pressure_kpa"] - row["pore_pressure_kpa"] + radius_kpa, radius_kpa

    drawn = traces(results.get("specimens", ()), point, _AT_FAILURE)
    if not any(len(trace.points) > 1 for trace in drawn):
        return None
    points = [place for trace in drawn for place in trace.points]
    widest_kpa, highest_kpa = max(x for x, _ in points), max(y for _, y in points)
    frame = one_scale("(σ1′ + σ3′) / 2", "(σ1 − σ3) / 2", 1.05 * widest_kpa, 1.1 * highest_kpa)
    marks, key = trace_marks(drawn)
    if strength := strength_of(results, "effective_"):
        angle = math.radians(strength[1])
        slope_deg = math.degrees(math.atan(math.sin(angle)))
        marks.insert(0, envelope_line(frame, strength[0] * math.cos(angle), slope_deg, INK))
        key.append(KeyEntry("Fitted line", INK))
    return Chart("Effective stress paths", [Panel(frame, marks)], key)


TRIAXIAL_CHARTS = (
    MethodChart("mohr", "Triaxial: Mohr circles", describe_circles),
    MethodChart("stress_strain", "Triaxial: stress", describe_stress),
    MethodChart("pore_pressure", "Triaxial: pore pressure", describe_pore_pressure),
    MethodChart("volume", "Triaxial: volume change", describe_volume),
    MethodChart("stress_paths", "Triaxial: stress paths", describe_paths),
)
