"""What the chemical tests share: a part taken from an extract, and the AGS group GCHM."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from soilcalc.ags import Ags, Row, Theirs, Values
from soilcalc.errors import Json

GROUP = "Chemical tests"
_NOT_STATED = {"GCHM_CODE": "NOT STATED", "GCHM_TTYP": "NOT STATED", "GCHM_UNIT": "-"}
_PER_CENT = re.compile(r"%.*|-?")  # the codes that we read are in per cent, unless a row says otherwise


def dilution(whole_cm3: Decimal | None, aliquot_cm3: Decimal | None) -> Decimal:
    """1 where all of it was used."""
    return whole_cm3 / aliquot_cm3 if whole_cm3 and aliquot_cm3 else Decimal(1)


def is_per_cent(row: Row) -> bool:
    return bool(_PER_CENT.fullmatch(row["GCHM_UNIT"]))


def is_of_soil(row: Row) -> bool:
    return not row["GCHM_TTYP"].upper().startswith(("WATER", "LEACH"))


def take_result(theirs: Theirs, key: str, most: int = 100) -> None:
    """The text is the result as they printed it, and may say that it is under the limit of detection."""
    if theirs.take_bound("GCHM_RTXT", key) or theirs.take_bound("GCHM_RESL", key):
        return
    is_number = re.fullmatch(r"[0-9]+(\.[0-9]+)?", theirs.row["GCHM_RTXT"])
    heading = "GCHM_RTXT" if is_number or not theirs.row["GCHM_RESL"] else "GCHM_RESL"
    theirs.take(key, theirs.number(heading, most=most))


def result_row(code: str, kind: str, text: str | None, unit: str) -> tuple[Values, list[Values]]:
    return {"GCHM_CODE": code, "GCHM_TTYP": kind, "GCHM_RESL": text, "GCHM_RTXT": text, "GCHM_UNIT": unit}, []


def in_gchm(claims: Callable[[Row], bool] | None, **details: Any) -> Ags:
    return Ags("GCHM", also_reads=("GCHM_RESL", "GCHM_RTXT"), claims=claims, if_blank=_NOT_STATED, **details)


def ags(code: str, key: str, unit: str = "%", most: int = 100) -> Ags:
    def is_ours(row: Row) -> bool:
        return row["GCHM_CODE"].upper() == code and is_of_soil(row) and (unit != "%" or is_per_cent(row))

    def values(results: Json, reported: Json) -> tuple[Values, list[Values]]:
        return result_row(code, "SOLID_TOTAL", reported.get(key), unit)

    return in_gchm(is_ours, read=lambda theirs: take_result(theirs, key, most), values=values)
