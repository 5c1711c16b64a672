"""Sulphate, weighed as barium sulphate."""

import re
from decimal import Decimal
from typing import Literal

from soilcalc.ags import Row, Schedule, Theirs, Values
from soilcalc.believable import Believable
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Conditions, Method, Output, Run, column, each, table
from soilcalc.methods import _chemical as chemical
from soilcalc.numbers import mean, settle
from soilcalc.quantities import Mass, SoilMass, Volume
from soilcalc.readings import Readings, reading
from soilcalc.rounding import HUNDREDTH
from soilcalc.standards import references

SO4_PCT, SO3_PCT = Decimal("41.15"), Decimal("34.3")  # of barium sulphate
EXTRACTS = {"water": "water-soluble", "acid": "acid-soluble"}
WATER_EXTRACT = "SOLID_WATER EXTRACT"
_CODES = {"AS": "so4_pct", "SO4": "so4_pct", "AS_SO3": "so3_pct", "SO3": "so3_pct"}


class Precipitate(Readings):
    dry_mass_g: SoilMass = reading("Dry soil taken", believable=Believable(0.1, 1000, if_high="Was it in mg?"))
    crucible_g: Mass = reading("Crucible")
    ignited_g: Mass = reading("Crucible + precipitate", at_least="crucible_g")


class SulphateReadings(Readings):
    extract: Literal["water", "acid"] = reading(
        "Extracted with", "water", choices=(("water", "Water"), ("acid", "Acid"))
    )
    extract_cm3: Volume | None = reading("Whole extract", None, note="Blank, if all of it was used.")
    aliquot_cm3: Volume | None = reading("Aliquot", None, at_most="extract_cm3")
    trials: list[Precipitate] = reading("Trials", rows=2)

    def check(self) -> None:
        self.either(("extract_cm3", "aliquot_cm3"), needed=False)


def calculate(readings: SulphateReadings, run: Run) -> Json:
    dilution = chemical.dilution(readings.extract_cm3, readings.aliquot_cm3)

    def work(trial: Precipitate) -> Json:
        precipitate = (trial.ignited_g - trial.crucible_g) * dilution / trial.dry_mass_g
        if settle(SO4_PCT * precipitate) > 100:
            raise ReadingError("ignited_g", "This is more sulphate than there was soil.")
        return {"so4_pct": SO4_PCT * precipitate, "so3_pct": SO3_PCT * precipitate}

    trials = each("trials", readings.trials, work)
    means = {key: mean(column(trials, key)) for key in ("so4_pct", "so3_pct")}
    return {**means, "extract": readings.extract, "trials": trials}


def _is_ours(row: Row) -> bool:
    return row["GCHM_CODE"].upper() in _CODES and chemical.is_per_cent(row) and chemical.is_of_soil(row)


def _read(theirs: Theirs) -> None:
    code, kind = theirs.row["GCHM_CODE"].upper(), theirs.row["GCHM_TTYP"].upper()
    chemical.take_result(theirs, _CODES[code])
    if code.startswith("AS") or "ACID" in kind:
        theirs.results["extract"] = "acid"
    elif "WAT" in kind:
        theirs.results["extract"] = "water"


def _values(results: Json, reported: Json) -> tuple[Values, list[Values]]:
    kinds = {"acid": ("AS", "SOLID_ACID EXTRACT"), "water": ("SO4", WATER_EXTRACT)}
    code, kind = kinds.get(results.get("extract") or "", ("SO4", "SOLID_TOTAL"))
    if not reported.get("so4_pct"):
        return chemical.result_row("SO3", kind, reported.get("so3_pct"), "%")
    return chemical.result_row(code, kind, reported["so4_pct"], "%")


def _runs(words: str) -> list[Json]:
    patterns = {"water": r"water\W+(sol|extract)|2:1|\bws\b", "acid": r"acid|total sul"}
    return [{"extract": extract} for extract, pattern in patterns.items() if re.search(pattern, words, re.IGNORECASE)]


_AS_SO4 = Output("so4_pct", "Sulphate as SO4", "%", HUNDREDTH, listed_as="SO4", headline=True)
_AS_SO3 = Output("so3_pct", "Sulphate as SO3", "%", HUNDREDTH)

METHOD = Method(
    key="sulphate",
    title="Sulphate content",
    group=chemical.GROUP,
    references=references(IS="IS 2720 (Part 27)"),
    readings=SulphateReadings,
    calculate=calculate,
    outputs=(_AS_SO4, _AS_SO3),
    columns={"trials": (_AS_SO4, _AS_SO3)},
    gives=("so4_pct", "so3_pct"),
    conditions=Conditions(
        tuple(EXTRACTS.values()), lambda results: EXTRACTS.get(results.get("extract") or ""), in_headings=False
    ),
    ags=chemical.in_gchm(_is_ours, read=_read, values=_values, codes={WATER_EXTRACT: "Solid (Water extract)"}),
    schedule=Schedule(r"sul(?:ph|f)ates?|\bso[34]\b", runs=_runs),
    formula="SO4 = 41.15 × precipitate × (extract / aliquot) / dry soil, and SO3 the same with 34.3; the mean of the "
    "trials.",
    confirm=("the factors 41.15 and 34.3.",),
    example={
        "extract_cm3": "100",
        "aliquot_cm3": "25",
        "trials": table("dry_mass_g crucible_g ignited_g", "10 21.4180 21.4295", "10 20.9562 20.9681"),
    },
)
