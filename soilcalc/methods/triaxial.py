"""Triaxial compression, UU, CU and CD, with total and effective envelopes."""

from dataclasses import replace

from soilcalc.charts.triaxial import TRIAXIAL_CHARTS
from soilcalc.errors import Json
from soilcalc.method import Method, Output, PrintedTable, Run, column, each, table
from soilcalc.methods import _envelope as envelope
from soilcalc.methods import _shear as shear
from soilcalc.methods import _triaxial_rows as rows
from soilcalc.methods._kgf import print_in_kgf
from soilcalc.methods._triaxial_readings import CRITERIA, TriaxialReadings
from soilcalc.methods._triaxial_specimen import work
from soilcalc.numbers import mean, plain
from soilcalc.rounding import HUNDREDTH, TENTH, WHOLE, UpTo
from soilcalc.standards import Standard, references

_PARTS = {
    Standard.IS: {"UU": "IS 2720 (Part 11)", "CU": "IS 2720 (Part 12)", "CD": "IS 2720 (Part 12), drained"},
    Standard.ASTM: {"UU": "ASTM D2850", "CU": "ASTM D4767", "CD": "ASTM D7181"},
    Standard.BS: {"UU": "BS 1377-7", "CU": "BS 1377-8", "CD": "BS 1377-8"},
}


def _strength(specimens: list[Json], prefix: str, mode: str, run: Run) -> envelope.Strength:
    points = [
        envelope.Failure(one["sigma3_kpa"], minor_kpa + one["deviator_stress_kpa"] / 2, one["deviator_stress_kpa"] / 2)
        for one in specimens
        if (minor_kpa := one[f"{prefix}sigma3_kpa"]) is not None
    ]
    return envelope.fit(points, mode, "effective" if prefix else "total", run, is_of_circles=True)


def _corrections(test: TriaxialReadings, specimens: list[Json]) -> str:
    made = []
    if any("load_n" in one.trials or "ring_divisions" in one.trials for one in test.specimens):
        made.append("area")
        if test.membrane_thickness_mm:
            made.append(f"membrane {plain(test.membrane_thickness_mm)} mm, E {plain(test.membrane_modulus_kpa)} kPa")
        if test.filter_cover_pct:
            made.append(f"filter strips {plain(test.filter_cover_pct)} %, {plain(test.filter_load_kn_m)} kN/m")
    if any(column(specimens, "extra_correction_kpa")):
        made.append("extra, as tabled")
    return "; ".join(made) or "none; stresses as entered"


def calculate(test: TriaxialReadings, run: Run) -> Json:
    test.require_pore_pressures()
    criterion = test.failure_criterion or "max_deviator"
    limit_pct = test.limit_pct or shear.usual_limit_pct(run.standard, under_astm=15)
    mode = test.envelope or ("zero_friction" if test.kind == "UU" and run.standard is not Standard.IS else "free")
    specimens = each("specimens", test.specimens, lambda one: work(one, test, criterion, limit_pct, run))
    kept = shear.included(specimens)
    total = envelope.Strength() if test.kind == "CD" else _strength(kept, "", mode, run)
    effective = _strength(kept, "effective_", mode, run)
    cu_kpa = mean(column(kept, "cu_kpa")) if test.kind == "UU" else None
    print_in_kgf("triaxial_cu_kpa", cu_kpa, run)
    run.report_as("envelope", envelope.MODES[mode])
    run.report_as("failure_criterion", CRITERIA[criterion])
    has_effective = bool(column(specimens, "effective_sigma3_kpa"))
    if test.kind != "UU" and effective.cohesion_kpa is None and has_effective:
        run.report_as("effective_envelope", effective.note or "no specimen with pore pressures is kept")
    return {
        "cu_kpa": cu_kpa,
        **total.results("", "uu_" if test.kind == "UU" else "total_", run),
        **effective.results("effective_", "effective_", run),
        **test.drawn(effective if has_effective else total, run),
        "kind": test.kind,
        "envelope": mode,
        "failure_criterion": criterion,
        "limit_pct": limit_pct,
        "corrections": _corrections(test, specimens),
        "specimens": specimens,
    }


def _example(cell_kpa: str, loads: str, pore_pressures: str) -> Json:
    lines = map(" ".join, zip(["0", "1", "3", "6", "9", "12"], loads.split(), pore_pressures.split(), strict=True))
    return {
        "diameter_mm": "38",
        "length_mm": "76",
        "cell_pressure_kpa": cell_kpa,
        "back_pressure_kpa": "200",
        "trials": table("deformation_mm load_n pore_pressure_kpa", *lines),
    }


def _kpa(key: str, label: str) -> Output:
    return Output(key, label, "kPa", WHOLE, optional=True, on_sheet=False)


_DEVIATOR = Output("deviator_stress_kpa", "Deviator", "kPa", WHOLE, believable=shear.strength_range(30_000))
_STRAIN = Output("failure_strain_pct", "At strain", "%", TENTH, optional=True)
_AT_FAILURE = (
    _kpa("sigma3_kpa", "σ3"),
    _DEVIATOR,
    _STRAIN,
    _kpa("sigma1_kpa", "σ1"),
    _kpa("cu_kpa", "cu"),
    _kpa("pore_pressure_kpa", "u"),
    _kpa("effective_sigma3_kpa", "σ3′"),
    _kpa("effective_sigma1_kpa", "σ1′"),
    Output("a_f", "Af", "", HUNDREDTH, optional=True, on_sheet=False),
    Output("volumetric_strain_pct", "Volume lost", "%", TENTH, optional=True, on_sheet=False),
)
_B_VALUE = Output("b_value", "B", "", HUNDREDTH, optional=True, on_sheet=False)
_CORRECTIONS = (_kpa("membrane_correction_kpa", "Membrane"), _kpa("filter_correction_kpa", "Filter strips"))
_SIZES = tuple(Output(f"{name}_mm", name.capitalize(), "mm", TENTH, optional=True) for name in ("diameter", "length"))
_UU, _CU = shear.KINDS["UU"], shear.KINDS["CU"]
_OF_UU = {"optional": True, "under": _UU}
_OF_CU = {"optional": True, "under": _CU}

METHOD = Method(
    key="triaxial",
    title="Triaxial compression",
    group="Shear strength",
    references=references(
        IS="IS 2720 (Part 11), (Part 12)", ASTM="ASTM D2850, D4767, D7181", BS="BS 1377-7, BS 1377-8"
    ),
    exact_reference=lambda results, standard: _PARTS[standard].get(results.get("kind") or ""),
    readings=TriaxialReadings,
    calculate=calculate,
    outputs=(
        envelope.cohesion(
            "triaxial_cu_kpa",
            "Undrained strength cu, by triaxial",
            "cu, UU",
            plain_key="cu_kpa",
            headline=True,
            **_OF_UU,
        ),
        envelope.cohesion("uu_cohesion_kpa", "Cohesion c, UU", "c, UU", plain_key="cohesion_kpa", **_OF_UU),
        envelope.friction_angle(
            "uu_friction_angle_deg", "Friction angle φ, UU", "φ, UU", plain_key="friction_angle_deg", **_OF_UU
        ),
        envelope.cohesion("effective_cohesion_kpa", "Effective cohesion c′", "c′", optional=True, headline=True),
        envelope.friction_angle(
            "effective_friction_angle_deg", "Effective friction angle φ′", "φ′", optional=True, headline=True
        ),
        Output("effective_envelope", "No effective envelope", optional=True),
        envelope.cohesion("total_cohesion_kpa", "Total cohesion c, CU", "c, CU", plain_key="cohesion_kpa", **_OF_CU),
        envelope.friction_angle(
            "total_friction_angle_deg", "Total friction angle φ, CU", "φ, CU", plain_key="friction_angle_deg", **_OF_CU
        ),
        *envelope.DRAWN_OUTPUTS,
        Output("their_type", "Type, as reported", optional=True),
        Output("envelope", "Envelope"),
        Output("failure_criterion", "Failure"),
        Output("limit_pct", "Limit of strain", "%", UpTo(3)),
        Output("corrections", "Corrections"),
    ),
    columns={
        "specimens": (
            *_AT_FAILURE,
            _B_VALUE,
            *_CORRECTIONS,
            *(replace(one, on_sheet=False) for one in shear.DENSITIES),
        ),
        "trials": (
            Output("strain_pct", "Strain", "%", TENTH, on_sheet=False),
            Output("deviator_stress_kpa", "q", "kPa", WHOLE),
            _kpa("pore_pressure_kpa", "u"),
            _AT_FAILURE[-1],
            *_CORRECTIONS,
        ),
    },
    gives=(
        "triaxial_cu_kpa",
        "uu_cohesion_kpa",
        "uu_friction_angle_deg",
        "effective_cohesion_kpa",
        "effective_friction_angle_deg",
        "total_cohesion_kpa",
        "total_friction_angle_deg",
    ),
    goes_with={
        f"{envelope_name}_{key}": f"{envelope_name}_cohesion_kpa"
        for envelope_name in ("effective", "total")
        for key in ("cohesion_kpa", "friction_angle_deg")
    },
    conditions=shear.BY_KIND,
    equipment=("proving_ring", "balance"),
    tables=(
        PrintedTable("At failure", "specimens", (*_AT_FAILURE, shear.LEFT_OUT), numbered_as="Specimen"),
        PrintedTable(
            "Specimens",
            "specimens",
            (*_SIZES, *shear.WATER_CONTENTS, *shear.DENSITIES, shear.RATE, shear.FAILURE_MODE),
            numbered_as="Specimen",
        ),
        PrintedTable(
            "Pressures and corrections",
            "specimens",
            (
                _kpa("cell_pressure_kpa", "Cell"),
                _kpa("back_pressure_kpa", "Back"),
                _B_VALUE,
                Output("consolidation_volumetric_strain_pct", "Consolidation", "%", TENTH, optional=True),
                *(replace(one, rounding=TENTH) for one in (*_CORRECTIONS, _kpa("extra_correction_kpa", "Extra"))),
            ),
            numbered_as="Specimen",
        ),
    ),
    charts=TRIAXIAL_CHARTS,
    ags=rows.AGS,
    schedule=rows.SCHEDULE,
    in_bulk=True,
    metric=("g", "cm³"),
    formula="After consolidation the length is Lc and the volume Vc; given one loss, ΔVc / V0 = 3 ΔLc / L0. Strain ε "
    "= ΔL / Lc, and A = (Vc − ΔV) / (Lc − ΔL). The deviator stress q = load / A, less 4 E t ε / Dc for the membrane "
    "and 4000 K f / Dc (reached at 2 % strain) for filter strips; a stress that is entered is never corrected. Failure"
    " is by the criterion, within the limit of strain. σ3 = cell − back pressure, σ3′ = cell − u, cu = q / 2 and Af = "
    "(u − u0) / q. The least-squares line a + b x of q / 2 on (σ1 + σ3) / 2 gives sin φ = b and c = a / cos φ: in "
    "total stress for UU and CU, and in effective stress for CU and CD. Under ASTM and BS a UU envelope is usually "
    "level.",
    checks=(
        *envelope.CHECKS,
        "`not_saturated`: B under 0.95, unless UU. `unusual_value`: B over 1.05.",
        "`specimen_shape`: length outside 1.8 to 2.6 diameters. `no_volume_change`: CD loads with no volume readings.",
    ),
    confirm=("the limit of strain, the membrane's modulus, and that corrections apply however small.",),
    example={
        "kind": "CU",
        "specimens": [
            _example("300", "0 78 126 148 150 146", "200 224 240 244 243 241"),
            _example("400", "0 135 221 263 268 261", "200 248 282 293 292 289"),
            _example("600", "0 252 410 492 503 493", "200 297 366 391 390 385"),
        ],
    },
)
