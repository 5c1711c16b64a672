"""A triaxial test in AGS, where total and effective stress have groups of their own; and in a client's schedule."""

import re
from decimal import Decimal

from soilcalc.ags import Ags, Row, Schedule, Theirs, Values
from soilcalc.errors import Json
from soilcalc.method import column
from soilcalc.methods._box_rows import DRAWN, kinds_in
from soilcalc.methods._their_rows import in_order, our_numbers, remark, take_numbers, take_remarked, their_numbers
from soilcalc.numbers import mean

_OF_EITHER = {
    "SDIA": "diameter_mm",
    "CELL": "cell_pressure_kpa",
    "DEVF": "deviator_stress_kpa",
    "STRN": "failure_strain_pct",
    "CU": "cu_kpa",
    "BDEN": "bulk_density_g_cm3",
    "DDEN": "dry_density_g_cm3",
    "IMC": "water_content_pct",
    "FMC": "final_water_content_pct",
}
_TOTAL = {f"TRIT_{name}": key for name, key in _OF_EITHER.items()} | {"TRIT_SLEN": "length_mm"}
_EFFECTIVE = {f"TRET_{name}": key for name, key in _OF_EITHER.items()} | {
    "TRET_LEN": "length_mm",
    "TRET_BACK": "back_pressure_kpa",
    "TRET_CONP": "sigma3_kpa",
    "TRET_BVAL": "b_value",
    "TRET_MEMB": "membrane_correction_kpa",
    "TRET_FILC": "filter_correction_kpa",
}
_PORE_PRESSURES = {"TRET_PWPI": "initial_pore_pressure_kpa", "TRET_PWPF": "pore_pressure_kpa"}
# The dictionary gives these no sign, so ours are written and theirs are not read.
_STRAINS = {
    "TRET_STV": "volumetric_strain_pct",
    "TRET_VERT": "consolidation_axial_strain_pct",
    "TRET_VOLM": "consolidation_volumetric_strain_pct",
}
_EFFECTIVE_ENVELOPE = {"TREG_COH": "effective_cohesion_kpa", "TREG_PHI": "effective_friction_angle_deg"}
_TOTAL_ENVELOPE = {"cohesion_kpa": ("c", "kPa"), "friction_angle_deg": ("phi", "deg")}
_TOTAL_BESIDE_EFFECTIVE = {"cohesion_kpa": ("Total c", "kPa"), "friction_angle_deg": ("Total phi", "deg")}
_STRENGTH = {"cu_kpa": ("cu", "kPa")}


def _kind(code: str, usual: str) -> str:
    """From such as UUM, CIDC or CAUE."""
    if re.match(r"C[AI]?D|CK0D", code, re.IGNORECASE):
        return "CD"
    if re.match(r"C[AI]?U|CK0U", code, re.IGNORECASE):
        return "CU"
    return "UU" if code.upper().startswith("U") else next(iter(kinds_in(code)), usual)


def _take_type(theirs: Theirs, heading: str, usual: str) -> str:
    code = theirs.row[heading][:40]
    theirs.results["kind"] = kind = _kind(code, usual)
    if code not in ("", kind):
        theirs.results["their_type"] = code
    return kind


def _with_circle(specimen: Json, row: Row, mode_heading: str) -> Json:
    if row[mode_heading]:
        specimen["failure_mode"] = row[mode_heading][:60]
    for prefix in ("", "effective_"):
        if "deviator_stress_kpa" in specimen and f"{prefix}sigma3_kpa" in specimen:
            specimen[f"{prefix}sigma1_kpa"] = specimen[f"{prefix}sigma3_kpa"] + specimen["deviator_stress_kpa"]
    return specimen


def _read_total(theirs: Theirs) -> None:
    kind = _take_type(theirs, "TRIG_TYPE", "UU")
    specimens = []
    for row in in_order((row for row in theirs.children if any(map(row.__getitem__, _TOTAL))), "TRIT_TESN"):
        specimen = their_numbers(theirs, row, _TOTAL)
        if "cell_pressure_kpa" in specimen:
            specimen["sigma3_kpa"] = specimen["cell_pressure_kpa"]
        if "deviator_stress_kpa" in specimen and kind != "CD":
            specimen.setdefault("cu_kpa", specimen["deviator_stress_kpa"] / 2)
        if row["TRIT_REM"] == "Left out":
            specimen |= {"excluded": True, "note": "Left out"}
        specimens.append(_with_circle(specimen, row, "TRIT_MODE"))
    if specimens:
        theirs.results["specimens"] = specimens
    take_remarked(theirs, "TRIG_REM", _TOTAL_ENVELOPE | (_STRENGTH if kind == "UU" else {}))
    strengths = column((one for one in specimens if not one.get("excluded")), "cu_kpa")
    if kind == "UU" and strengths and "cu_kpa" not in theirs.results:
        theirs.results["cu_kpa"] = mean(strengths)
        if len(strengths) > 1:
            theirs.run.report_as("triaxial_cu_kpa_band", f"the mean of {len(strengths)}")


def _read_effective(theirs: Theirs) -> None:
    """Their own c′ and φ′ are kept, as a refit often differs."""
    kind = _take_type(theirs, "TREG_TYPE", "")
    take_numbers(theirs, _EFFECTIVE_ENVELOPE)
    take_remarked(theirs, "TREG_REM", _TOTAL_BESIDE_EFFECTIVE)
    if theirs.row["TREG_FCR"]:
        theirs.results["failure_criterion"] = theirs.row["TREG_FCR"][:100]
    specimens = []
    for row in in_order(theirs.children, "TRET_TESN"):
        specimen = their_numbers(theirs, row, _EFFECTIVE) | their_numbers(theirs, row, _PORE_PRESSURES, signed=True)
        if (minor_kpa := _effective_sigma3_kpa(specimen, kind)) is not None:
            specimen["effective_sigma3_kpa"] = minor_kpa
        if specimen:
            specimens.append(_with_circle(specimen, row, "TRET_MODE"))
    if specimens:
        theirs.results["specimens"] = specimens


def _effective_sigma3_kpa(specimen: Json, kind: str) -> Decimal | None:
    cell_kpa, pore_kpa = specimen.get("cell_pressure_kpa"), specimen.get("pore_pressure_kpa")
    if cell_kpa is not None and pore_kpa is not None:
        return cell_kpa - pore_kpa if cell_kpa >= pore_kpa else None
    return specimen.get("sigma3_kpa") if kind == "CD" else None


def _has_effective(results: Json) -> bool:
    is_given = any(results.get(key) is not None for key in _EFFECTIVE_ENVELOPE.values())
    return is_given or bool(column(results.get("specimens", ()), "effective_sigma3_kpa"))


def _specimens(results: Json, group: str, keys: dict[str, str], rate_heading: str, minutes: int) -> list[Values]:
    rows: list[Values] = []
    for number, one in enumerate(results.get("specimens", ()), start=1):
        row = our_numbers(one, keys)
        if one.get("rate_mm_min") and one.get("length_mm"):
            row[rate_heading] = 100 * minutes * one["rate_mm_min"] / one["length_mm"]
        if group == "TRIT":  # which has no back pressure
            row["TRIT_CELL"] = one.get("sigma3_kpa")
        words = {"TESN": str(number), "MODE": one.get("failure_mode"), "REM": one.get("note")}
        rows.append(row | {f"{group}_{name}": text for name, text in words.items()})
    return rows


def _options(reported: Json, *keys: str) -> list[str]:
    return [f"{key.replace('_', ' ').capitalize()}: {reported[key]}" for key in keys if reported.get(key)]


def _effective_values(results: Json, reported: Json) -> tuple[Values, list[Values]] | None:
    if not _has_effective(results):
        return None
    signs = "Strains are positive in compression" if results.get("specimens") else None
    row = our_numbers(results, _EFFECTIVE_ENVELOPE) | {
        "TREG_TYPE": results.get("kind"),
        "TREG_FCR": reported.get("failure_criterion"),
        "TREG_REM": remark(
            reported, _TOTAL_BESIDE_EFFECTIVE | DRAWN, *_options(reported, "envelope", "corrections"), signs
        ),
    }
    return row, _specimens(results, "TRET", _EFFECTIVE | _PORE_PRESSURES | _STRAINS, "TRET_STRR", minutes=60)


def _total_values(results: Json, reported: Json) -> tuple[Values, list[Values]]:
    options = _options(reported, "envelope", "failure_criterion", "corrections")
    kind = results.get("kind") or ("CU" if "total_cohesion_kpa" in results else "UU")
    row = {"TRIG_TYPE": kind, "TRIG_REM": remark(reported, _STRENGTH | _TOTAL_ENVELOPE | DRAWN, *options)}
    return row, _specimens(results, "TRIT", _TOTAL, "TRIT_RATE", minutes=1)


AGS = Ags(
    "TREG",
    child="TRET",
    also_reads=(*_EFFECTIVE_ENVELOPE, "TRET_CELL", "TRET_CONP", "TRET_DEVF", "TRET_PWPF"),
    read=_read_effective,
    values=_effective_values,
    joins_repeats=True,
    otherwise=Ags(
        "TRIG",
        child="TRIT",
        also_reads=("TRIT_CELL", "TRIT_DEVF", "TRIT_CU"),
        read=_read_total,
        values=_total_values,
        codes={"TRIG_TYPE CU": "Consolidated undrained, without pore pressures"},
    ),
)
_UNLESS_BY_BOX = r"(?!.*(?:direct shear|shear ?box|box shear|\bdst\b))"
_KIND = r"(?:un)?consolidated\W+(?:un)?drained"
SCHEDULE = Schedule(
    rf"(?:{_KIND}\W+)?tri-?axial(?: compression| shear)?"
    rf"|(?:{_KIND}|\b(?:trig|treg|uum?|qut|ciuc?|cidc?)\b){_UNLESS_BY_BOX}",
    runs=lambda words: [{"kind": kind} for kind in kinds_in(words)],
)
