"""A load step's t90 by root time and t50 by log time, from the product's lines or the engineer's."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated

import numpy as np

from soilcalc.columns import Array
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Run
from soilcalc.methods import _time_fits as fits
from soilcalc.methods._oedometer import Dial, Elapsed, LoadStep, VoidRatio
from soilcalc.methods._time_fits import Ruled
from soilcalc.quantities import Quantity
from soilcalc.readings import Readings, Way, reading

FEWEST_TIMES = 6
LINES = ("root_line", "primary_line", "secondary_line")
Duration = Annotated[Decimal, Quantity("min", above=0)]
_Line = list[Json]  # two points


class LinePoint(Readings):
    minutes: Elapsed = reading("Time", choice=True)
    dial: Dial = reading("Dial", choice=True)


def _line(label: str) -> list[LinePoint]:
    line: list[LinePoint] = reading(label, [], choice=True, rows=2, row=f"{label} point", late=True)
    return line


class ConsolidationStep(LoadStep):
    void_ratio: VoidRatio | None = reading("Void ratio", None, way=Way("End of a step from", "A void ratio"))
    strain_pct: Annotated[Decimal, Quantity("%", below=100)] | None = reading(
        "Axial strain", None, way=Way("End of a step from", "A strain")
    )
    root_line: list[LinePoint] = _line("Root-time line")
    t90_min: Duration | None = reading("t90", None, choice=True, late=True)
    primary_line: list[LinePoint] = _line("Primary line")
    secondary_line: list[LinePoint] = _line("Secondary line")
    zero_dial: Dial | None = reading("Corrected zero d0", None, choice=True, late=True)
    t50_min: Duration | None = reading("t50", None, choice=True, late=True)

    def check(self) -> None:
        super().check()
        self.either(("dial",), ("void_ratio",), ("strain_pct",), needed=False)
        for name in LINES:
            points = getattr(self, name)
            if not points:
                continue
            if len(points) != 2:
                raise (ReadingError if len(points) > 2 else MissingReading)(name, "A line has two points.")
            if name != "root_line" and not points[0].minutes:
                raise ReadingError(f"{name}.0.minutes", "A plot of log time has no place for zero.")
            if points[1].minutes <= points[0].minutes:
                raise ReadingError(f"{name}.1.minutes", "A line's second point must be later than its first.")


def _through(line: _Line, to_x: Callable[[float], float]) -> Ruled | None:
    start, end = (to_x(point["minutes"]) for point in line)
    if end <= start:
        return None
    slope = (line[1]["dial"] - line[0]["dial"]) / (end - start)
    return Ruled(line[0]["dial"] - slope * start, slope, start, end)


def _automatic(minutes: Array, dials: Array, sign: int) -> Json:
    """Rounded before they are used, so that the figures that are returned give the same again."""
    settled = sign * dials
    root = fits.root_line(minutes, settled)
    if root is None:
        return {}
    places = min(5 - math.floor(math.log10(np.ptp(dials))), 8)

    def points(line: Ruled, to_minutes: Callable[[float], float]) -> _Line:
        ends = (line.start, line.end)
        return [
            {"minutes": float(f"{to_minutes(x):.6g}"), "dial": round(sign * line.at(x), places) + 0.0} for x in ends
        ]

    root_of_t90 = fits.root_of_t90(np.sqrt(minutes), settled, root)
    if root_of_t90 and not fits.is_straight_part_seen(minutes, settled, root_of_t90**2):
        return {}
    placed = {"root_line": points(root, lambda x: x**2), "zero_dial": round(sign * root.intercept, places) + 0.0}
    for name, place in (("primary_line", fits.primary_line), ("secondary_line", fits.secondary_line)):
        if root_of_t90 and (line := place(minutes, settled, root_of_t90**2)):
            placed[name] = points(line, lambda x: 10**x)
    return placed


def _set_by_engineer(step: ConsolidationStep) -> Json:
    chosen: Json = {
        name: [{"minutes": float(point.minutes), "dial": float(point.dial)} for point in getattr(step, name)]
        for name in LINES
        if getattr(step, name)
    }
    return chosen if step.zero_dial is None else chosen | {"zero_dial": float(step.zero_dial)}


def _t90_min(minutes: Array, dials: Array, placed: Json) -> float | str:
    """Or why there is none."""
    line = placed.get("root_line") and _through(placed["root_line"], math.sqrt)
    if not line or not line.slope:
        return "the early readings have no straight part of compression"
    root = fits.root_of_t90(np.sqrt(minutes), dials, line)
    return root**2 if root else "the readings do not cross the 1.15 line and stay behind it"


def _end_of_primary(placed: Json) -> Json | str:
    primary, secondary = (placed.get(name) and _through(placed[name], math.log10) for name in LINES[1:])
    if not primary or not secondary:
        return "the readings do not show both a steep part and a tail"
    direction = math.copysign(1, primary.slope)
    if not primary.slope or direction * (primary.slope - secondary.slope) <= 1e-12 * abs(primary.slope):
        return "the secondary line is no flatter than the primary"
    log_of_t100 = (secondary.intercept - primary.intercept) / (primary.slope - secondary.slope)
    return {"log_of_t100": log_of_t100, "hundred_dial": primary.at(log_of_t100), "direction": direction}


def _log_time(minutes: Array, dials: Array, placed: Json) -> Json | str:
    """t50, with the readings at 50 and 100 %; or why there is none."""
    end = _end_of_primary(placed)
    if isinstance(end, str):
        return end
    if "zero_dial" not in placed:
        return "there is no corrected zero"
    if end["direction"] * (end["hundred_dial"] - placed["zero_dial"]) <= 0:
        return "the lines meet before the corrected zero"
    half = (placed["zero_dial"] + end["hundred_dial"]) / 2
    log_of_t50 = fits.log_of_t50(np.log10(minutes), dials, half, end["direction"])
    if log_of_t50 is None:
        return "the readings do not pass through half of the primary consolidation"
    t100_min = 10 ** end["log_of_t100"] if abs(end["log_of_t100"]) < 12 else None
    return {"t50_min": 10**log_of_t50, "half_dial": half, "hundred_dial": end["hundred_dial"], "t100_min": t100_min}


def construct(step: ConsolidationStep, sign: int, *, is_loading: bool, name: str, run: Run) -> Json:
    """`sign` is that of the dial in compression. `secondary_per_cycle` is in the dial's units."""
    minutes = dials = np.zeros(0)
    if step.times:
        is_after_zero = step.times.filled("minutes") > 0
        minutes, dials = step.times.filled("minutes")[is_after_zero], step.times.filled("dial")[is_after_zero]
    is_placed = is_loading and len(minutes) >= FEWEST_TIMES
    chosen = _set_by_engineer(step)
    placed = (_automatic(minutes, dials, sign) if is_placed and np.ptp(dials) else {}) | chosen
    found: Json = dict.fromkeys((*LINES, "zero_dial", "t90_min", "t50_min", "root_time_is", "log_time_is")) | placed

    if step.t90_min:
        found |= {"t90_min": float(step.t90_min), "root_time_is": "t90 set"}
    elif is_placed or "root_line" in chosen:
        t90_min = _t90_min(minutes, dials, placed)
        if isinstance(t90_min, str):
            run.warn("no_construction", f"{name} has no t90 by root time: {t90_min}.")
            found["root_time_is"] = "not possible"
        else:
            found |= {"t90_min": t90_min, "root_time_is": "line set" if "root_line" in chosen else "automatic"}

    log_time = _log_time(minutes, dials, placed)
    if not isinstance(log_time, str):
        found |= log_time | {"log_time_is": "lines set" if chosen.keys() - {"root_line"} else "automatic"}
    if step.t50_min:
        found |= {"t50_min": float(step.t50_min), "log_time_is": "t50 set"}
    elif isinstance(log_time, str) and (is_placed or chosen.keys() & {"primary_line", "zero_dial"}):
        run.warn("no_construction", f"{name} has no t50 by log time: {log_time}.")
        found["log_time_is"] = "not possible"
    secondary = placed.get("secondary_line") and _through(placed["secondary_line"], math.log10)
    return found | {"secondary_per_cycle": secondary.slope if secondary else None}
