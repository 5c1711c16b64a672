"""A CBR test in AGS, and in a client's schedule."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from soilcalc.ags import Ags, Row, Schedule, Theirs, Written
from soilcalc.errors import Json
from soilcalc.standards import Standard

_UNSOAKED = re.compile(r"\b(un|non|not|no)\W?soak(ed|ing)?|without soaking", re.IGNORECASE)
_BOUND = re.compile(r"([<>])\s*(\d{1,4}(?:\.\d{1,3})?)\s*%?")
_USUAL_DAYS = "4"


def _days_soaked(words: str) -> list[str]:
    """0 where they speak of an unsoaked test; and for a soaked one, its days or a blank."""
    days = ["0"] if _UNSOAKED.search(words) else []
    if re.search("soak", _UNSOAKED.sub("", words), re.IGNORECASE):
        period = re.search(r"(\d{1,3}(?:\.\d)?)\W?(d(?:ays?)?|h(?:ours?|rs?)?)\b", words, re.IGNORECASE)
        if period is None:
            days.append("")
        else:
            days.append(period[1] if period[2][0] in "dD" else f"{float(period[1]) / 24:.3g}")
    return days


def _split(rows: Sequence[Row], note: Callable[[str], None]) -> list[list[Row]]:
    return [[row] for row in rows]


def _read(theirs: Theirs) -> None:
    """BS 1377 tests both ends of a specimen. The lower is the safe one to stand for it."""
    ends: list[tuple[Decimal, str]] = []
    for row in theirs.children:
        for heading in ("CBRT_TOP", "CBRT_BASE"):
            if bound := _BOUND.fullmatch(row[heading]):
                ends.append((Decimal(bound[2]), bound[1]))
            elif (value := theirs.number(heading, row)) is not None:
                ends.append((value, ""))
    value, sign = min(ends, key=lambda end: (end[0], ["<", "", ">"].index(end[1])), default=(None, ""))
    theirs.take("cbr_pct", None if sign else value)
    if sign:
        theirs.run.report_as("cbr_pct", f"{sign}{value:f}")
    if len(ends) > 1:
        texts = [f"{sign}{value:f}" for value, sign in ends]
        theirs.run.report_as("cbr_pct_band", f"the lowest of {', '.join(texts)}")
    _read_soaking(theirs)


def _read_soaking(theirs: Theirs) -> None:
    details = " ".join(row["CBRT_SKDT"] for row in theirs.children)
    if re.fullmatch(r"\d+ ?(days?|h|hours|hrs)", details, re.IGNORECASE):
        details += " soaking"
    days = _days_soaked(details) or _days_soaked(f"{theirs.row['CBRG_COND']} {theirs.row['CBRG_REM']}")
    if days == [""]:
        theirs.results["is_soaked"] = True
    elif len(days) == 1:
        theirs.results["soaking_days"] = Decimal(days[0])


def _write(results: Json, reported: Json, standard: Standard) -> Written:
    point = {
        "CBRT_TESN": "1",
        "CBRT_TOP": reported.get("cbr_pct") or "",
        "CBRT_IMC": reported.get("moulding_water_content_pct") or "",
        "CBRT_DDEN": reported.get("moulding_dry_density_g_cm3") or "",
    }
    if results.get("soaking_days") is not None:
        point["CBRT_SKDT"] = f"Soaked for {reported['soaking_days']} days" if results["soaking_days"] else "Unsoaked"
    return {}, [point]


AGS = Ags("CBRG", child="CBRT", also_reads=("CBRT_TOP", "CBRT_BASE"), read=_read, split=_split, write=_write)
SCHEDULE = Schedule(
    r"\bcbr\b(?! mould)|bearing ratio",
    runs=lambda words: [{"soaking_days": days or _USUAL_DAYS} for days in _days_soaked(words)],
)
