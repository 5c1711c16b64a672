"""Placing the root-time and log-time lines on a load step's readings, as an engineer would rule them.

Times are after zero, and `settled` is the dial, turned so that it rises in compression.
"""

from typing import NamedTuple

import numpy as np

from soilcalc.columns import Array

TAYLOR = 1.15
STRAIGHT_FROM, STRAIGHT_UNTIL = 0.12, 0.68  # of primary consolidation: after any bedding, and while it goes as √t
TAIL_AFTER = 3.5  # times t90, by when under a thousandth of the primary is left
TAIL_SPANS = 12  # the tail begins no earlier than the last time over this


class Ruled(NamedTuple):
    """A straight line on one of the plots, and the stretch of that plot's x over which it was fitted."""

    intercept: float
    slope: float
    start: float
    end: float

    def at(self, x: float) -> float:
        return self.intercept + self.slope * x


def _fitted(xs: Array, ys: Array) -> Ruled | None:
    if len(xs) < 2 or xs[-1] - xs[0] < 1e-4 * max(abs(xs[-1]), 1e-3):
        return None
    offsets = xs - xs.mean()
    slope = float((offsets * ys).sum() / (offsets**2).sum())
    return Ruled(float(ys.mean() - slope * xs.mean()), slope, float(xs[0]), float(xs[-1]))


def root_of_t90(roots: Array, settled: Array, line: Ruled) -> float | None:
    """Where the curve last falls behind the line of slope / 1.15. None while it is still ahead, or if it never was."""
    lead = np.sign(line.slope) * (settled - line.intercept - line.slope / TAYLOR * roots)
    ahead = np.flatnonzero(lead >= 0)
    if not len(ahead) or ahead[-1] == len(lead) - 1:
        return None
    last = ahead[-1]
    return float(roots[last] + (roots[last + 1] - roots[last]) * lead[last] / (lead[last] - lead[last + 1]))


def root_line(minutes: Array, settled: Array) -> Ruled | None:
    """Through the readings of the early straight part, which is found again from each line's own t90."""
    roots = np.sqrt(minutes)
    reached = np.maximum.accumulate(settled)
    count = max(int(np.searchsorted(reached, (settled[0] + reached[-1]) / 2)), 3)
    start, line, tried = 0, None, set()
    while (start, count) not in tried:
        tried.add((start, count))
        line = _fitted(roots[start:count], settled[start:count])
        if line is None or line.slope <= 0:
            return None
        root = root_of_t90(roots, settled, line)
        if root is None:
            return line
        # Along the line, 90 % is reached at √t90 / 1.15.
        full = root / TAYLOR / 0.9
        count = max(int(np.searchsorted(roots, STRAIGHT_UNTIL * full, side="right")), 2)
        start = max(min(int(np.searchsorted(roots, STRAIGHT_FROM * full)), count - 4), 0)
        if len(tried) > 20:
            break
    return line


def is_straight_part_seen(minutes: Array, settled: Array, t90_min: float) -> bool:
    """False where primary consolidation was over too soon to be read, so that any line would be a guess."""
    if minutes[1] > 0.6 * t90_min:
        return False
    # Creep alone is straight on log time, and its first few readings would pass for a line on root time too.
    primary, secondary = primary_line(minutes, settled, t90_min), secondary_line(minutes, settled, t90_min)
    is_creep = primary and secondary and secondary.slope > 0.9 * primary.slope
    return not (is_creep and minutes[3] > 0.6 * t90_min)


def primary_line(minutes: Array, settled: Array, t90_min: float) -> Ruled | None:
    """About the inflection. On Terzaghi's curve the time factors at 50, 86 and 90 % are 0.197, 0.712 and 0.848."""
    logs = np.log10(minutes)
    start, end = np.searchsorted(minutes, (t90_min * 0.197 / 0.848, t90_min * 0.712 / 0.848))
    if end - start < 2:
        middle = int(np.clip(np.searchsorted(minutes, t90_min * 0.405 / 0.848), 1, len(minutes) - 1))
        start, end = middle - 1, middle + 1
    return _fitted(logs[start:end], settled[start:end])


def secondary_line(minutes: Array, settled: Array, t90_min: float) -> Ruled | None:
    """Through the tail; None where the readings stop before there is one."""
    start = min(int(np.searchsorted(minutes, max(TAIL_AFTER * t90_min, minutes[-1] / TAIL_SPANS))), len(minutes) - 2)
    # A logger's last readings may be too close together to show a slope.
    start = min(start, max(int(np.searchsorted(minutes, minutes[-1] / 1.5, side="right")) - 1, 0))
    if minutes[start] < t90_min:
        return None
    # Where the tail is read only soon after t90, what Terzaghi's curve has still to come would pass for creep.
    primary = float(np.interp(t90_min, minutes, settled) - np.interp(t90_min * 0.197 / 0.848, minutes, settled)) / 0.4
    to_come = max(primary, 0) * 8 / np.pi**2 * np.exp(-(np.pi**2) / 4 * 0.848 * minutes[start:] / t90_min)
    return _fitted(np.log10(minutes[start:]), settled[start:] + to_come)


def log_of_t50(logs: Array, settled: Array, half: float, direction: float) -> float | None:
    """Where the curve first reaches the reading halfway through primary consolidation."""
    short = direction * (half - settled)
    reached = np.flatnonzero(short <= 0)
    if not len(reached) or (reached[0] == 0 and short[0] < 0):
        return None
    first = reached[0]
    if first == 0:
        return float(logs[0])
    return float(
        logs[first - 1] + (logs[first] - logs[first - 1]) * short[first - 1] / (short[first - 1] - short[first])
    )
