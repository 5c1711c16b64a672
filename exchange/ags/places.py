"""What LOCA and SAMP say of a borehole or sample. It is kept as sent, and returned so until someone corrects it."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from accounts.templatetags.pages import metres
from exchange.ags.reader import Group, Row
from samples.dates import parse_date
from samples.models import Borehole, Sample
from soilcalc import units
from soilcalc.numbers import parse_number

PITS = {"TP", "IP", "OP", "TT", "HDTP", "TRENCH"}
KINDS = dict.fromkeys(PITS, "trial_pit") | {"CHAINAGE": "road_chainage", "STOCKPILE": "stockpile"}
LOCATION_TYPES = {"borehole": "EH", "trial_pit": "TP", "road_chainage": "CHAINAGE", "stockpile": "STOCKPILE"}
Sent = dict[str, list[str]]  # by heading: its text and its unit
_RETURNABLE = re.compile(r"[A-Z0-9]{4}_[A-Z0-9]{1,4}")
_CHAINAGE = re.compile(r"(?:ch\.?\s*)?(\d{1,6})\s*\+\s*(\d+)([.,]\d+)?\s*m?", re.IGNORECASE)


def as_sent(group: Group, row: Row) -> Sent:
    """All but its keys, which the record holds itself, and links to files, which did not come."""
    sent = {}
    for heading, text in (row.fields | row.sent).items():
        is_key = heading in ("LOCA_ID", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
        if _RETURNABLE.fullmatch(heading) and heading != "FILE_FSET" and not is_key:
            sent[heading] = [text[:4000], group.units.get(heading, "")]
    return sent


def length_m(text: str, unit: str = "m") -> Decimal | None:
    with suppress(ValueError):
        value = round(units.convert(parse_number(text, unit or "m"), unit or "m", "m"), 3)
        return value if abs(value) < 10**9 else None
    return None


def chainage_m(text: str, unit: str = "") -> Decimal | None:
    """`12+500` is kilometres and metres; in feet, `12+50` is hundreds and units."""
    match = _CHAINAGE.fullmatch(text)
    if match is None:
        value = length_m(text, unit)
        return None if value is None or value < 0 else value
    is_in_feet = units.find_unit(unit) is units.find_unit("ft")
    if len(match[2]) != (2 if is_in_feet else 3):
        return None
    return length_m(match[1] + match[2] + (match[3] or "").replace(",", "."), "ft" if is_in_feet else "m")


def kind(text: str, unit: str = "") -> str:
    """By how it was begun: TP+HA is a pit. A hand-dug start does not make a pit of a borehole."""
    codes = [code.strip() for code in text.upper().split("+")]
    if codes[0] == "IP" and len(codes) > 1:
        codes = codes[1:]
    return KINDS.get(codes[0], "borehole")


def day(text: str, unit: str = "") -> date | None:
    """By the format that its column gives; the day first, where it gives none."""
    with suppress(ValueError):
        return parse_date(text, day_first=not unit.lower().startswith("m"))
    return None


# By heading: the record's field, how the heading is read, and how the field is written.
_Held = dict[str, tuple[str, Callable[[str, str], Any], Callable[[Any], str]]]
OF_A_BOREHOLE: _Held = {
    "LOCA_TYPE": ("kind", kind, LOCATION_TYPES.__getitem__),
    "LOCA_NATE": ("easting_m", length_m, metres),
    "LOCA_NATN": ("northing_m", length_m, metres),
    "LOCA_GL": ("ground_level_m", length_m, metres),
    "LOCA_CNGE": ("chainage_m", chainage_m, metres),
}
_OF_A_SAMPLE: _Held = {
    "SAMP_TOP": ("depth_top_m", length_m, metres),
    "SAMP_BASE": ("depth_base_m", length_m, metres),
    "SAMP_DTIM": ("sampled_on", day, lambda sampled_on: f"{sampled_on.isoformat()}T00:00" if sampled_on else ""),
    "SAMP_DESC": ("description", lambda text, unit: text[:2000], str),
    "SAMP_COND": ("condition", lambda text, unit: text[:200], str),
}


def to_send(record: Borehole | Sample) -> tuple[Sent, dict[str, str]]:
    """What goes back as it came; and the record's own values, in the standard's units, for the rest."""
    sent: Sent = dict(record.ags_fields)
    own = {}
    for heading, (name, read, write) in (OF_A_BOREHOLE if isinstance(record, Borehole) else _OF_A_SAMPLE).items():
        value = getattr(record, name)
        text, unit = sent.get(heading, ("", ""))
        is_unchanged = read(text, unit) == value
        was_unusable = heading in sent and value is None and heading in ("SAMP_BASE", "SAMP_DTIM")
        if not (record.ags_fields and (is_unchanged or was_unusable)):
            sent.pop(heading, None)
            own[heading] = write(value)
    return sent, own
