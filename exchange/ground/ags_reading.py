"""What a borehole's AGS rows mean. An export reads them again, to know which can go back as they came."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from exchange.ags import places
from exchange.ags.dictionary import standard
from exchange.ags.places import Sent
from exchange.ground.ags_blows import read_blows
from samples.ground.tables import DETAILS, MOST_TEXT, PENETRATION_TESTS, TABLES, Column
from soilcalc.errors import Json
from soilcalc.ground.record import DiameterChange, Ground, PenetrationTest, Stratum, WaterStrike

GROUPS = ("HDPH", "HDIA", "CDIA", "GEOL", "DETL", "ISPT", "WSTG", "WSTD")
ABBR = "ABBR"  # among a record's groups: by "HEADING code", what the file said that it means
NO_METHOD = ("EH", "CHAINAGE", "STOCKPILE", "")
_NO_MEANING = ("undefined", "as received", "unknown", "-", "")
_COLUMNS = {column.key: column for column in (*PENETRATION_TESTS.columns, *DETAILS)}
_DEPTH, _ROSE_TO, _MINUTES = TABLES["water_strikes"].columns[:3]
# Told of a row, what was done about it, and whether it was left out.
Listener = Callable[[Sent, str, bool], None]


def text_of(row: Sent, heading: str) -> str:
    return " ".join(re.sub("[\x00-\x1f\x7f]", " ", row.get(heading, [""])[0]).split())


@cache
def standard_meanings() -> dict[str, str]:
    return {f"{row['ABBR_HDNG']} {row['ABBR_CODE']}": row["ABBR_DESC"] for row in standard("ABBR")}


def depth_m(row: Sent, heading: str) -> Decimal | None:
    with suppress(ValueError):
        return _DEPTH.read(*row.get(heading, ("", "")))
    return None


class Reading:
    def __init__(self, groups: Json, listener: Listener = lambda row, message, is_left_out: None) -> None:
        self.groups = groups
        self.tell = listener
        self.location: Sent = next(iter(groups.get("LOCA", ())), {})
        self.final_depth_m = self._value(_DEPTH, self.location, "LOCA_FDEP") or None  # 0 stands for not known
        self.strata = list(self._strata())
        self.penetration_tests = list(self._once("ISPT", self._test))
        self.water_strikes = list(self._once("WSTG", self._strike))

    def ground(self) -> Ground:
        phases = self.phases
        diameters = self._diameters()
        ground = Ground(
            method=self._method(),
            diameter_mm=diameters[0].diameter_mm if diameters else None,
            started_on=self._day(self.location, "LOCA_STAR") or min(self._days("HDPH_STAR"), default=None),
            finished_on=self._day(self.location, "LOCA_ENDD") or max(self._days("HDPH_ENDD"), default=None),
            final_depth_m=self.final_depth_m or (phases and depth_m(phases[-1], "HDPH_BASE")) or None,
            remarks=text_of(self.location, "LOCA_REM"),
            diameter_changes=tuple(diameters[1:]),
        )
        tables = ("strata", "penetration_tests", "water_strikes")
        rows: Json = {key: TABLES[key].in_order(row for row, _ in getattr(self, key)) for key in tables}
        return replace(ground, **rows)

    @property
    def phases(self) -> list[Sent]:
        return sorted(self.groups.get("HDPH", ()), key=lambda row: depth_m(row, "HDPH_BASE") or 0)

    def _value(self, column: Column, row: Sent, heading: str) -> Any:
        text, unit = row.get(heading, ("", ""))
        try:
            return column.read(text, unit if column.unit else "") if text else column.blank
        except ValueError as error:
            self.tell(row, f"{heading} was not used: {error}", False)
            return column.blank

    def _day(self, row: Sent, heading: str) -> date | None:
        day = places.day(*row[heading]) if heading in row else None
        if heading in row and day is None:
            self.tell(row, f"{heading} is not a date, and was not used.", False)
        return day

    def _days(self, heading: str) -> list[date]:
        return [day for row in self.phases if (day := self._day(row, heading))]

    def _meaning(self, row: Sent, heading: str) -> str:
        """In the file's words, or the standard's; failing those, the code itself."""

        def meaning(code: str) -> str:
            own = self.groups.get(ABBR, {}).get(f"{heading} {code}", "")
            return own if own.lower() not in _NO_MEANING else standard_meanings().get(f"{heading} {code}", "")

        code = text_of(row, heading)
        parts = [part.strip() for part in code.split("+") if part.strip()]
        return (meaning(code) or " + ".join(meaning(part) or part for part in parts))[:200]

    def _method(self) -> str:
        names = []
        for row in self.phases:
            is_named = text_of(row, "HDPH_TYPE") not in NO_METHOD
            names.append(self._meaning(row, "HDPH_TYPE") if is_named else text_of(row, "HDPH_METH"))
        if not self.phases and text_of(self.location, "LOCA_TYPE") not in (*NO_METHOD, "TP"):
            names.append(self._meaning(self.location, "LOCA_TYPE"))
        return ", then ".join(dict.fromkeys(name for name in names if re.search(r"[^\W\d]", name)))[:200]

    def _diameters(self) -> list[DiameterChange]:
        """HDIA gives the depth at which each diameter ends."""
        found: list[DiameterChange] = []
        top_m = Decimal(0)
        for row in sorted(self.groups.get("HDIA", ()), key=lambda row: depth_m(row, "HDIA_DPTH") or 0):
            is_given = text_of(row, "HDIA_DIAM").strip("0.")
            diameter_mm = self._value(_COLUMNS["diameter_mm"], row, "HDIA_DIAM") if is_given else None
            if diameter_mm and not (found and (found[-1].diameter_mm == diameter_mm or found[-1].depth_m == top_m)):
                found.append(DiameterChange(top_m, diameter_mm))
            top_m = depth_m(row, "HDIA_DPTH") or top_m
        return found

    def _strata(self) -> Iterator[tuple[Stratum, Sent]]:
        rows = self.groups.get("GEOL", ())
        tops = [top_m for row in rows if (top_m := depth_m(row, "GEOL_TOP")) is not None]
        seen = set()
        for row in rows:
            top_m, base_m = depth_m(row, "GEOL_TOP"), depth_m(row, "GEOL_BASE")
            if top_m is not None and "GEOL_BASE" not in row:
                below = [depth for depth in (*tops, self.final_depth_m or top_m) if depth > top_m]
                base_m = min(below, default=top_m)
                self.tell(row, "GEOL_BASE is blank, so the stratum runs to the next, or to the final depth.", False)
            if top_m is None or base_m is None:
                self.tell(row, "GEOL_TOP or GEOL_BASE is no possible depth.", True)
            elif base_m < top_m:
                self.tell(row, "GEOL_BASE is above GEOL_TOP.", True)
            elif (top_m, base_m) in seen:
                self.tell(row, "An earlier row of GEOL has the same depths.", True)
            else:
                seen.add((top_m, base_m))
                geology = text_of(row, "GEOL_FORM")[:200] or self._meaning(row, "GEOL_GEOL")
                yield Stratum(top_m, base_m, text_of(row, "GEOL_DESC"), self._meaning(row, "GEOL_LEG"), geology), row

    def _once(self, group: str, read: Callable[[Sent], Any]) -> Iterator[tuple[Any, Sent]]:
        seen = set()
        for row in self.groups.get(group, ()):
            try:
                value = read(row)
            except ValueError as error:
                self.tell(row, f"{group}: {error}", True)
                continue
            if value.depth_m in seen:
                self.tell(row, f"An earlier row of {group} has the same depth.", True)
            elif value != WaterStrike():
                seen.add(value.depth_m)
                yield value, row

    @cached_property
    def _totals_are_whole(self) -> bool:
        """ISPT_NPEN should take in the seating drive, but some give 300 mm for every test that ran its length."""
        totals = [(text_of(one, "ISPT_NPEN"), text_of(one, "ISPT_NVAL")) for one in self.groups["ISPT"]]
        if any(re.fullmatch(r"4[56]\d(\.0*)?|0?\.450*", total) for total, _ in totals):
            return True
        return not any(
            re.fullmatch(r"30[05](\.0*)?|0?\.30*", total) and re.fullmatch(r"[1-4]?\d", n) for total, n in totals
        )

    def _test(self, row: Sent) -> PenetrationTest:
        top_m = depth_m(row, "ISPT_TOP")
        if top_m is None:
            raise ValueError("ISPT_TOP is no possible depth.")
        are_whole = self._totals_are_whole
        blows = read_blows(row, lambda message: self.tell(row, message, False), totals_are_whole=are_whole)
        has_ratio = text_of(row, "ISPT_ERAT").strip("0.")
        return PenetrationTest(
            top_m,
            **blows,
            tip={"S": "spoon", "C": "cone"}.get(text_of(row, "ISPT_TYPE").upper(), ""),
            energy_ratio_pct=self._value(_COLUMNS["energy_ratio_pct"], row, "ISPT_ERAT") if has_ratio else None,
            overburden_kpa=self._value(_COLUMNS["overburden_kpa"], row, "ISPT_EOVB"),
            is_fine_under_water=self._value(_COLUMNS["is_fine_under_water"], row, "ISPT_DILA"),
            remarks=text_of(row, "ISPT_REM"),
        )

    def rises_of(self, strike: Sent) -> list[Sent]:
        return [row for row in self.groups.get("WSTD", ()) if depth_m(row, "WSTG_DPTH") == depth_m(strike, "WSTG_DPTH")]

    def _strike(self, row: Sent) -> WaterStrike:
        """With the last of its readings."""
        struck_m, remarks = depth_m(row, "WSTG_DPTH"), [text_of(row, "WSTG_REM")]
        if "WSTG_DPTH" in row and struck_m is None:
            if re.search(r"\d", text_of(row, "WSTG_DPTH")):
                raise ValueError("WSTG_DPTH is no possible depth.")
            remarks.append(text_of(row, "WSTG_DPTH"))  # "Dry"
        rises = [
            (self._value(_MINUTES, rise, "WSTD_NMIN"), self._value(_ROSE_TO, rise, "WSTD_POST"))
            for rise in self.rises_of(row)
        ]
        read = [rise for rise in rises if rise[1] is not None]
        minutes, rose_to_m = max(read, key=lambda rise: rise[0] or 0, default=(None, None))
        if struck_m == 0 and rose_to_m is None:
            struck_m = None
            self.tell(row, "A water strike at depth 0, with no level after it, was taken for a remark alone.", False)
        remarks += [text_of(rise, "WSTD_REM") for rise in self.rises_of(row)]
        text = "; ".join(dict.fromkeys(filter(None, remarks)))[:MOST_TEXT]
        return WaterStrike(struck_m, rose_to_m, minutes, self._day(row, "WSTG_DTIM"), text)
