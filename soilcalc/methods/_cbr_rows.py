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
    moulds = list(zip(results.get("specimens", ()), reported.get("specimens", ()), strict=True))
    points = []
    for number, (mould, texts) in enumerate(moulds or [(results, reported)], start=1):
        if mould.get("excluded"):
            continue
        point = {
            "CBRT_TESN": str(number),
            "CBRT_TOP": texts.get("cbr_pct") or "",
            "CBRT_IMC": texts.get("moulding_water_content_pct") or "",
            "CBRT_DDEN": texts.get("moulding_dry_density_g_cm3") or "",
        }
        if results.get("soaking_days") is not None:
            days = reported["soaking_days"]
            point["CBRT_SKDT"] = f"Soaked for {days} days" if results["soaking_days"] else "Unsoaked"
        points.append(point)
    return _together(reported) if len(moulds) > 1 else {}, points


def _together(reported: Json) -> dict[str, str]:
    """No heading holds what several moulds give together."""
    value = f"{reported['cbr_pct']} %" if reported["cbr_pct"] else "not determined"
    design = reported.get("design_compaction_pct")
    how = f"at {design} % of the maximum dry density" if design else reported.get("cbr_pct_band", "")
    return {"CBRG_REM": f"CBR {value}, {how}".rstrip(", ")}


AGS = Ags("CBRG", child="CBRT", also_reads=("CBRT_TOP", "CBRT_BASE"), read=_read, split=_split, write=_write)
SCHEDULE = Schedule(
    r"\bcbr\b(?! mould)|bearing ratio",
    runs=lambda words: [{"soaking_days": days or _USUAL_DAYS} for days in _days_soaked(words)],
)
