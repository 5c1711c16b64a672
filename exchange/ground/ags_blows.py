"""The blows of an ISPT row, as loggers really fill it in. Where its columns disagree, no N is made of a refusal."""

import re
from collections.abc import Callable
from contextlib import suppress

from exchange.ags.places import Sent
from soilcalc.ground import spt
from soilcalc.ground.record import PenetrationTest
from soilcalc.ground.spt import DRIVE_MM, HALF_DRIVE_MM, TEST_DRIVE_MM, Count, Increment

Note = Callable[[str], None]
_WHOLE_MM = DRIVE_MM + TEST_DRIVE_MM
_HARD_BLOWS = 20  # after so many, a nought is an increment that was never driven
_MOST_SEATING_BLOWS, _LEAST_REFUSAL_BLOWS = 25, 50  # at which drillers stop each drive
_SHORT = (
    re.compile(r"^(?:N\s*=\s*)?(\d{1,3})\s*(?:/|for)\s*(\d{1,3})\s*(?:mm)?\s*(?:\(|$)", re.IGNORECASE),
    re.compile(r"/\s*(\d{1,3}) for (\d{1,3})\s*mm\)?$", re.IGNORECASE),
    re.compile(r"=\s*(\d{1,3})/(\d{1,3})\s*(?:mm)?$", re.IGNORECASE),
)
_SAYS_REFUSAL = re.compile(r">|refus|for\s*\d+\s*mm\)?$|\d/\d+\s*(mm|\*)$", re.IGNORECASE)
_SAYS_N = re.compile(r"\bN\s*=\s*(\d{1,3})(?![\d/.])|^(\d{1,3})$", re.IGNORECASE)


class _Row:
    def __init__(self, sent: Sent, note: Note) -> None:
        self.sent = sent
        self.note = note
        self.reported = sent.get("ISPT_REP", [""])[0]
        self.n = self.blows("NVAL")
        self.main = self.blows("MAIN")
        self.total_mm = self.length_mm("NPEN") or None
        self.short = self._short()
        self.says_refusal = bool(self.short or _SAYS_REFUSAL.search(self.reported))

    def blows(self, name: str) -> int | None:
        text = self.sent.get(f"ISPT_{name}", [""])[0]
        if match := re.fullmatch(r"(\d{1,3})(?:\.0*)?", text):
            return int(match[1])
        if text.strip("-") and name != "NVAL":
            self.note(f"ISPT_{name} is no count of blows, and was not used.")
        return None

    def length_mm(self, name: str) -> int | None:
        text, unit = self.sent.get(f"ISPT_{name}", ("", ""))
        with suppress(ValueError):
            if text[:1].isdecimal():
                return spt.penetration_mm(text, unit or "mm")
        if text.strip("-"):
            self.note(f"ISPT_{name} is no penetration, and was not used.")
        return None

    def _short(self) -> Count | None:
        """A refusal that is written out, in the reported result or in place of N."""
        for text in (self.reported, self.sent.get("ISPT_NVAL", [""])[0]):
            for pattern in _SHORT:
                if (match := pattern.search(text)) and int(match[2]) < TEST_DRIVE_MM:
                    return Count(int(match[1]), (int(match[2]),))
        return None


def read_blows(sent: Sent, note: Note, *, totals_are_whole: bool) -> dict[str, str]:
    """A test's drives and stated N. `totals_are_whole`: the file's ISPT_NPEN takes in the seating drive."""
    row = _Row(sent, note)
    drives = _drives(row)
    cells = {key: spt.write_drive(drive) for key, drive in zip(("seating", "second", "third"), drives, strict=True)}
    count = spt.counted(PenetrationTest(0, **cells))  # type: ignore[arg-type]
    if count is None or (count.is_in_seating and count.penetration_mm == DRIVE_MM and (row.n or row.main or row.short)):
        return cells | {"stated_n": spt.write_count(_stated(row, totals_are_whole))}
    if count.n is not None and row.n not in (None, count.n):
        return cells | {"stated_n": str(row.n)}  # so that the disagreement is shown with the test
    if count.n is None and row.n not in (None, 0, count.blows):
        note("ISPT_NVAL is given for a drive that stopped short. The refusal is printed as it happened.")
    driven_mm = sum(increment.penetration_mm for drive in drives for increment in drive)
    if row.main not in (None, count.blows) and not count.is_in_seating:
        note("ISPT_MAIN is not the sum of the increments' blows, which were used.")
    elif row.total_mm not in (None, driven_mm, count.penetration_mm):
        note("ISPT_NPEN is not the sum of the increments' penetrations, which were used.")
    return cells


def _drives(row: _Row) -> list[list[Increment]]:
    blows = [row.blows(f"INC{number}") for number in range(1, 7)]
    lengths = [row.length_mm(f"PEN{number}") for number in range(1, 7)]
    driven = _driven(blows, lengths)
    if not driven or ((row.n or row.main) and not any(blows)):
        return [[], [], []]
    counts = [blows[place] or 0 for place in driven]
    is_in_threes = driven == [0, 1, 2] and not any(lengths) and row.n == sum(counts[1:])
    if is_in_threes or (driven[:2] == [0, 1] and (lengths[0] or 0) >= DRIVE_MM):
        thirds = [[Increment(blows[place] or 0, lengths[place] or DRIVE_MM)] for place in driven[:3]]
        return [*thirds, []][:3]
    known_mm = [HALF_DRIVE_MM if lengths[place] is None else lengths[place] or 0 for place in driven]
    if sum(one or 0 for one in blows[:2]) >= _MOST_SEATING_BLOWS and lengths[0] is None:
        row.total_mm = None  # the seating drive may have stopped short, so the total tells nothing of the rest
    last_mm = _last_mm(row, driven, known_mm, lengths[driven[-1]], sum(one or 0 for one in blows[2:]))
    if last_mm is None:
        row.note("The penetration of a test's last increment is not given, so its totals were used.")
        return [[], [], []]
    increments = dict(zip(driven, map(Increment, counts, [*known_mm[:-1], last_mm]), strict=True))
    return [[increments[place] for place in pair if place in increments] for pair in ((0, 1), (2, 3), (4, 5))]


def _driven(blows: list[int | None], lengths: list[int | None]) -> list[int]:
    """The places of the increments that were driven. Unused ones are often filled with noughts, or with 75 mm."""
    given = [place for place, count in enumerate(blows) if count is not None]
    driven: list[int] = []
    for place in range(given[0], given[-1] + 1) if given else ():
        is_after_hard = bool(driven) and (blows[driven[-1]] or 0) >= _HARD_BLOWS
        is_idle = lengths[place] == 0 or (is_after_hard and not (lengths[place] and any(blows[place:])))
        if blows[place] or not (is_idle or (blows[place] is None and lengths[place] is None)):
            driven.append(place)
    return driven


def _last_mm(row: _Row, driven: list[int], known_mm: list[int], given_mm: int | None, blows: int) -> int | None:
    """The penetration of the last increment, from its own column or from the totals."""
    test_mm = sum(length for place, length in zip(driven[:-1], known_mm, strict=False) if place >= 2)
    short_mm = None
    if row.short and row.short.blows == blows and 0 <= (row.short.penetration_mm or 0) - test_mm <= HALF_DRIVE_MM:
        short_mm = (row.short.penetration_mm or 0) - test_mm
    totals = [row.total_mm - before for before in (sum(known_mm[:-1]), test_mm)] if row.total_mm else []
    from_total = next((length for length in totals if 0 <= length <= HALF_DRIVE_MM), None)
    if given_mm is not None:
        shorter_mm = from_total if short_mm is None and blows >= _LEAST_REFUSAL_BLOWS else short_mm
        if test_mm + given_mm >= TEST_DRIVE_MM and shorter_mm is not None and test_mm + shorter_mm < TEST_DRIVE_MM:
            row.note("A test's increments are all whole, but its total says that it stopped short, as it is shown.")
            return shorter_mm
        return given_mm
    for length in (row.length_mm("LAST"), short_mm, from_total):
        if length is not None:
            return length
    return HALF_DRIVE_MM if driven[-1] == 5 and not row.says_refusal else None


def _stated(row: _Row, totals_are_whole: bool) -> Count:
    """What a row says of its result, without its increments."""
    if row.short:
        return row.short
    said = _SAYS_N.search(row.reported)
    blows = next((one for one in (row.n or None, row.main, said and int(said[1] or said[2])) if one is not None), row.n)
    is_whole = row.total_mm in (None, _WHOLE_MM, 457, 460) or (row.total_mm in (300, 305) and not totals_are_whole)
    if is_whole and not row.says_refusal and blows is not None:
        return Count(blows, (TEST_DRIVE_MM,))
    seating = row.blows("SEAT")
    if blows and row.total_mm and totals_are_whole and seating is not None and seating < _MOST_SEATING_BLOWS:
        return Count(blows, (row.total_mm - DRIVE_MM,)) if DRIVE_MM <= row.total_mm < _WHOLE_MM else Count(blows)
    bound = re.search(r">\s*(\d{1,3})", f"{row.reported} {row.sent.get('ISPT_NVAL', [''])[0]}")
    if blows or bound:
        return Count(blows or int(bound[1]))  # type: ignore[index]
    if not row.says_refusal and not re.match("r", row.sent.get("ISPT_NVAL", [""])[0], re.IGNORECASE) and not seating:
        raise ValueError("It gives neither blows nor N.")
    return Count()
