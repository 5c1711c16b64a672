"""Swelling pressure: the stress that holds a flooded soil to its first height."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np

from soilcalc.believable import Believable
from soilcalc.charts.swelling import SWELLING_CHARTS
from soilcalc.columns import Columns, as_rows, exact, exceeds, outline
from soilcalc.due import Due
from soilcalc.errors import Json, MissingReading, ReadingError, within
from soilcalc.method import Method, Output, PrintedTable, Run, each, table
from soilcalc.methods import _loading as loading
from soilcalc.methods import _oedometer as oedometer
from soilcalc.methods import _oedometer_rows as rows
from soilcalc.methods._kgf import KPA_IN_A_KGF_CM2
from soilcalc.methods._shear import require_ring_factor
from soilcalc.numbers import circle_area, plain, settle
from soilcalc.quantities import Divisions, ForceOrNil, Quantity, RingFactor, Stress
from soilcalc.readings import Readings, given, reading
from soilcalc.rounding import TENTH, THOUSANDTH, TWO_FIGURES
from soilcalc.standards import Standard, references

TECHNIQUES = {
    "consolidometer": "Consolidometer",
    "constant_volume": "Constant volume",
    "separate_specimens": "Separate specimens",
}
_TABLES = {"consolidometer": "steps", "constant_volume": "trials", "separate_specimens": "specimens"}
HELD = ("technique", "constant_volume")
SWELL = Believable(-10, 50, "Are the initial dial and the dial's factor right?", "Is the dial's factor right?")


class HeldRow(Readings):
    minutes: oedometer.Elapsed = reading("Time since flooding", from_zero=True, preset=True)
    load_n: ForceOrNil | None = reading("Load", None, from_zero=True, way=loading.DIRECT)
    ring_divisions: Divisions | None = reading("Proving ring", None, from_zero=True, way=loading.RING)


class SwollenSpecimen(Readings):
    stress_kpa: Stress = reading("Stress on the specimen")
    swell_pct: Annotated[Decimal, Quantity("%", above=-100)] = reading("Swell")


class Technique(Readings):
    technique: Literal["consolidometer", "constant_volume", "separate_specimens"] = reading(
        "Technique", "consolidometer", choices=tuple(TECHNIQUES.items())
    )


class SwellingReadings(oedometer.RingSpecimen, Technique):
    ring_factor_n_div: RingFactor | None = reading("Ring factor", None, only_for=HELD)
    started_at: str | None = reading("Flooded at", None, aside=True, clock=True, only_for=HELD)
    steps: list[oedometer.LoadStep] = reading(
        "Load steps",
        [],
        rows=4,
        row="Step",
        only_for=("technique", "consolidometer"),
        note="The first is the end of swelling under the seating stress.",
    )
    trials: Columns[HeldRow] | None = reading(
        "Load, zeroed at flooding", None, series=True, rows=8, row="Reading", across=False, only_for=HELD
    )
    specimens: list[SwollenSpecimen] = reading(
        "Specimens",
        [],
        rows=4,
        row="Specimen",
        only_for=("technique", "separate_specimens"),
        note="Collapse is negative.",
    )

    def check(self) -> None:
        super().check()
        oedometer.require_moment(self.started_at)
        if self.technique != "separate_specimens":
            self.require("diameter_mm", "height_mm")
        if not getattr(self, _TABLES[self.technique]):
            raise MissingReading(_TABLES[self.technique], "Enter at least one row of readings.")
        for technique, name in _TABLES.items():
            if technique != self.technique and getattr(self, name):
                raise ReadingError(name, f"These readings are for another technique: {TECHNIQUES[technique].lower()}.")
        if self.steps:
            self.require("initial_dial")
        require_ring_factor(self.ring_factor_n_div, self.trials is not None and "ring_divisions" in self.trials)


def _require_rising(stresses_kpa: Sequence[Decimal], fields: Sequence[str]) -> None:
    for field, (before, after) in zip(fields, pairwise([Decimal(0), *stresses_kpa]), strict=True):
        if settle(after) <= settle(before):
            raise ReadingError(field, f"Each stress must be more than the one before it ({plain(before)} kPa).")


def _crossing_kpa(points: Sequence[Json], run: Run) -> Decimal | None:
    """Where swell first comes to nothing, straight on log stress. It is never extrapolated."""
    if points[0]["swell_pct"] <= 0:
        run.warn("no_swell", "The soil did not swell under the first stress, so it has no swelling pressure.")
        run.report_as("swelling_pressure_kpa_band", "the soil did not swell")
        return None
    for before, after in pairwise(points):
        if after["swell_pct"] <= 0:
            share = before["swell_pct"] / (before["swell_pct"] - after["swell_pct"])
            return given(before["stress_kpa"]) * exact(math.pow(after["stress_kpa"] / before["stress_kpa"], share))
    last_kpa = plain(round(points[-1]["stress_kpa"], 1))
    run.warn("not_bracketed", f"The soil is still swollen under {last_kpa} kPa. Go on to a greater stress.")
    run.report_as("swelling_pressure_kpa_band", f"more than {last_kpa} kPa")
    return None


def _by_consolidometer(test: SwellingReadings, solids_mm: Decimal | None, run: Run) -> Json:
    names = ["stress_kgf_cm2" if step.stress_kpa is None else "stress_kpa" for step in test.steps]
    _require_rising([step.stress for step in test.steps], [f"steps.{index}.{name}" for index, name in enumerate(names)])
    initial_mm = given(test.height_mm)

    def work(step: oedometer.LoadStep) -> Json:
        height_mm = test.height_after(step)
        return {
            "stress_kpa": step.stress,
            "height_mm": height_mm,
            "swell_pct": 100 * (settle(height_mm) - initial_mm) / initial_mm,
            "void_ratio": solids_mm and height_mm / solids_mm - 1,
        }

    steps = each("steps", test.steps, work)
    oedometer.require_room([step["height_mm"] for step in steps], initial_mm, solids_mm, ["dial"] * len(steps))
    first = test.steps[0]
    in_time = []
    for row in first.curve():
        swell_mm = first.apparatus_mm - (exact(row["dial"]) - given(test.initial_dial)) * test.mm_per_div
        in_time.append({"minutes": row["minutes"], "swell_pct": 100 * swell_mm / initial_mm})
    return {
        "swelling_pressure_kpa": _crossing_kpa(steps, run),
        "swell_pct": steps[0]["swell_pct"],
        "is_corrected_for_apparatus": any(step.apparatus_mm for step in test.steps),
        "steps": steps,
        "curve": in_time,
    }


def _at_constant_volume(test: SwellingReadings, run: Run) -> Json:
    assert test.trials
    with within("trials"):
        minutes = test.trials.filled("minutes")
        oedometer.require_rising(minutes)
        load_n, divisions = test.trials.one_of("load_n", "ring_divisions")
    load_n = np.where(np.isnan(divisions), load_n, divisions * float(test.ring_factor_n_div or 0))
    pressure_kpa = float(test.seating_kpa) + 1000 * load_n / float(circle_area(given(test.diameter_mm)))
    is_last_greatest = not exceeds(load_n.max(), load_n[-1])
    if len(load_n) == 1 or (is_last_greatest and exceeds(load_n[-1], 1.01 * load_n[-2])):
        run.warn("peak_not_bracketed", "The load had not steadied by the last reading. Go on reading it.")
    kept = outline(minutes, pressure_kpa, oedometer.MOST_OUTLINED)
    return {
        "swelling_pressure_kpa": exact(pressure_kpa.max()),
        "swell_pct": None,
        "curve": as_rows({"minutes": minutes, "pressure_kpa": pressure_kpa}, kept),
    }


def _by_separate_specimens(test: SwellingReadings, run: Run) -> Json:
    fields = [f"specimens.{index}.stress_kpa" for index in range(len(test.specimens))]
    _require_rising([specimen.stress_kpa for specimen in test.specimens], fields)
    specimens = [dict(specimen) for specimen in test.specimens]
    pressure_kpa = _crossing_kpa(specimens, run)
    return {"swelling_pressure_kpa": pressure_kpa, "swell_pct": specimens[0]["swell_pct"], "specimens": specimens}


def calculate(test: SwellingReadings, run: Run) -> Json:
    if test.technique == "separate_specimens":
        results = _by_separate_specimens(test, run)
    else:
        solids_mm = test.solids_height_mm()
        results = test.state(solids_mm, run)
        results |= _by_consolidometer(test, solids_mm, run) if test.steps else _at_constant_volume(test, run)
    if first := next(iter(results.get("steps") or results.get("specimens") or ()), None):
        run.report_as("swell_under_load_pct_band", f"under {plain(round(first['stress_kpa'], 1))} kPa")
    run.report_as("technique", TECHNIQUES[test.technique].lower())
    pressure_kpa = results["swelling_pressure_kpa"]
    return results | {
        "swelling_pressure_kgf_cm2": pressure_kpa and pressure_kpa / KPA_IN_A_KGF_CM2,
        "technique": test.technique,
    }


def _next_due(typed: Json) -> Due | None:
    return oedometer.next_reading(typed, "trials", "") or oedometer.next_due(typed)


def _blank(standard: Standard) -> Json:
    minutes = ("0", "1", "4", "16", "36", "60", "120", "240", "480", "1440", "2880", "4320", "5760", "7200")
    steps = [{"stress_kpa": stress} for stress in ("5", "25", "50", "100", "200", "400")]
    return {
        "steps": [steps[0] | {"times": table("minutes", *minutes)}, *steps[1:]],
        "trials": table("minutes", *minutes),
    }


_SWELL = Output("swell_pct", "Swell from the start", "%", TENTH)
_VOID_RATIO = Output("void_ratio", "Void ratio e", "", THOUSANDTH, optional=True, on_sheet=False)

METHOD = Method(
    key="swelling_pressure",
    title="Swelling pressure",
    group="Consolidation and permeability",
    references=references(IS="IS 2720 (Part 41)", ASTM="ASTM D4546"),
    readings=SwellingReadings,
    calculate=calculate,
    outputs=(
        Output(
            "swelling_pressure_kpa",
            "Swelling pressure",
            "kPa",
            TWO_FIGURES,
            believable=Believable(high=20_000, if_high="Is the ring factor right?"),
            listed_as="Swelling pressure",
            headline=True,
        ),
        Output("swelling_pressure_kgf_cm2", "The same pressure", "kgf/cm²", TWO_FIGURES, optional=True),
        Output(
            "swell_under_load_pct",
            "Swell on flooding",
            "%",
            TENTH,
            optional=True,
            believable=SWELL,
            plain_key="swell_pct",
        ),
        Output("technique", "Technique"),
        *oedometer.SPECIMEN_OUTPUTS,
    ),
    columns={"steps": (oedometer.STRESS, _SWELL, _VOID_RATIO)},
    gives=("swelling_pressure_kpa", "swell_under_load_pct"),
    equipment=("balance", "oven", "proving_ring"),
    blank=_blank,
    next_due=_next_due,
    tables=(
        PrintedTable("Load steps", "steps", (oedometer.STRESS, _SWELL, _VOID_RATIO), numbered_as="Step"),
        PrintedTable("Swell by specimen", "specimens", (oedometer.STRESS, _SWELL), numbered_as="Specimen"),
    ),
    charts=SWELLING_CHARTS,
    ags=rows.SWELLING,
    schedule=rows.SWELLING_SCHEDULE,
    in_bulk=True,
    metric=("g",),
    formula="By consolidometer or on separate specimens, the pressure is where swell first comes back to zero, "
    "straight on log stress; it is never extrapolated, and the seating stress is not deducted. At constant volume it "
    "is the seating stress plus the greatest load over the specimen's area.",
    checks=(
        "`no_swell`: none under the first stress. `not_bracketed`: never back to zero.",
        "`peak_not_bracketed`: at constant volume, the last load is the greatest and over 1 % above the one before.",
    ),
    confirm=("the interpolation on log stress, and that the seating stress counts.",),
    example={
        "diameter_mm": "60",
        "height_mm": "20",
        "initial_dial": "5.000",
        "steps": table("stress_kpa dial", "5 3.860", "25 4.180", "50 4.470", "100 4.830", "200 5.240"),
    },
)
