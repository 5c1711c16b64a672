"""The shear box: peak and residual strength."""

import math
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Literal

import numpy as np

from soilcalc.believable import Believable
from soilcalc.charts.shear_box import BOX_CHARTS
from soilcalc.columns import Array, Columns, exact, exceeds
from soilcalc.errors import Json, MissingReading, ReadingError, within
from soilcalc.method import Method, Output, PrintedTable, Run, each, table
from soilcalc.methods import _box_rows as rows
from soilcalc.methods import _envelope as envelope
from soilcalc.methods import _loading as loading
from soilcalc.methods import _shear as shear
from soilcalc.numbers import circle_area, plain
from soilcalc.quantities import (
    Divisions,
    Force,
    ForceOrNil,
    LengthMm,
    Quantity,
    RingFactor,
    SignedMm,
    Stress,
    StressOrNil,
)
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import HUNDREDTH, TENTH, UpTo
from soilcalc.standards import Standard, references

SQUARE, ROUND = Way("Box", "Square"), Way("Box", "Round")
BY_STRESS, BY_LOAD = Way("Normal load as", "A stress"), Way("Normal load as", "A force")
BOX_SIZE = Believable(20, 1500, shear.SIZE_IN_OTHER_UNITS)
CORRECTIONS = {"none": "none", "overlap": "overlap", "delta_over_3": "1 − δ / 3"}
CORRECTED = {"both": "τ and σ", "shear": "τ alone"}
DELTA_OVER_3_ENDS_MM = 30


class BoxRow(Readings):
    displacement_mm: SignedMm | None = reading("Displacement", None, from_zero=True)
    load_n: ForceOrNil | None = reading("Shear load", None, from_zero=True, way=loading.DIRECT)
    ring_divisions: Divisions | None = reading("Ring", None, from_zero=True, way=loading.RING)
    shear_stress_kpa: StressOrNil | None = reading("Shear stress", None, way=shear.AS_STRESS)
    vertical_mm: SignedMm | None = reading(
        "Vertical movement", None, from_zero=True, aside=True, note="Settlement is positive."
    )


class BoxSpecimen(shear.ShearSpecimen):
    normal_stress_kpa: Stress | None = reading("Normal stress", None, way=BY_STRESS)
    normal_load_n: Force | None = reading("Normal load", None, way=BY_LOAD, note="All that bears on the soil.")
    height_mm: LengthMm | None = reading(
        "Specimen height", None, aside=True, believable=Believable(5, 1000, shear.SIZE_IN_OTHER_UNITS)
    )
    trials: Columns[BoxRow] = reading("Readings", series=True, rows=12, row="Reading", across=False)
    residual_load_n: Force | None = reading("Residual load", None, way=loading.DIRECT, aside=True)
    residual_ring_divisions: Annotated[Decimal, Quantity("div", above=0)] | None = reading(
        "Residual ring", None, way=loading.RING, aside=True
    )
    residual_stress_kpa: Stress | None = reading("Residual stress", None, way=shear.AS_STRESS, aside=True)

    def check(self) -> None:
        self.either(("normal_stress_kpa",), ("normal_load_n",))
        self.either(("residual_load_n",), ("residual_ring_divisions",), ("residual_stress_kpa",), needed=False)
        shear.require_rows(self.trials)


class ShearBoxReadings(envelope.EnvelopeChoices):
    kind: Literal["UU", "CU", "CD"] | None = reading(
        "Kind of test", None, choices=(("", "Not stated"), *shear.KIND_CHOICES)
    )
    length_mm: LengthMm | None = reading("Box length", None, way=SQUARE, believable=BOX_SIZE, note="Along the shear.")
    width_mm: LengthMm | None = reading(
        "Box width", None, way=SQUARE, aside=True, believable=BOX_SIZE, note="If it is not the length."
    )
    diameter_mm: LengthMm | None = reading("Box diameter", None, way=ROUND, believable=BOX_SIZE)
    ring_factor_n_div: RingFactor | None = reading("Ring factor", None, way=loading.RING)
    area_correction: Literal["none", "overlap", "delta_over_3"] | None = reading(
        "Area correction",
        None,
        choices=(shear.USUAL, ("none", "None"), ("overlap", "Overlap"), ("delta_over_3", "1 − δ / 3")),
    )
    corrected_stresses: Literal["both", "shear"] = reading(
        "Corrected stresses", "both", choices=(("both", "Shear and normal"), ("shear", "Shear alone"))
    )
    limit_pct: shear.LimitPct | None = reading("Limit of travel", None, aside=True, note="Of the length: 20; ASTM 10.")
    specimens: list[BoxSpecimen] = reading("Specimens", rows=3, row="Specimen")
    residual_envelope: envelope.Mode | None = reading(
        "Residual envelope", None, choices=envelope.MODE_CHOICES, choice=True, late=True
    )

    def check(self) -> None:
        if self.diameter_mm is None and self.length_mm is None:
            raise MissingReading("length_mm")
        if self.diameter_mm and (self.length_mm or self.width_mm):
            raise ReadingError("diameter_mm", "Give either the box's sides or its diameter, not both.")
        by_ring = any("ring_divisions" in one.trials or one.residual_ring_divisions for one in self.specimens)
        shear.require_ring_factor(self.ring_factor_n_div, by_ring)

    @property
    def along_mm(self) -> Decimal:
        return self.diameter_mm or given(self.length_mm)

    @property
    def area_mm2(self) -> Decimal:
        return circle_area(self.diameter_mm) if self.diameter_mm else self.along_mm * (self.width_mm or self.along_mm)


def _area_left(displacement_mm: Array, box: ShearBoxReadings, correction: str) -> Array:
    """As a share of the whole."""
    along_mm = float(box.along_mm)
    shear.refuse_reaching(displacement_mm, along_mm, "displacement_mm", "The box cannot travel its whole length.")
    travelled = displacement_mm / along_mm
    if correction == "delta_over_3":
        message = f"This correction leaves no area at {DELTA_OVER_3_ENDS_MM} mm."
        shear.refuse_reaching(displacement_mm, DELTA_OVER_3_ENDS_MM, "displacement_mm", message)
        return 1 - displacement_mm / DELTA_OVER_3_ENDS_MM
    if correction == "none":
        return np.ones_like(displacement_mm)
    if box.diameter_mm:
        lens = 2 / math.pi * (np.arccos(travelled) - travelled * np.sqrt(1 - travelled**2))
        return np.maximum(lens, np.finfo(float).eps)
    return 1 - travelled


def _residual_kpa(specimen: BoxSpecimen, box: ShearBoxReadings) -> Decimal | None:
    load_n = specimen.residual_load_n
    if specimen.residual_ring_divisions:
        load_n = specimen.residual_ring_divisions * given(box.ring_factor_n_div)
    return 1000 * load_n / box.area_mm2 if load_n else specimen.residual_stress_kpa


def _work(specimen: BoxSpecimen, box: ShearBoxReadings, options: Json, run: Run) -> Json:
    trials = specimen.trials
    applied_kpa = specimen.normal_stress_kpa or 1000 * given(specimen.normal_load_n) / box.area_mm2
    with within("trials"):
        displacement_mm = shear.movement_mm(trials, "displacement_mm")
        load_n, stress_kpa = shear.loads_and_stresses(trials, "shear_stress_kpa", box.ring_factor_n_div)
        vertical_mm = trials.optional("vertical_mm")
        area_left = _area_left(displacement_mm, box, options["area_correction"])
    is_load = np.isnan(stress_kpa)
    shear_kpa = np.where(is_load, 1000 * load_n / (float(box.area_mm2) * area_left), stress_kpa)
    worked = {
        "displacement_mm": displacement_mm if "displacement_mm" in trials else None,
        "vertical_mm": vertical_mm,
        "shear_stress_kpa": shear_kpa,
        "normal_stress_kpa": float(applied_kpa) / np.where(is_load & (box.corrected_stresses == "both"), area_left, 1),
    }
    limit_mm = float(box.along_mm * options["limit_pct"] / 100)
    peak, is_cut_short = shear.failure(
        displacement_mm, worked, limit_mm, lambda one: one["shear_stress_kpa"] / one["normal_stress_kpa"]
    )
    if peak["shear_stress_kpa"] <= 0:
        raise MissingReading("trials", f"Enter a load taken within {plain(limit_mm)} mm of travel.")
    name = f"The specimen under {plain(round(applied_kpa, 1))} kPa"
    if is_cut_short:
        run.warn("peak_not_bracketed", f"{name} was still gaining strength at the last reading.")
    residual_kpa = _residual_kpa(specimen, box)
    if residual_kpa and exceeds(
        float(residual_kpa / applied_kpa), peak["shear_stress_kpa"] / peak["normal_stress_kpa"]
    ):
        run.warn("unusual_value", f"{name} is stronger at residual than at its peak. Were the two swapped?")
    return {
        "applied_stress_kpa": applied_kpa,
        "normal_stress_kpa": exact(peak["normal_stress_kpa"]),
        "shear_stress_kpa": exact(peak["shear_stress_kpa"]),
        "failure_displacement_mm": peak.get("displacement_mm"),
        "failure_vertical_mm": peak.get("vertical_mm"),
        "residual_stress_kpa": residual_kpa,
        "height_mm": specimen.height_mm,
        **specimen.recorded(specimen.height_mm and specimen.height_mm * box.area_mm2 / 1000),
        **shear.rows_to_keep(displacement_mm, shear_kpa, worked, run),
    }


def _options(box: ShearBoxReadings, run: Run) -> Json:
    """Those that change the answer, and so are printed."""
    correction = box.area_correction or ("overlap" if run.standard is Standard.IS else "none")
    words = CORRECTIONS[correction]
    if all("load_n" not in one.trials and "ring_divisions" not in one.trials for one in box.specimens):
        words = "none; stresses as entered"
    elif correction != "none":
        words += f", on {CORRECTED[box.corrected_stresses]}"
    run.report_as("area_correction", words)
    peak_mode = box.envelope or "free"
    residual_mode = box.residual_envelope or peak_mode
    of_residual = f"; residual {envelope.MODES[residual_mode]}" if residual_mode != peak_mode else ""
    run.report_as("envelope", envelope.MODES[peak_mode] + of_residual)
    return {
        "area_correction": correction,
        "corrected_stresses": box.corrected_stresses,
        "limit_pct": box.limit_pct or shear.usual_limit_pct(run.standard, under_astm=10),
        "envelope": peak_mode,
        "residual_envelope": residual_mode,
    }


def calculate(box: ShearBoxReadings, run: Run) -> Json:
    options = _options(box, run)
    specimens = each("specimens", box.specimens, lambda one: _work(one, box, options, run))
    peaks, residuals = [], []
    for one in shear.included(specimens):
        applied_kpa = one["applied_stress_kpa"]
        peaks.append(envelope.Failure(applied_kpa, one["normal_stress_kpa"], one["shear_stress_kpa"]))
        if one["residual_stress_kpa"]:
            residuals.append(envelope.Failure(applied_kpa, applied_kpa, one["residual_stress_kpa"]))
    peak = envelope.fit(peaks, options["envelope"], "peak", run)
    residual = envelope.fit(residuals, options["residual_envelope"], "residual", run)
    return {
        **peak.results("", "box_", run),
        **residual.results("residual_", "residual_", run),
        **box.drawn(peak, run),
        **options,
        "kind": box.kind,
        "box_length_mm": box.along_mm,
        "specimens": specimens,
    }


def _example(normal_kpa: str, residual_n: str, *loads: str) -> Json:
    travel = ("0", "1", "2", "4", "6", "9")
    settled = ("0", "0.04", "0.03", "-0.06", "-0.14", "-0.18")
    lines = (" ".join(row) for row in zip(travel, ("0", *loads), settled, strict=True))
    return {
        "normal_stress_kpa": normal_kpa,
        "residual_load_n": residual_n,
        "trials": table("displacement_mm load_n vertical_mm", *lines),
    }


_APPLIED = Output("applied_stress_kpa", "Applied stress", "kPa", TENTH)
_NORMAL = Output("normal_stress_kpa", "σ at failure", "kPa", TENTH, optional=True)
_SHEAR = Output("shear_stress_kpa", "τ at failure", "kPa", TENTH, believable=shear.strength_range(10_000))
_TRAVEL = Output("failure_displacement_mm", "At travel", "mm", HUNDREDTH, optional=True)
_VERTICAL = Output("failure_vertical_mm", "Settlement", "mm", HUNDREDTH, optional=True)
_RESIDUAL = Output("residual_stress_kpa", "Residual τ", "kPa", TENTH, optional=True)
_HEIGHT = Output("height_mm", "Height", "mm", TENTH, optional=True)

METHOD = Method(
    key="direct_shear",
    title="Direct shear",
    group="Shear strength",
    references=references(IS="IS 2720 (Part 13)", ASTM="ASTM D3080", BS="BS 1377-7"),
    readings=ShearBoxReadings,
    calculate=calculate,
    outputs=(
        envelope.cohesion("box_cohesion_kpa", "Cohesion c, by box", "c, box", plain_key="cohesion_kpa", headline=True),
        envelope.friction_angle(
            "box_friction_angle_deg",
            "Friction angle φ, by box",
            "φ, box",
            plain_key="friction_angle_deg",
            headline=True,
        ),
        envelope.cohesion("residual_cohesion_kpa", "Residual cohesion", "Residual c", optional=True),
        envelope.friction_angle("residual_friction_angle_deg", "Residual friction angle", "Residual φ", optional=True),
        *envelope.DRAWN_OUTPUTS,
        Output("envelope", "Envelope"),
        Output("area_correction", "Area correction"),
        Output("box_length_mm", "Box size", "mm", UpTo(4)),
        Output("limit_pct", "Limit of travel", "%", UpTo(3)),
    ),
    columns={
        "specimens": (
            _SHEAR,
            _NORMAL,
            _TRAVEL,
            *(replace(one, on_sheet=False) for one in (_APPLIED, _VERTICAL, _RESIDUAL, *shear.DENSITIES)),
        ),
        "trials": (
            Output("displacement_mm", "Displacement", "mm", HUNDREDTH, on_sheet=False),
            Output("vertical_mm", "Vertical movement", "mm", HUNDREDTH, on_sheet=False),
            Output("shear_stress_kpa", "τ", "kPa", TENTH),
            Output("normal_stress_kpa", "σ", "kPa", TENTH, on_sheet=False),
        ),
    },
    gives=("box_cohesion_kpa", "box_friction_angle_deg", "residual_cohesion_kpa", "residual_friction_angle_deg"),
    conditions=shear.BY_KIND,
    equipment=("proving_ring", "balance"),
    tables=(
        PrintedTable(
            "At failure",
            "specimens",
            (_APPLIED, _NORMAL, _SHEAR, _TRAVEL, _VERTICAL, _RESIDUAL, shear.LEFT_OUT),
            numbered_as="Specimen",
        ),
        PrintedTable(
            "Specimens",
            "specimens",
            (_HEIGHT, *shear.WATER_CONTENTS, *shear.DENSITIES, shear.RATE, shear.FAILURE_MODE),
            numbered_as="Specimen",
        ),
    ),
    charts=BOX_CHARTS,
    ags=rows.AGS,
    schedule=rows.SCHEDULE,
    in_bulk=True,
    metric=("g",),
    formula="τ = load / A, where A is the box's area A0 less any correction for the travel δ: none (usual under ASTM "
    "and BS), the halves' overlap (usual under IS), or A0 (1 − δ / 30 mm). σ = σ0 A0 / A, or σ0 where only the shear "
    "stress is corrected. A stress that is entered is never corrected. Failure is the greatest τ / σ within the limit "
    "of travel, interpolated there if readings straddle it. c and tan φ are the least-squares line of τ on σ. A "
    "residual strength is entered, on A0, and fitted against σ0.",
    checks=(*envelope.CHECKS, "`unusual_value`: a residual stress ratio above the peak's."),
    confirm=("the usual area correction, and the limit of travel.",),
    example={
        "length_mm": "60",
        "specimens": [
            _example("50", "88", "84", "122", "140", "131", "118"),
            _example("100", "170", "148", "213", "246", "236", "214"),
            _example("200", "338", "262", "388", "455", "447", "412"),
        ],
    },
)
