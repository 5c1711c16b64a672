"""The Mohr–Coulomb envelope through the points at which specimens failed."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple

from soilcalc.believable import Believable
from soilcalc.errors import Json, MissingReading
from soilcalc.method import Output, Run
from soilcalc.methods._kgf import print_in_kgf
from soilcalc.numbers import fit_line, mean, settle
from soilcalc.quantities import Quantity, StressOrNil
from soilcalc.readings import Readings, reading
from soilcalc.rounding import TENTH, WHOLE

Mode = Literal["free", "zero_cohesion", "zero_friction"]
MODES = {"free": "least squares", "zero_cohesion": "through the origin, c = 0", "zero_friction": "level, φ = 0"}
MODE_CHOICES = (("", "As usual"), *((mode, words[0].upper() + words[1:]) for mode, words in MODES.items()))
STEEPEST_DEG = 50
CHECKS = (
    "`too_few_trials`: a free envelope on under three pressures; on one, there is no c or φ.",
    "`wrong_trend`: strength falls as pressure rises, so φ is taken as 0.",
    "`negative_cohesion`: the free line cuts below zero, so it is refitted through the origin.",
    "`poor_fit`: a point further from the line than 10 % of the mean strength. `unusual_value`: φ over 50°.",
    "`peak_not_bracketed`: failure at the last reading, short of the limit.",
)


class Failure(NamedTuple):
    pressure_kpa: Decimal  # as applied
    x_kpa: Decimal
    y_kpa: Decimal


class Strength(NamedTuple):
    cohesion_kpa: Decimal | float | None = None
    friction_angle_deg: float | None = None
    note: str = ""  # where it is not the line that was asked for

    def results(self, prefix: str, named: str, run: Run) -> Json:
        """`prefix` begins the calculation's keys, and `named` those that are printed."""
        print_in_kgf(f"{named}cohesion_kpa", self.cohesion_kpa, run)
        if self.note:
            run.report_as(f"{named}friction_angle_deg_band", self.note)
        return {f"{prefix}cohesion_kpa": self.cohesion_kpa, f"{prefix}friction_angle_deg": self.friction_angle_deg}


class EnvelopeChoices(Readings):
    envelope: Mode | None = reading("Envelope", None, choices=MODE_CHOICES, choice=True, late=True)
    drawn_cohesion_kpa: StressOrNil | None = reading("Cohesion by hand", None, choice=True, late=True)
    drawn_friction_angle_deg: Annotated[Decimal, Quantity("°", least=0, below=90)] | None = reading(
        "Friction angle by hand", None, choice=True, late=True
    )

    def drawn(self, fitted: Strength, run: Run) -> Json:
        """An envelope by hand keeps whichever of the fitted c and φ the engineer left alone."""
        if self.drawn_cohesion_kpa is None and self.drawn_friction_angle_deg is None:
            return {}
        drawn: Json = {}
        for name, of_fit in zip(("drawn_cohesion_kpa", "drawn_friction_angle_deg"), fitted, strict=False):
            drawn[name] = of_fit if getattr(self, name) is None else getattr(self, name)
            if drawn[name] is None:
                raise MissingReading(name, "No envelope could be fitted, so give both c and φ.")
        print_in_kgf("drawn_cohesion_kpa", drawn["drawn_cohesion_kpa"], run)
        return drawn


def cohesion(key: str, label: str, listed_as: str, **details: Any) -> Output:
    return Output(key, label, "kPa", WHOLE, believable=Believable(high=10_000), listed_as=listed_as, **details)


def friction_angle(key: str, label: str, listed_as: str, **details: Any) -> Output:
    return Output(key, label, "°", TENTH, believable=Believable(high=70), listed_as=listed_as, **details)


DRAWN_OUTPUTS = (
    Output("drawn_cohesion_kpa", "Cohesion, drawn by hand", "kPa", WHOLE, optional=True),
    Output("drawn_friction_angle_deg", "Friction angle, drawn by hand", "°", TENTH, optional=True),
)


def fit(points: Sequence[Failure], mode: str, name: str, run: Run, *, is_of_circles: bool = False) -> Strength:
    """With `is_of_circles` the points are the tops of Mohr circles, so that the slope is sin φ."""
    if not points:
        return Strength()
    note = ""
    intercept, slope = _held_line(points, mode)
    if mode == "free":
        if not _has_enough(points, name, run):
            return Strength(note="too few pressures")
        intercept, slope = fit_line([point.x_kpa for point in points], [point.y_kpa for point in points])
        intercept, slope = _without_noise(intercept, 9), _without_noise(slope, 12)
        if slope < 0:
            run.warn("wrong_trend", f"On the {name} envelope, strength falls as pressure rises. φ is taken as 0.")
            intercept, slope = _held_line(points, "zero_friction")
            note = "taken as 0, as strength fell with pressure"
        elif intercept < 0 and not (is_of_circles and slope >= 1):
            cohesion_kpa, angle_deg = _c_and_phi(intercept, slope, is_of_circles)
            free_line = f"c = {cohesion_kpa:.1f} kPa and φ = {angle_deg:.1f}°"
            run.warn("negative_cohesion", f"The free {name} envelope has {free_line}, so it is refitted with c = 0.")
            intercept, slope = _held_line(points, "zero_cohesion")
            note = "refitted with c = 0"
    if is_of_circles and slope >= 1:
        run.warn("wrong_trend", f"No {name} envelope touches these circles. Check the pressures.")
        return Strength(note="no line touches the circles")
    cohesion_kpa, angle_deg = _c_and_phi(intercept, slope, is_of_circles)
    furthest_kpa = max(abs(point.y_kpa - intercept - slope * point.x_kpa) for point in points)
    if settle(furthest_kpa) > settle(mean(point.y_kpa for point in points) / 10):
        run.warn("poor_fit", f"A specimen lies {furthest_kpa:.1f} kPa from the {name} envelope, over 10 % of the mean.")
    if settle(angle_deg) > STEEPEST_DEG:
        message = f"The {name} envelope has φ = {angle_deg:.1f}°; over {STEEPEST_DEG}° is unusual."
        run.warn("unusual_value", f"{message} Are the pressures and the loads in the right units?")
    return Strength(cohesion_kpa, angle_deg, note)


def _has_enough(points: Sequence[Failure], name: str, run: Run) -> bool:
    pressures = len({settle(point.pressure_kpa) for point in points})
    has_line = pressures > 1 and len({settle(point.x_kpa) for point in points}) > 1
    if not has_line:
        advice = "Test at three pressures, or have the engineer take c or φ as 0."
        run.warn("too_few_trials", f"These specimens cannot give a free {name} envelope. {advice}")
    elif pressures < 3:
        run.warn("too_few_trials", f"The {name} envelope rests on two pressures; three are usual.")
    return has_line


def _held_line(points: Sequence[Failure], mode: str) -> tuple[Decimal, Decimal]:
    if mode == "zero_friction":
        return mean(point.y_kpa for point in points), Decimal(0)
    slope = mean(point.x_kpa * point.y_kpa for point in points) / mean(point.x_kpa**2 for point in points)
    return Decimal(0), _without_noise(slope, 12)


def _without_noise(value: Decimal, places: int) -> Decimal:
    return value.scaleb(places).to_integral_value().scaleb(-places) + 0


def _c_and_phi(intercept: Decimal, slope: Decimal, is_of_circles: bool) -> tuple[Decimal, float]:
    if is_of_circles:
        return intercept / (1 - slope * slope).sqrt(), math.degrees(math.asin(slope))
    return intercept, math.degrees(math.atan(slope))
