"""Which depths and which texts go on each sheet of a log.

The scale never changes. Where the texts of a sheet's depths would not fit beside them, it ends early.
"""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

_MOST_RAISED = 70  # pixels by which a text may stand above its depth, to stay on the sheet
_LEAST_USED = 0.85
_HAIR_M = 1e-6


@dataclass(frozen=True)
class Entry:
    depth_m: float
    height: float
    lines: Sequence[str]
    subject: Any


@dataclass(frozen=True)
class Stretch:
    top_m: float
    base_m: float
    entries: dict[str, list[Entry]]  # by column


def stretches(
    columns: Mapping[str, Sequence[Entry]], deepest_m: float, room: float, px_per_m: float, step_m: float, kept: float
) -> list[Stretch]:
    """Sheets end on a multiple of `step_m`. After the first, `kept` pixels are left for a stratum that runs on."""
    waiting = {name: deque(entries) for name, entries in columns.items()}
    found: list[Stretch] = []
    top_m = 0.0
    span_m = room / px_per_m
    round_m = span_m // (5 * step_m) * 5 * step_m
    if round_m >= _LEAST_USED * span_m:
        span_m = round_m  # 10 m to a sheet, though 11 m would fit
    while True:
        full_m = math.floor((top_m + span_m) / step_m + _HAIR_M) * step_m
        start = kept if found else 0
        counts = {name: _fitting(entries, top_m, start, room, px_per_m) for name, entries in waiting.items()}
        over = [entries[counts[name]].depth_m for name, entries in waiting.items() if counts[name] < len(entries)]
        is_last = not over and deepest_m <= top_m + room / px_per_m
        base_m = top_m + room / px_per_m if is_last else min([full_m, *over])
        taken: dict[str, list[Entry]] = {name: [] for name in waiting}
        for name, entries in waiting.items():
            for _ in range(counts[name]):
                if is_last or entries[0].depth_m < base_m - _HAIR_M or entries[0].depth_m <= top_m + _HAIR_M:
                    taken[name].append(entries.popleft())
        found.append(Stretch(top_m, base_m, taken))
        if is_last:
            return found
        top_m = base_m


def _fitting(entries: Sequence[Entry], top_m: float, start: float, room: float, px_per_m: float) -> int:
    """How many of them a sheet from this depth can hold: at least one that is at its very top."""
    total = foot = start
    for count, entry in enumerate(entries):
        total += entry.height
        foot = max(foot, (entry.depth_m - top_m) * px_per_m) + entry.height
        is_at_top = count == 0 and entry.depth_m <= top_m + _HAIR_M
        if not is_at_top and (total > room or foot > room + _MOST_RAISED):
            return count
    return len(entries)
