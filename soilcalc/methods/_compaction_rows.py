"""A compaction test in AGS, and in a client's schedule."""

import re
from decimal import Decimal

from soilcalc.ags import Ags, Schedule, Theirs, Written
from soilcalc.errors import Json
from soilcalc.standards import Standard

_TYPES = {"light": "2.5KG", "heavy": "4.5KG"}
_EFFORTS = {
    "light": r"\blight\b|standard (proctor|effort|compaction)|\b2\.[56] ?kg|part[ -]?(7|vii)\b|\bd ?698\b|\bt.?99\b",
    "heavy": r"\bheavy\b|modified|\b4\.(5|89|9) ?kg(?! surcharge)|part[ -]?(8|viii)\b|\bd ?1557\b|\bt.?180\b",
}


def _efforts_in(words: str) -> list[str]:
    return [effort for effort, pattern in _EFFORTS.items() if re.search(pattern, words, re.IGNORECASE)]


def _read(theirs: Theirs) -> None:
    trials = []
    for row in theirs.children:
        water_pct = theirs.number("CMPT_MC", row)
        dry_g_cm3 = theirs.number("CMPT_DDEN", row, most=6)
        if water_pct is not None and dry_g_cm3:
            trials.append({"water_content_pct": water_pct, "dry_density_g_cm3": dry_g_cm3})
    if trials:
        theirs.results["trials"] = trials
    gravity = theirs.row["CMPG_PDEN"]
    if re.fullmatch(r"#?[2-5](\.\d+)?", gravity):
        theirs.results["specific_gravity"] = Decimal(gravity.removeprefix("#"))
        theirs.results["gravity_is_assumed"] = gravity.startswith("#")
    kind = theirs.row["CMPG_TYPE"]
    efforts = _efforts_in(f"{kind}kg" if kind[-1:].isdigit() else kind)
    if kind.upper().startswith("VIB"):
        theirs.results["effort"] = "vibrated"
    elif len(efforts) == 1:
        theirs.results["effort"] = efforts[0]


def _write(results: Json, reported: Json, standard: Standard) -> Written:
    row = {"CMPG_TESN": "1"}
    if results.get("effort") in _TYPES:
        row["CMPG_TYPE"] = _TYPES[results["effort"]]
        row["CMPG_REM"] = f"{results['effort'].capitalize()} effort"
    points = []
    trials = zip(results.get("trials", ()), reported.get("trials", ()), strict=True)
    for number, (trial, texts) in enumerate(trials, start=1):
        point = {"CMPT_TESN": str(number), "CMPT_MC": texts["water_content_pct"]}
        point["CMPT_DDEN"] = texts["dry_density_g_cm3"]
        point["CMPT_REM"] = "Left out of the curve" if trial.get("excluded") else ""
        points.append(point)
    return row, points


AGS = Ags(
    "CMPG",
    {"CMPG_MAXD": "max_dry_density_g_cm3", "CMPG_MCOP": "optimum_water_content_pct"},
    others=("oversize_pct", "corrected_max_dry_density_g_cm3", "corrected_optimum_water_content_pct"),
    child="CMPT",
    also_reads=("CMPT_MC", "CMPT_DDEN"),
    read=_read,
    write=_write,
)
SCHEDULE = Schedule(
    r"compaction|proctor|\b(cmpg|mdd|omc)\b|maximum dry density|optimum (moisture|water) content"
    r"|density\W+(moisture|water)( content)?|(moisture|water)( content)?\W+(dry )?density",
    runs=lambda words: [{"effort": effort} for effort in _efforts_in(words)],
)
