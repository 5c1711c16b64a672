"""A shear box test in AGS, and in a client's schedule."""

import re

from soilcalc.ags import Ags, Schedule, Theirs, Values
from soilcalc.errors import Json
from soilcalc.methods._shear import KINDS
from soilcalc.methods._their_rows import in_order, our_numbers, remark, take_numbers, their_numbers

LARGEST_SMALL_BOX_MM = 100
_ENVELOPES = {
    "SHBG_PCOH": "cohesion_kpa",
    "SHBG_PHI": "friction_angle_deg",
    "SHBG_RCOH": "residual_cohesion_kpa",
    "SHBG_RPHI": "residual_friction_angle_deg",
}
_SPECIMEN = {
    "SHBT_NORM": "applied_stress_kpa",
    "SHBT_PVST": "normal_stress_kpa",
    "SHBT_PEAK": "shear_stress_kpa",
    "SHBT_PDIS": "failure_displacement_mm",
    "SHBT_RES": "residual_stress_kpa",
    "SHBT_DISP": "rate_mm_min",
    "SHBT_HGT": "height_mm",
    "SHBT_BDEN": "bulk_density_g_cm3",
    "SHBT_DDEN": "dry_density_g_cm3",
    "SHBT_MCI": "water_content_pct",
    "SHBT_MCF": "final_water_content_pct",
}
_SIGNED = {"SHBT_PDIN": "failure_vertical_mm"}
DRAWN = {"drawn_cohesion_kpa": ("c by hand", "kPa"), "drawn_friction_angle_deg": ("phi by hand", "deg")}
_KIND_WORDS = {
    "UU": r"\b(uu|uum|qut?|quick)\b|unconsolidated",
    "CU": r"\b(cu|cum|ciuc?)\b|\bconsolidated\W+undrained",
    "CD": r"\b(cd|cdm|cidc?|drained|slow)\b",
}


def kinds_in(words: str) -> list[str]:
    return [kind for kind, pattern in _KIND_WORDS.items() if re.search(pattern, words, re.IGNORECASE)]


def _read(theirs: Theirs) -> None:
    """Their own c and φ are kept, as a refit often differs."""
    take_numbers(theirs, _ENVELOPES)
    specimens = []
    for row in in_order(theirs.children, "SHBT_TESN"):
        specimen = their_numbers(theirs, row, _SPECIMEN) | their_numbers(theirs, row, _SIGNED, signed=True)
        if specimen:
            specimens.append(specimen)
    if specimens:
        theirs.results["specimens"] = specimens
    theirs.results.setdefault("cohesion_kpa", None)
    if (kind := theirs.row["SHBG_REM"].partition(";")[0]) in KINDS:
        theirs.results["kind"] = kind
    if "RSHEAR" in theirs.row["SHBG_TYPE"].upper():
        theirs.run.report_as("box_friction_angle_deg_band", "by ring shear")


def _values(results: Json, reported: Json) -> tuple[Values, list[Values]]:
    row = our_numbers(results, _ENVELOPES)
    criterion = None
    if size_mm := results.get("box_length_mm"):
        row["SHBG_TYPE"] = "SMALL SBOX" if size_mm <= LARGEST_SMALL_BOX_MM else "LARGE SBOX"
        options = f"Envelope: {reported['envelope']}; Area correction: {reported['area_correction']}"
        row["SHBG_REM"] = "; ".join(filter(None, [results["kind"], remark(reported, DRAWN, options)]))
        criterion = f"Greatest stress ratio within {reported['limit_pct']} % travel"
    specimens: list[Values] = [
        our_numbers(specimen, _SPECIMEN | _SIGNED)
        | {"SHBT_TESN": str(number), "SHBT_CRIT": criterion, "SHBT_REM": specimen.get("note")}
        for number, specimen in enumerate(results.get("specimens", ()), start=1)
    ]
    return row, specimens


AGS = Ags(
    "SHBG",
    child="SHBT",
    also_reads=(*_ENVELOPES, "SHBT_NORM", "SHBT_PEAK", "SHBT_RES"),
    read=_read,
    values=_values,
    joins_repeats=True,
)
SCHEDULE = Schedule(
    r"direct shear|shear ?box|box shear|\b(shbg|dst)\b", runs=lambda words: [{"kind": kind} for kind in kinds_in(words)]
)
