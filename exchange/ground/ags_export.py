"""A borehole's record as AGS rows. What nobody has changed goes back as it came."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from accounts.templatetags.pages import metres
from exchange.ags.dictionary import Heading
from exchange.ags.places import Sent
from exchange.ags.writer import Fields
from exchange.ground.ags_reading import ABBR, Reading, standard_meanings
from samples.ground.models import BoreholeRecord
from soilcalc.ground import spt
from soilcalc.ground.record import Ground, PenetrationTest, Stratum, WaterStrike
from soilcalc.ground.soils import soils_named
from soilcalc.numbers import plain
from soilcalc.standards import Standard

Parts = tuple[Sent, Fields]  # of one row: what goes back as it came, and our own values in the standard's units
OWN_HEADINGS = {
    "LOCA_SUPP": (Heading("X"), "Who supplied the record of the hole"),
    "ISPT_EOVB": (Heading("U", "kPa"), "Effective overburden pressure, for the correction of IS 2131"),
    "ISPT_DILA": (Heading("YN"), "Fine sand or silt under water, for the correction of IS 2131"),
}
_OF_THE_BLOWS = (
    *(f"ISPT_{name}" for name in ("SEAT", "MAIN", "NPEN", "NVAL", "REP", "LAST", "N60")),
    *(f"ISPT_{name}{number}" for name in ("INC", "PEN") for number in range(1, 7)),
)


def _number(value: Decimal | int | None) -> str:
    return "" if value is None else plain(Decimal(value))


def _day(day: date | None, time: str = "") -> str:
    return f"{day.isoformat()}{time}" if day else ""


class Export:
    def __init__(self, record: BoreholeRecord, standard: Standard) -> None:
        self.ground = record.ground
        self.groups = record.ags_groups
        self.standard = standard
        self.reading = Reading(self.groups)
        self.sent = self.reading.ground()
        self.meanings: dict[str, str] = {
            code: words for code, words in self.groups.get(ABBR, {}).items() if _is_worth_returning(code, words)
        }

    def _has_changed(self, *parts: str) -> bool:
        return any(getattr(self.ground, part) != getattr(self.sent, part) for part in parts)

    def _as_sent(self, group: str) -> list[Parts]:
        return [(row, {}) for row in self.groups.get(group, ())]

    def location(self) -> Fields:
        """What is to stand in LOCA, in place of whatever was sent."""
        ground = self.ground
        own = {
            "final_depth_m": ("LOCA_FDEP", metres(ground.final_depth_m)),
            "started_on": ("LOCA_STAR", _day(ground.started_on)),
            "finished_on": ("LOCA_ENDD", _day(ground.finished_on)),
            "remarks": ("LOCA_REM", ground.remarks),
        }
        changed = dict(cell for part, cell in own.items() if self._has_changed(part))
        return changed | ({"LOCA_SUPP": ground.supplied_by} if ground.strata or ground.penetration_tests else {})

    def rows(self) -> dict[str, list[Parts]]:
        found = {
            "HDPH": self._phases(),
            "HDIA": self._as_sent("HDIA"),
            "CDIA": self._as_sent("CDIA"),
            "GEOL": self._table("strata", "GEOL", self._stratum),
            "DETL": self._as_sent("DETL"),
            "ISPT": self._table("penetration_tests", "ISPT", self._test),
            "WSTG": self._table("water_strikes", "WSTG", self._strike),
            "WSTD": list(self._rises()),
        }
        if self._has_changed("diameter_mm", "diameter_changes"):
            found["HDIA"] = [({}, row) for row in _diameters(self.ground)]
        return found

    def _phases(self) -> list[Parts]:
        ground, phases = self.ground, self.reading.phases
        if self._has_changed("method"):
            code = _standard_code("HDPH_TYPE", ground.method)
            own = {"HDPH_TOP": "0.00", "HDPH_BASE": metres(_foot_m(ground)), "HDPH_TYPE": code or "EH"}
            self.meanings.setdefault("HDPH_TYPE EH", "Exploratory hole")
            return [({}, own | {"HDPH_METH": ground.method})]
        outdated = ("HDPH_STAR", "HDPH_ENDD") if self._has_changed("started_on", "finished_on") else ()
        rows: list[Parts] = [(_without(row, outdated), {}) for row in phases]
        if rows and self._has_changed("final_depth_m"):
            rows[-1] = _without(rows[-1][0], ("HDPH_BASE",)), {"HDPH_BASE": metres(ground.final_depth_m)}
        return rows

    def _table(self, part: str, group: str, write: Any) -> list[Parts]:
        """A row that was corrected keeps whatever else its supplier said of it."""
        if not self._has_changed(part):
            return self._as_sent(group)
        rows = []
        for row in getattr(self.ground, part):
            before, sent = self._counterpart(part, row)
            own: Fields = {} if row == before else write(row, before)
            rows.append((_without(sent, tuple(own)), own))
        return rows

    def _counterpart(self, part: str, row: Any) -> tuple[Any, Sent]:
        pairs: list[tuple[Any, Sent]] = getattr(self.reading, part)
        depth = "top_m" if part == "strata" else "depth_m"
        alike = [pair for pair in pairs if getattr(pair[0], depth) == getattr(row, depth)]
        return next((pair for pair in alike if pair[0] == row), alike[0] if alike else (None, {}))

    def _stratum(self, stratum: Stratum, before: Stratum | None) -> Fields:
        own = {"GEOL_TOP": metres(stratum.top_m), "GEOL_BASE": metres(stratum.base_m), "GEOL_DESC": stratum.description}
        if before is None or stratum.legend != before.legend:
            code = _standard_code("GEOL_LEG", stratum.legend) or stratum.legend.replace("+", "and")
            if _is_worth_returning(f"GEOL_LEG {code}", stratum.legend):
                self.meanings[f"GEOL_LEG {code}"] = stratum.legend
            own["GEOL_LEG"] = code
        if before is None or stratum.geology != before.geology:
            own |= {"GEOL_GEOL": "", "GEOL_FORM": stratum.geology}
        return own

    def _test(self, test: PenetrationTest, before: PenetrationTest | None) -> Fields:
        own = {
            "ISPT_TOP": metres(test.depth_m),
            "ISPT_TYPE": {"spoon": "S", "cone": "C"}.get(test.tip, ""),
            "ISPT_ERAT": _number(test.energy_ratio_pct),
            "ISPT_EOVB": _number(test.overburden_kpa),
            "ISPT_DILA": "Y" if test.is_fine_under_water else "",
            "ISPT_REM": test.remarks,
        }
        blows = ("seating", "second", "third", "stated_n")
        if before is None or any(getattr(test, key) != getattr(before, key) for key in blows):
            own |= dict.fromkeys(_OF_THE_BLOWS, "") | _blows(test)
        return own | {"ISPT_N60": _number(spt.n60(test, self.standard))}

    def _strike(self, strike: WaterStrike, before: WaterStrike | None) -> Fields:
        own = {"WSTG_DPTH": metres(strike.depth_m), "WSTG_REM": strike.remarks}
        if before is None or strike.struck_on != before.struck_on:
            own |= {"WSTG_DTIM": _day(strike.struck_on, "T00:00"), "WSTG_TIME": ""}
        return own

    def _rises(self) -> Iterator[Parts]:
        if not self._has_changed("water_strikes"):
            yield from self._as_sent("WSTD")
            return
        for strike in self.ground.water_strikes:
            before, sent = self._counterpart("water_strikes", strike)
            key = {"WSTG_DPTH": metres(strike.depth_m)}
            if strike == before:
                yield from ((row, {}) for row in self.reading.rises_of(sent))
            elif before and (strike.rose_to_m, strike.after_min) == (before.rose_to_m, before.after_min):
                yield from ((_without(row, ("WSTG_DPTH", "WSTD_REM")), key) for row in self.reading.rises_of(sent))
            elif strike.rose_to_m is not None:
                yield {}, key | {"WSTD_NMIN": _number(strike.after_min), "WSTD_POST": metres(strike.rose_to_m)}


def _without(row: Sent, headings: tuple[str, ...]) -> Sent:
    return {heading: one for heading, one in row.items() if heading not in headings}


def _is_worth_returning(code: str, words: str) -> bool:
    """A standard code goes out with the standard's words, unless the supplier used it for another soil."""
    usual = standard_meanings().get(code)
    if usual is None or not code.startswith("GEOL_LEG"):
        return usual is None
    return soils_named(words).principal not in ((), soils_named(usual).principal)


def _standard_code(heading: str, meaning: str) -> str:
    for key, words in standard_meanings().items():
        if key.startswith(f"{heading} ") and words.casefold() == meaning.casefold():
            return key.partition(" ")[2]
    return ""


def _foot_m(ground: Ground) -> Decimal | None:
    return ground.final_depth_m or max((stratum.base_m for stratum in ground.strata), default=None)


def _diameters(ground: Ground) -> Iterator[Fields]:
    """Each with the depth at which it ends."""
    diameters = [ground.diameter_mm, *(change.diameter_mm for change in ground.diameter_changes)]
    ends = [*(change.depth_m for change in ground.diameter_changes), _foot_m(ground)]
    for diameter_mm, end_m in zip(diameters, ends, strict=True):
        if diameter_mm or ground.diameter_changes:
            yield {"HDIA_DPTH": metres(end_m), "HDIA_DIAM": _number(diameter_mm)}


def _blows(test: PenetrationTest) -> Fields:
    """A drive of 150 mm takes the first of its two columns."""
    fields = {}
    drives = [spt.read_drive(drive) for drive in (test.seating, test.second, test.third)]
    for index, drive in enumerate(drives):
        for number, increment in enumerate(drive, start=2 * index + 1):
            fields[f"ISPT_INC{number}"] = str(increment.blows)
            fields[f"ISPT_PEN{number}"] = str(increment.penetration_mm)
    count = spt.count_of(test)
    if drives[0]:
        fields["ISPT_SEAT"] = str(sum(increment.blows for increment in drives[0]))
        test_mm = 0 if count.is_in_seating else count.penetration_mm
        if test_mm is not None:
            fields["ISPT_NPEN"] = str(sum(increment.penetration_mm for increment in drives[0]) + test_mm)
    if count.increments_mm and not count.is_in_seating:
        fields["ISPT_MAIN"] = _number(count.blows)
    reported = count.text() if count.n is None else f"N={count.n}"
    return fields | {"ISPT_NVAL": _number(count.n), "ISPT_REP": reported}
