"""What consolidation and swelling share: the specimen in its ring, the dial, and a load step."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal

import numpy as np

from soilcalc.believable import BULK_DENSITY, CM_FOR_MM, DRY_DENSITY, WATER, Believable
from soilcalc.columns import Array, Columns, as_rows, exact, outline, refuse
from soilcalc.due import MOMENT_WANTED, Due, read_moment
from soilcalc.errors import Json, MissingReading, ReadingError, within
from soilcalc.layout import rows_of
from soilcalc.method import Output, Run
from soilcalc.methods._kgf import KPA_IN_A_KGF_CM2
from soilcalc.numbers import circle_area, parse_number, plain, settle
from soilcalc.quantities import (
    LengthMm,
    Mass,
    Quantity,
    SignedMm,
    SpecificGravity,
    StressOrNil,
    Temperature,
    WaterContent,
)
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import HUNDREDTH, THOUSANDTH, WATER_CONTENT, WHOLE, UpTo

Dial = Annotated[Decimal, Quantity()]
Elapsed = Annotated[Decimal, Quantity("min", least=0)]
VoidRatio = Annotated[Decimal, Quantity(above=0, believable=Believable(0.05, 30))]
WEIGHED, KNOWN = Way("Specimen from", "Its masses"), Way("Specimen from", "Known values")
IN_KPA, IN_KGF = Way("Stress in", "kPa"), Way("Stress in", "kgf/cm²")
BY_DIAL = Way("End of a step from", "The dial")
MOST_OUTLINED = 120
DAY_MIN = 1440
MOST_SWOLLEN = 10  # times its height, which not even bentonite reaches in a ring

STRESS = Output("stress_kpa", "Stress", "kPa", UpTo(4), on_sheet=False)
SPECIMEN_OUTPUTS = tuple(
    Output(key, label, unit, rounding, optional=True, specifiable=False, believable=believable)
    for key, label, unit, rounding, believable in (
        ("initial_void_ratio", "Initial void ratio e0", "", THOUSANDTH, Believable(0.05, 30)),
        ("water_content_pct", "Initial water content", "%", WATER_CONTENT, WATER),
        ("final_water_content_pct", "Final water content", "%", WATER_CONTENT, WATER),
        ("bulk_density_g_cm3", "Initial bulk density", "g/cm³", HUNDREDTH, BULK_DENSITY),
        ("dry_density_g_cm3", "Initial dry density", "g/cm³", HUNDREDTH, DRY_DENSITY),
        ("saturation_pct", "Initial saturation", "%", WHOLE, None),
        ("diameter_mm", "Specimen diameter", "mm", UpTo(4), None),
        ("initial_height_mm", "Specimen height", "mm", UpTo(4), None),
        ("temperature_c", "Temperature", "°C", UpTo(3), None),
        ("preparation", "Specimen", "", None, None),
    )
)


class TimedDial(Readings):
    minutes: Elapsed = reading("Elapsed time", from_zero=True, preset=True)
    dial: Dial = reading("Dial")


def require_moment(started_at: str | None) -> None:
    if started_at and read_moment(started_at) is None:
        raise ReadingError("started_at", MOMENT_WANTED)


class LoadStep(Readings):
    stress_kpa: StressOrNil | None = reading("Stress", None, way=IN_KPA, preset=True)
    stress_kgf_cm2: Annotated[Decimal, Quantity("kgf/cm²", least=0, believable=Believable(high=200))] | None = reading(
        "Pressure", None, way=IN_KGF, preset=True
    )
    dial: Dial | None = reading("Final dial", None, way=BY_DIAL, aside=True, note="If blank, the last timed one.")
    apparatus_mm: SignedMm = reading(
        "Apparatus deflection", Decimal(0), way=BY_DIAL, note="In all, at this stress, since the initial dial."
    )
    started_at: str | None = reading("Loaded at", None, aside=True, clock=True, way=BY_DIAL)
    times: Columns[TimedDial] | None = reading(
        "Timed readings", None, series=True, rows=4, row="Reading", across=False, way=BY_DIAL, late=True
    )

    def check(self) -> None:
        require_moment(self.started_at)
        self.either(("stress_kpa",), ("stress_kgf_cm2",))
        if self.times:
            with within("times"):
                require_rising(self.times.filled("minutes"))

    @property
    def stress(self) -> Decimal:
        """In kPa."""
        return given(self.stress_kgf_cm2) * KPA_IN_A_KGF_CM2 if self.stress_kpa is None else self.stress_kpa

    @property
    def final_dial(self) -> Decimal:
        if self.dial is not None:
            return self.dial
        if not self.times:
            raise MissingReading("dial", "Give the step's final reading, or its timed ones.")
        return exact(self.times.filled("dial")[-1])

    def curve(self) -> list[Json]:
        """The timed readings that draw the same on either plot."""
        if not self.times:
            return []
        minutes, dials = self.times.filled("minutes"), self.times.filled("dial")
        return as_rows({"minutes": minutes, "dial": dials}, outline(minutes**0.2, dials, MOST_OUTLINED))


def require_rising(minutes: Array) -> None:
    refuse(np.diff(minutes, prepend=-1) <= 0, "minutes", "Each time must be later than the one before it.")


class RingSpecimen(Readings):
    diameter_mm: LengthMm | None = reading("Ring diameter", None, believable=Believable(20, 300, CM_FOR_MM))
    height_mm: LengthMm | None = reading("Specimen height", None, believable=Believable(5, 150, CM_FOR_MM))
    specific_gravity: SpecificGravity | None = reading("Specific gravity", None, source="specific_gravity")
    ring_g: Mass | None = reading("Ring", None, way=WEIGHED, note="0 for net masses.")
    wet_g: Mass | None = reading("Ring + wet soil, before", None, way=WEIGHED, above="ring_g")
    final_wet_g: Mass | None = reading("Ring + wet soil, after", None, way=WEIGHED, above="ring_g")
    dry_g: Mass | None = reading("Ring + dry soil", None, way=WEIGHED, above="ring_g", at_most="wet_g")
    water_content_pct: WaterContent | None = reading("Water content of trimmings", None, aside=True)
    final_water_content_pct: WaterContent | None = reading("Final water content", None, way=KNOWN, aside=True)
    initial_void_ratio: VoidRatio | None = reading("Initial void ratio", None, way=KNOWN)
    initial_dial: Dial | None = reading("Initial dial", None, note="At the specimen's initial height.")
    dial_factor_mm_div: Annotated[Decimal, Quantity("mm/div", above=0)] = reading(
        "Dial factor", Decimal(1), note="1 for a dial that is read in mm."
    )
    dial_direction: Literal["rising", "falling"] = reading(
        "In compression the dial is", "rising", choices=(("rising", "Rising"), ("falling", "Falling"))
    )
    seating_kpa: StressOrNil = reading("Seating stress", Decimal(0), note="At the initial dial.")
    temperature_c: Temperature | None = reading("Temperature", None, aside=True)
    preparation: Literal["undisturbed", "remoulded"] | None = reading(
        "Specimen is", None, choices=(("", "Not stated"), ("undisturbed", "Undisturbed"), ("remoulded", "Remoulded"))
    )

    def check(self) -> None:
        if self.ring_g is None and any(mass is not None for mass in (self.wet_g, self.final_wet_g, self.dry_g)):
            raise MissingReading("ring_g", "Give the ring's mass, or 0 if the masses are of the soil alone.")
        if self.dry_g and self.final_wet_g and self.dry_g > self.final_wet_g:
            raise ReadingError("dry_g", "The specimen cannot weigh more dry than it did wet, after the test.")

    @property
    def mm_per_div(self) -> Decimal:
        """Of compression."""
        return self.dial_factor_mm_div if self.dial_direction == "rising" else -self.dial_factor_mm_div

    def height_after(self, step: LoadStep) -> Decimal:
        return (
            given(self.height_mm) - (step.final_dial - given(self.initial_dial)) * self.mm_per_div + step.apparatus_mm
        )

    @property
    def dry_mass_g(self) -> Decimal | None:
        if self.dry_g:
            return self.dry_g - given(self.ring_g)
        if self.wet_g and self.water_content_pct is not None:
            return (self.wet_g - given(self.ring_g)) / (1 + self.water_content_pct / 100)
        return None

    def solids_height_mm(self) -> Decimal | None:
        """From the dry mass, or else from a known void ratio."""
        dry_mass_g, height_mm = self.dry_mass_g, given(self.height_mm)
        if dry_mass_g and self.specific_gravity:
            solids_mm = 1000 * dry_mass_g / (self.specific_gravity * circle_area(given(self.diameter_mm)))
            if settle(solids_mm) >= height_mm:
                raise ReadingError("dry_g" if self.dry_g else "wet_g", "This much soil would leave the ring no voids.")
            return solids_mm
        return height_mm / (1 + self.initial_void_ratio) if self.initial_void_ratio else None

    def _water_pct(self, wet_g: Decimal | None, as_given: Decimal | None) -> Decimal | None:
        dry_mass_g = self.dry_mass_g
        if not wet_g or not dry_mass_g:
            return as_given
        water_g = wet_g - given(self.ring_g) - dry_mass_g
        return 100 * water_g / dry_mass_g if water_g >= 0 else as_given

    def state(self, solids_mm: Decimal | None, run: Run) -> Json:
        height_mm, gravity = given(self.height_mm), self.specific_gravity
        volume_cm3 = circle_area(given(self.diameter_mm)) * height_mm / 1000
        void_ratio = solids_mm and height_mm / solids_mm - 1
        water_pct = self._water_pct(self.wet_g, self.water_content_pct)
        dry_g_cm3 = self.dry_mass_g and self.dry_mass_g / volume_cm3
        if dry_g_cm3 is None and gravity and void_ratio:
            dry_g_cm3 = gravity / (1 + void_ratio)
        bulk_g_cm3 = self.wet_g and (self.wet_g - given(self.ring_g)) / volume_cm3
        if bulk_g_cm3 is None and dry_g_cm3 and water_pct is not None:
            bulk_g_cm3 = dry_g_cm3 * (1 + water_pct / 100)
        saturation_pct = water_pct * gravity / void_ratio if water_pct is not None and gravity and void_ratio else None
        if saturation_pct and settle(saturation_pct) > 100:
            run.warn(
                "over_saturated", f"The specimen works out {saturation_pct:.1f} % saturated. Check G and the masses."
            )
        return {
            "solids_height_mm": solids_mm,
            "initial_void_ratio": void_ratio,
            "water_content_pct": water_pct,
            "final_water_content_pct": self._water_pct(self.final_wet_g, self.final_water_content_pct),
            "bulk_density_g_cm3": bulk_g_cm3,
            "dry_density_g_cm3": dry_g_cm3,
            "saturation_pct": saturation_pct,
            "particle_density_g_cm3": gravity,
            "diameter_mm": self.diameter_mm,
            "initial_height_mm": height_mm,
            "temperature_c": self.temperature_c,
            "dial_direction": self.dial_direction,
            "preparation": self.preparation,
        }


def require_room(
    heights_mm: Sequence[Decimal], initial_mm: Decimal, solids_mm: Decimal | None, fields: Sequence[str]
) -> None:
    for index, height_mm in enumerate(heights_mm):
        if height_mm > MOST_SWOLLEN * initial_mm:
            message = f"This makes the specimen {height_mm:.0f} mm tall. Check the dial's factor and direction."
            raise ReadingError(f"steps.{index}.{fields[index]}", message)
        if settle(height_mm) <= settle(solids_mm or 0):
            least = f"the {solids_mm:.2f} mm of its solids" if solids_mm else "nothing"
            message = f"This leaves the specimen no taller than {least}. Check the dial's factor and direction."
            raise ReadingError(f"steps.{index}.{fields[index]}", message)


def _minutes(row: Any) -> float | None:
    try:
        minutes = float(parse_number(row.get("minutes"), "min"))
    except ValueError:
        return None
    return minutes if 0 <= minutes < 1000 * DAY_MIN else None


def next_reading(holder: Json, table: str, of: str) -> Due | None:
    """The first time on the sheet that is still without a reading, after the last that has one."""
    started = read_moment(holder.get("started_at"))
    waiting = None
    for row in reversed(rows_of(holder.get(table))):
        if row.keys() - {"minutes"}:
            break
        waiting = waiting if _minutes(row) is None else _minutes(row)
    if started is None or waiting is None:
        return None
    return Due(started + timedelta(minutes=waiting), f"Reading at {plain(waiting)} min{of}")


def next_due(typed: Json) -> Due | None:
    """Of the last step that was started by the clock: its next reading, or else the end of its day."""
    steps = rows_of(typed.get("steps"))
    begun = [index for index, step in enumerate(steps) if _has_begun(step)]
    if not begun or (started := read_moment(steps[begun[-1]].get("started_at"))) is None:
        return None
    number, step = begun[-1] + 1, steps[begun[-1]]
    if "dial" not in step and (due := next_reading(step, "times", f" of step {number}")):
        return due
    read = [row for row in rows_of(step.get("times"))[-200:] if "dial" in row]
    lasted_min = (read and _minutes(read[-1])) or 0
    at = started + timedelta(minutes=max(lasted_min, DAY_MIN))
    if "dial" not in step and lasted_min < DAY_MIN:
        return Due(at, f"Final reading of step {number}")
    following = steps[number] if number < len(steps) else {}
    for name, unit in (("stress_kpa", " kPa"), ("stress_kgf_cm2", " kgf/cm²")):
        if stress := following.get(name):
            return Due(at, f"Next load, {stress}{unit if stress[-1].isdigit() else ''}")
    return Due(at, "Next load, or the end of the test")


def _has_begun(step: Json) -> bool:
    return "started_at" in step or "dial" in step or any("dial" in row for row in rows_of(step.get("times")))
