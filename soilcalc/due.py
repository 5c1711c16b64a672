"""When a test that runs for days next needs someone at its bench."""

import re
from datetime import datetime
from typing import NamedTuple

_MOMENT = re.compile(r"(19|2\d)\d\d-\d\d-\d\d[ T]\d\d:\d\d")
MOMENT_WANTED = "Give the date and time as 2026-03-25 09:30, or use the clock."


class Due(NamedTuple):
    at: datetime  # without a zone, it is by the laboratory's clock
    what: str


def read_moment(text: object) -> datetime | None:
    """`2026-03-25 09:30`, perhaps with seconds and an offset from UTC. None for anything else."""
    if not isinstance(text, str) or not _MOMENT.match(text):
        return None
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None
