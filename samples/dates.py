"""Dates as people type them."""

import calendar
import re
from datetime import date, datetime

_MONTHS = {
    name.lower(): number
    for names in (calendar.month_name, calendar.month_abbr)
    for number, name in enumerate(names)
    if name
} | {"sept": 9}
_TIME = re.compile(r"[T ]\d{1,2}:\d{2}(:\d{2}(\.\d+)?)?\s*([ap]m)?\s*(z|[+-]\d{2}:?\d{2})?$", re.IGNORECASE)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+")
_SEPARATED = re.compile(r"\s*[-/.,\s]\s*")


def parse_date(value: object, day_first: bool) -> date:
    """Read a whole date. Only the laboratory's setting decides 01/02/2026, and it is never overruled by a guess."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    shown = str(value).strip()[:40]
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", _TIME.sub("", shown).lower()))
    if match := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)|(\d{1,2})([a-z]{3,9})(\d{2}|\d{4})", text):
        text = " ".join(filter(None, match.groups()))
    parts = [part for part in _SEPARATED.split(text) if part]
    numeric = len(parts) == 3 and all(part.isdecimal() for part in parts)
    try:
        first, second, third = parts
        if len(first) == 4 and first.isdecimal():
            year, month, day = first, second, third
        elif first in _MONTHS or (numeric and not day_first):
            month, day, year = parts
        else:
            day, month, year = parts
        if len(year) not in (2, 4):
            raise ValueError
        found = date(_year(year), _MONTHS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        order = f", read {'day' if day_first else 'month'} first" if numeric else ""
        raise ValueError(f"“{shown}” is not a date{order}. Write it as 2026-01-31.") from None
    if not 1900 <= found.year <= 2200:
        raise ValueError(f"“{shown}” is not a likely date. Write it as 2026-01-31.")
    return found


def _year(text: str) -> int:
    year = int(text)
    if len(text) == 4:
        return year
    return 2000 + year if 2000 + year <= date.today().year + 5 else 1900 + year
