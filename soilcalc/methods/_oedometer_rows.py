"""Consolidation and swelling in AGS, and in a client's schedule."""

import re
from collections.abc import Sequence
from decimal import Decimal

from soilcalc.ags import Ags, Row, Schedule, Theirs, Values
from soilcalc.errors import Json
from soilcalc.methods._kgf import KPA_IN_A_KGF_CM2
from soilcalc.methods._their_rows import (
    in_order,
    our_numbers,
    remark,
    remarked,
    take_numbers,
    take_remarked,
    their_numbers,
)

CM2_S_IN_A_M2_YR = 10_000 / (365 * 86400)
_SPECIMEN = {
    "CONG_SDIA": "diameter_mm",
    "CONG_HIGT": "initial_height_mm",
    "CONG_MCI": "water_content_pct",
    "CONG_MCF": "final_water_content_pct",
    "CONG_BDEN": "bulk_density_g_cm3",
    "CONG_DDEN": "dry_density_g_cm3",
    "CONG_SATR": "saturation_pct",
    "CONG_IVR": "initial_void_ratio",
}
_SWELLING = {"CONG_SPRS": "swelling_pressure_kpa", "CONG_SATH": "swell_pct"}
_STEP = {
    "CONS_INCF": "stress_kpa",
    "CONS_INCE": "void_ratio",
    "CONS_CVRT": "cv_root_m2_yr",
    "CONS_CVLG": "cv_log_m2_yr",
}
_SIGNED = {"CONS_INMV": "mv_m2_mn", "CONS_INSC": "c_alpha_strain"}
_INDICES = {
    "compression_index": ("Cc", ""),
    "swelling_index": ("Cs", ""),
    "recompression_index": ("Cr", ""),
    "preconsolidation_kpa": ("Preconsolidation pressure", "kPa"),
    "ocr": ("OCR", ""),
}


def with_kgf(step: Json) -> Json:
    """A step, with its figures in the units that IS certificates add."""
    kpa = float(KPA_IN_A_KGF_CM2)
    factors = {
        "stress_kgf_cm2": ("stress_kpa", 1 / kpa),
        "av_cm2_kgf": ("av_m2_mn", kpa / 1000),
        "mv_cm2_kgf": ("mv_m2_mn", kpa / 1000),
        "cv_root_cm2_s": ("cv_root_m2_yr", CM2_S_IN_A_M2_YR),
        "cv_log_cm2_s": ("cv_log_m2_yr", CM2_S_IN_A_M2_YR),
    }
    return step | {
        key: None if step.get(source) is None else float(step[source]) * factor
        for key, (source, factor) in factors.items()
    }


def _is_swelling(row: Row) -> bool:
    kind = row["CONG_TYPE"]
    return bool(re.search("swell|expand", kind, re.IGNORECASE) or (row["CONG_SPRS"] and not kind))


def _their_steps(theirs: Theirs) -> list[Json]:
    """Their own mv is kept, as void ratios printed to 0.01 cannot give it back."""
    rows = [row for row in theirs.children if row["CONS_INCF"] and (row["CONS_INCE"] or row["CONS_INMV"])]
    rows = in_order(rows, "CONS_INCN" if any(row["CONS_INCN"] for row in rows) else "SPEC_REF")
    steps = []
    for row in rows:
        step = their_numbers(theirs, row, _STEP) | their_numbers(theirs, row, _SIGNED, signed=True)
        if (cv_m2_yr := remarked(row["CONS_REM"], "cv", "m2/yr")) is not None:
            step["cv_m2_yr"] = cv_m2_yr
        if "stress_kpa" in step:
            steps.append(with_kgf(step))
    if "initial_void_ratio" not in theirs.results:
        _take_initial_void_ratio(theirs, rows)
    return steps


def _take_initial_void_ratio(theirs: Theirs, steps: Sequence[Row]) -> None:
    """From a row that holds nothing else, or from the first step's start."""
    alone = [row for row in theirs.children if row["CONS_IVR"] and not row["CONS_INCE"] and not row["CONS_INMV"]]
    for row in [*alone, *steps][:1]:
        if (void_ratio := theirs.number("CONS_IVR", row)) is not None:
            theirs.take("initial_void_ratio", void_ratio)


def _read_consolidation(theirs: Theirs) -> None:
    take_numbers(theirs, _SPECIMEN)
    take_remarked(theirs, "CONG_REM", _INDICES)
    if steps := _their_steps(theirs):
        theirs.results |= {"steps": steps, "final_void_ratio": steps[-1].get("void_ratio")}
    if not re.search("^$|oed", theirs.row["CONG_TYPE"], re.IGNORECASE):
        theirs.run.report_as("initial_void_ratio_band", f"test type {theirs.row['CONG_TYPE'][:40]}")
    if (pressure_kpa := theirs.number("CONG_SPRS")) is not None:
        theirs.take("their_swelling_pressure_kpa", pressure_kpa)


def _read_swelling(theirs: Theirs) -> None:
    take_numbers(theirs, _SPECIMEN)
    theirs.results["swelling_pressure_kpa"] = None
    if not theirs.take_bound("CONG_SPRS", "swelling_pressure_kpa"):
        take_numbers(theirs, _SWELLING, signed=True)
    steps = _their_steps(theirs)
    initial: Decimal | None = theirs.results.get("initial_void_ratio")
    for step in steps:
        if initial and "void_ratio" in step:
            step["swell_pct"] = 100 * (step["void_ratio"] - initial) / (1 + initial)
    if steps:
        theirs.results["steps"] = steps


def _values(results: Json, kind: str) -> tuple[Json, list[Values]]:
    row = our_numbers(results, _SPECIMEN) | {"CONG_TYPE": kind, "CONG_PDEN": results.get("particle_density_g_cm3")}
    row["CONG_COND"] = (results.get("preparation") or "").upper()
    if "is_corrected_for_apparatus" in results:
        row["CONG_CORR"] = "Y" if results["is_corrected_for_apparatus"] else "N"
    steps: list[Values] = []
    start = results.get("initial_void_ratio")
    for number, step in enumerate(results.get("steps", ()), start=1):
        about = {"CONS_INCN": str(number), "CONS_IVR": start, "CONS_TEMP": results.get("temperature_c")}
        steps.append(our_numbers(step, _STEP | _SIGNED) | about)
        start = step.get("void_ratio")
    return row, steps


def _consolidation_values(results: Json, reported: Json) -> tuple[Values, list[Values]]:
    row, steps = _values(results, "OEDOMETER")
    method = reported.get("preconsolidation_kpa") and reported.get("preconsolidation_method")
    return row | {"CONG_REM": remark(reported, _INDICES, method and f"By {method}")}, steps


def _swelling_values(results: Json, reported: Json) -> tuple[Values, list[Values]]:
    row, steps = _values(results, "SWELLPRESS")
    notes = [
        reported.get("technique", "").capitalize(),
        reported.get("swelling_pressure_kpa_band"),
        "Swell is positive" if reported.get("swell_pct") else None,
    ]
    return row | our_numbers(results, _SWELLING) | {"CONG_REM": "; ".join(filter(None, notes))}, steps


_READ = ("CONS_INCF", "CONS_INMV", "CONS_CVRT", "CONS_CVLG", "CONG_SPRS")
CONSOLIDATION = Ags(
    "CONG",
    child="CONS",
    also_reads=_READ,
    read=_read_consolidation,
    values=_consolidation_values,
    takes_the_rest=True,
    joins_repeats=True,
)
SWELLING = Ags(
    "CONG",
    child="CONS",
    also_reads=_READ,
    read=_read_swelling,
    values=_swelling_values,
    claims=_is_swelling,
    joins_repeats=True,
)
CONSOLIDATION_SCHEDULE = Schedule(r"consolidation|oedometer|\b(?:oed|cong)\b")
SWELLING_SCHEDULE = Schedule(
    r"(?:oedometer )?swell(?:ing)? pressure(?: (?:in|by) (?:the )?(?:oedometer|consolidometer))?"
)
