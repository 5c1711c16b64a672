"""One-dimensional consolidation in an oedometer, by steps of load."""

from decimal import Decimal
from typing import Any, Literal

from soilcalc.believable import Believable
from soilcalc.charts.compression import COMPRESSION, WORK
from soilcalc.charts.settlement import TIME_CHARTS
from soilcalc.errors import Json, MissingReading, ReadingError, within
from soilcalc.method import Method, Output, PrintedTable, Run, table
from soilcalc.methods import _oedometer as oedometer
from soilcalc.methods import _oedometer_rows as rows
from soilcalc.methods._compression_curve import Point
from soilcalc.methods._preconsolidation import CurveChoices, analyse
from soilcalc.methods._time_constructions import ConsolidationStep, construct
from soilcalc.numbers import plain, settle
from soilcalc.readings import given, reading
from soilcalc.rounding import HUNDREDTH, POWER_OF_TEN, TENTH, THOUSANDTH, TWO_FIGURES, Figures, UpTo
from soilcalc.standards import Standard, references

M2_YR_IN_A_MM2_MIN = 0.5256
SECONDS_IN_A_YEAR = 365 * 86400
_USUAL_MINUTES = ("0", "0.25", "1", "2.25", "4", "9", "16", "25", "36", "64", "120", "240", "480", "1440")
_DOUBLING_MINUTES = ("0", "0.1", "0.25", "0.5", "1", "2", "4", "8", "15", "30", "60", "120", "240", "480", "1440")


class ConsolidationReadings(CurveChoices):
    drainage: Literal["double", "single"] = reading(
        "Drainage", "double", choices=(("double", "Both faces"), ("single", "One face"))
    )
    steps: list[ConsolidationStep] = reading("Load steps", rows=6, row="Step", late=True, note="In the order tested.")

    def check(self) -> None:
        self.require("diameter_mm", "height_mm")
        super().check()
        if not self.steps:
            raise MissingReading("steps", "Enter at least one load step.")
        if any(_ends_by(step) == "dial" for step in self.steps):
            self.require("initial_dial")


def _ends_by(step: ConsolidationStep) -> str:
    return next((name for name in ("void_ratio", "strain_pct") if getattr(step, name) is not None), "dial")


def _heights_mm(test: ConsolidationReadings, solids_mm: Decimal | None) -> list[Decimal]:
    heights_mm = []
    for index, step in enumerate(test.steps):
        if step.void_ratio is not None:
            if solids_mm is None:
                raise MissingReading("initial_void_ratio", "Steps that are given as void ratios need the initial one.")
            heights_mm.append(solids_mm * (1 + step.void_ratio))
        elif step.strain_pct is not None:
            heights_mm.append(given(test.height_mm) * (1 - step.strain_pct / 100))
        else:
            with within("steps", index):
                heights_mm.append(test.height_after(step))
    return heights_mm


def _solids_and_heights_mm(test: ConsolidationReadings) -> tuple[Decimal, list[Decimal]]:
    solids_mm = test.solids_height_mm()
    heights_mm = _heights_mm(test, solids_mm)
    fields = [_ends_by(step) for step in test.steps]
    if solids_mm is None:
        oedometer.require_room(heights_mm, given(test.height_mm), None, fields)
        if test.specific_gravity is None:
            raise MissingReading("specific_gravity", "Give G with the dry mass, or else the initial void ratio.")
        if test.final_water_content_pct is None:
            raise MissingReading("dry_g", "Give the dry mass, the initial void ratio or the final water content.")
        # The soil is taken to be saturated at the end.
        solids_mm = heights_mm[-1] / (1 + test.specific_gravity * test.final_water_content_pct / 100)
        if settle(solids_mm) >= given(test.height_mm) and test.final_water_content_pct:
            raise ReadingError("final_water_content_pct", "This would leave the specimen no voids at the start.")
    oedometer.require_room(heights_mm, given(test.height_mm), solids_mm, fields)
    return solids_mm, heights_mm


def _rates(step: ConsolidationStep, test: ConsolidationReadings, before: Json, after: Json, run: Run) -> Json:
    """What follows from a step's timed readings."""
    name = f"The step to {plain(round(step.stress, 1))} kPa"
    is_loading = settle(step.stress) > settle(before["stress_kpa"])
    made = construct(step, 1 if test.mm_per_div > 0 else -1, is_loading=is_loading, name=name, run=run)
    path_mm = (before["height_mm"] + after["height_mm"]) / (4 if test.drainage == "double" else 2)
    root_cv, log_cv = (
        made[key] and factor * float(path_mm) ** 2 / made[key] * M2_YR_IN_A_MM2_MIN
        for factor, key in ((0.848, "t90_min"), (0.197, "t50_min"))
    )
    creep = made.pop("secondary_per_cycle")
    c_alpha_strain = None if creep is None else creep * float(test.mm_per_div / before["height_mm"]) + 0.0
    k_m_s = None
    if (root_cv or log_cv) and (after["mv_m2_mn"] or 0) > 0:
        unit_weight_kn_m3 = float(run.settings.water_unit_weight_kn_m3)
        k_m_s = (root_cv or log_cv) / SECONDS_IN_A_YEAR * float(after["mv_m2_mn"]) / 1000 * unit_weight_kn_m3
    return made | {
        "drainage_path_mm": path_mm,
        "cv_root_m2_yr": root_cv,
        "cv_log_m2_yr": log_cv,
        "c_alpha": None if c_alpha_strain is None else c_alpha_strain * float(1 + before["void_ratio"]),
        "c_alpha_strain": c_alpha_strain,
        "k_m_s": k_m_s,
        "curve": step.curve(),
    }


def _compression(
    before: Json, stress_kpa: Decimal, height_mm: Decimal, initial_mm: Decimal, solids_mm: Decimal
) -> Json:
    strain_pct = 100 * (initial_mm - height_mm) / initial_mm
    av_m2_mn = None
    if settle(stress_kpa) != settle(before["stress_kpa"]):
        av_m2_mn = 1000 * (before["height_mm"] - height_mm) / solids_mm / (stress_kpa - before["stress_kpa"]) + 0
    work_kj_m3 = (before["stress_kpa"] + stress_kpa) / 2 * (strain_pct - before["strain_pct"]) / 100
    return {
        "stress_kpa": stress_kpa,
        "height_mm": height_mm,
        "strain_pct": strain_pct,
        "void_ratio": height_mm / solids_mm - 1,
        "av_m2_mn": av_m2_mn,
        "mv_m2_mn": av_m2_mn and av_m2_mn / (1 + before["void_ratio"]),
        "work_kj_m3": before["work_kj_m3"] + work_kj_m3,
    }


def calculate(test: ConsolidationReadings, run: Run) -> Json:
    solids_mm, heights_mm = _solids_and_heights_mm(test)
    specimen = test.state(solids_mm, run)
    initial_mm = given(test.height_mm)
    before = {
        "stress_kpa": test.seating_kpa,
        "height_mm": initial_mm,
        "strain_pct": 0,
        "void_ratio": specimen["initial_void_ratio"],
        "work_kj_m3": 0,
    }
    steps = []
    for step, height_mm in zip(test.steps, heights_mm, strict=True):
        after = _compression(before, step.stress, height_mm, initial_mm, solids_mm)
        steps.append(rows.with_kgf(after | _rates(step, test, before, after, run)))
        before = after
    if wrong := [plain(round(step["stress_kpa"], 1)) for step in steps if (step["mv_m2_mn"] or 0) < 0]:
        message = f"mv is negative in the step to {' and '.join(wrong[:3])} kPa."
        run.warn("wrong_trend", f"{message} Did the soil swell under load, or is the dial's direction wrong?")
    points = [Point(*(float(step[key]) for key in Point._fields)) for step in steps]
    run.report_as("drainage", "both faces" if test.drainage == "double" else "one face")
    return {
        **specimen,
        **analyse(points, test, float(specimen["initial_void_ratio"]), run),
        "final_void_ratio": steps[-1]["void_ratio"],
        "drainage": test.drainage,
        "seating_kpa": test.seating_kpa,
        "is_corrected_for_apparatus": any(step.apparatus_mm for step in test.steps),
        "steps": steps,
    }


def _blank(standard: Standard) -> Json:
    minutes = _USUAL_MINUTES if standard is Standard.IS else _DOUBLING_MINUTES
    steps = [{"stress_kpa": str(25 * 2**power), "times": table("minutes", *minutes)} for power in range(6)]
    return {"steps": [*steps, {"stress_kpa": "200"}, {"stress_kpa": "25"}]}


def _pressure(key: str, label: str, **details: Any) -> Output:
    return Output(key, label, "kPa", TWO_FIGURES, **details)


def _column(key: str, label: str, unit: str = "", rounding: Figures = TWO_FIGURES, on_sheet: bool = False) -> Output:
    return Output(key, label, unit, rounding, optional=True, on_sheet=on_sheet)


_COMPRESSION = (
    Output("height_mm", "Height", "mm", HUNDREDTH, optional=True, on_sheet=False),
    Output("strain_pct", "Strain", "%", TENTH, optional=True, on_sheet=False),
    Output("void_ratio", "Void ratio e", "", THOUSANDTH, optional=True),
    _column("av_m2_mn", "av", "m²/MN"),
    _column("mv_m2_mn", "mv", "m²/MN", on_sheet=True),
    Output("drainage_path_mm", "Drainage path", "mm", HUNDREDTH, optional=True, on_sheet=False),
)
_RATES = (
    _column("t90_min", "t90", "min", Figures(3)),
    _column("cv_root_m2_yr", "cv, √t", "m²/yr", on_sheet=True),
    Output("root_time_is", "√t lines", optional=True, on_sheet=False),
    _column("t50_min", "t50", "min", Figures(3)),
    _column("cv_log_m2_yr", "cv, log t", "m²/yr", on_sheet=True),
    Output("log_time_is", "log t lines", optional=True, on_sheet=False),
    _column("cv_m2_yr", "cv", "m²/yr"),
    _column("c_alpha", "Cα"),
    _column("c_alpha_strain", "Cα, strain"),
    _column("k_m_s", "k", "m/s", POWER_OF_TEN),
)
_IN_KGF = (
    Output("stress_kgf_cm2", "Stress", "kgf/cm²", UpTo(3)),
    _column("av_cm2_kgf", "av", "cm²/kgf"),
    _column("mv_cm2_kgf", "mv", "cm²/kgf"),
    _column("cv_root_cm2_s", "cv, √t", "cm²/s", POWER_OF_TEN),
    _column("cv_log_cm2_s", "cv, log t", "cm²/s", POWER_OF_TEN),
)
_INDEX = Believable(high=20, if_high="Is the dial's factor right?")
_TIMED = (
    "0 1.060, 0.25 1.128, 1 1.176, 2.25 1.224, 4 1.272, 9 1.368, 16 1.456, 25 1.527, 36 1.578, 64 1.630, 120 1.648, "
)
_TIMED += "240 1.658, 480 1.667, 1440 1.681"

METHOD = Method(
    key="consolidation",
    title="Consolidation",
    group="Consolidation and permeability",
    references=references(IS="IS 2720 (Part 15)", ASTM="ASTM D2435", BS="BS 1377-5"),
    readings=ConsolidationReadings,
    calculate=calculate,
    outputs=(
        Output(
            "compression_index",
            "Compression index Cc",
            "",
            THOUSANDTH,
            believable=_INDEX,
            listed_as="Cc",
            headline=True,
        ),
        Output("swelling_index", "Swelling index Cs", "", THOUSANDTH, optional=True, listed_as="Cs"),
        Output("recompression_index", "Recompression index Cr", "", THOUSANDTH, optional=True),
        _pressure("preconsolidation_kpa", "Preconsolidation pressure", listed_as="pc", headline=True),
        Output("preconsolidation_method", "Taken by"),
        _pressure("casagrande_kpa", "By Casagrande"),
        _pressure("pacheco_silva_kpa", "By Pacheco Silva"),
        _pressure("becker_kpa", "By Becker's work"),
        Output("overburden_kpa", "Effective overburden", "kPa", UpTo(3), optional=True),
        Output(
            "ocr",
            "Overconsolidation ratio",
            "",
            TENTH,
            optional=True,
            believable=Believable(1, if_low="Was the sample disturbed, or is the overburden a total stress?"),
            listed_as="OCR",
        ),
        oedometer.SPECIMEN_OUTPUTS[0],
        Output("final_void_ratio", "Final void ratio", "", THOUSANDTH, optional=True),
        *oedometer.SPECIMEN_OUTPUTS[1:],
        Output("solids_height_mm", "Height of solids", "mm", HUNDREDTH, certified=False),
        Output("drainage", "Drainage"),
        Output("their_swelling_pressure_kpa", "Swelling pressure, as reported", "kPa", TWO_FIGURES, optional=True),
    ),
    columns={"steps": (oedometer.STRESS, *_COMPRESSION, *_RATES)},
    gives=("compression_index", "swelling_index", "preconsolidation_kpa", "ocr"),
    blank=_blank,
    next_due=oedometer.next_due,
    tables=(
        PrintedTable("Load steps", "steps", (oedometer.STRESS, *_COMPRESSION), numbered_as="Step"),
        PrintedTable("Rates of consolidation", "steps", (oedometer.STRESS, *_RATES), numbered_as="Step"),
        PrintedTable("In kgf and cm", "steps", _IN_KGF, numbered_as="Step", standards=(Standard.IS,)),
    ),
    charts=(COMPRESSION, TIME_CHARTS, WORK),
    ags=rows.CONSOLIDATION,
    schedule=rows.CONSOLIDATION_SCHEDULE,
    in_bulk=True,
    metric=("g",),
    formula="The height of solids Hs is dry mass / (G A); else H0 / (1 + e0); else, for a soil that ends saturated, "
    "the last height / (1 + G w). In each step e = H / Hs − 1, av = Δe / Δσ and mv = av / (1 + e at its start). With "
    "the mean drainage path d, cv = 0.848 d² / t90 by root time and 0.197 d² / t50 by log time; Cα is the secondary "
    "line's fall of e in a log cycle, and k = cv mv γw. Cc is the steepest chord of first loading, and Cs and Cr are "
    "the chords of the first unloading and reloading. The preconsolidation pressure is by Casagrande's bisector, "
    "Pacheco Silva's construction or Becker's work. [Strength and consolidation](strength.md) says how each "
    "construction is placed.",
    checks=(
        "`wrong_trend`: a negative mv. `over_saturated`: over 100 %.",
        "`no_construction`: a root-time or log-time construction that cannot be completed, with the reason.",
        "`few_points`: under four of first loading. `no_yield`: the virgin line takes in the first of them.",
        "`still_steepening`: the last chord is over 1.2 times as steep as the one before it.",
        "`methods_disagree`: one preconsolidation pressure is over 1.5 times another.",
    ),
    confirm=("that cv is not corrected for temperature, and the chords that give Cc, Cs and Cr.",),
    example={
        "diameter_mm": "60",
        "height_mm": "20",
        "specific_gravity": "2.70",
        "ring_g": "84.20",
        "wet_g": "187.90",
        "dry_g": "160.55",
        "initial_dial": "0.500",
        "overburden_kpa": "60",
        "steps": [
            *table("stress_kpa dial", "25 0.600", "50 0.730", "100 1.060"),
            {"stress_kpa": "200", "times": table("minutes dial", *_TIMED.split(", "))},
            *table("stress_kpa dial", "400 2.430", "800 3.170", "200 2.950"),
        ],
    },
)
