"""What the two permeameters share: the specimen, the correction for temperature, and the mean."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Annotated, TypeVar

from soilcalc.ags import Ags, Row, Theirs, Values
from soilcalc.believable import DRY_DENSITY, MM_FOR_CM, Believable
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Output, PrintedTable, Run, column, each
from soilcalc.methods._their_rows import our_numbers, take_numbers
from soilcalc.numbers import circle_area, mean, settle
from soilcalc.quantities import AreaCm2, LengthCm, Quantity, SoilMass, SpecificGravity, Temperature
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import HUNDREDTH, POWER_OF_TEN, TENTH, UpTo
from soilcalc.standards import Standard
from soilcalc.water import viscosity_pa_s

BY_DIAMETER, BY_AREA = Way("Sizes as", "Diameters"), Way("Sizes as", "Areas")
Seconds = Annotated[Decimal, Quantity("s", above=0)]
K_M_S = Believable(1e-14, 1, "Were the times in seconds?", "Were the times in minutes or hours?")
CHECKS = (
    "`too_few_trials`: under three. `repeat_needed`: a trial over 25 % from the mean.",
    "`no_temperature`: a trial that could not be corrected.",
)
FORMULA = (
    "Each trial is corrected by the viscosity of water, μ(T) / μ(reference), to 27 °C under IS and otherwise to 20 °C. "
    "k is the arithmetic mean."
)
_DENSITIES = {"PTST_DDEN": "dry_density_g_cm3", "PTST_VOID": "void_ratio"}


class PermeameterTrial(Readings):
    seconds: Seconds = reading("Time", late=True)
    temperature_c: Temperature | None = reading("Water temperature", None, late=True)


Trial = TypeVar("Trial", bound=PermeameterTrial)


class Permeameter(Readings):
    diameter_cm: LengthCm | None = reading(
        "Specimen diameter", None, way=BY_DIAMETER, believable=Believable(1.5, 65, if_high=MM_FOR_CM)
    )
    area_cm2: AreaCm2 | None = reading(
        "Specimen area", None, way=BY_AREA, believable=Believable(1.5, 3500, if_high="Was it in mm²?")
    )
    length_cm: LengthCm = reading("Specimen length", believable=Believable(1, 100, if_high=MM_FOR_CM))
    dry_mass_g: SoilMass | None = reading("Dry mass of the specimen", None, aside=True)
    specific_gravity: SpecificGravity | None = reading("Specific gravity", None, source="specific_gravity", aside=True)
    reference_temperature_c: Temperature | None = reading("Correct to", None, aside=True, note="27 under IS; else 20.")

    def check(self) -> None:
        self.either(("diameter_cm",), ("area_cm2",))

    @property
    def section_cm2(self) -> Decimal:
        return self.area_cm2 or circle_area(given(self.diameter_cm))

    def state(self) -> Json:
        dry_g_cm3 = self.dry_mass_g and self.dry_mass_g / (self.section_cm2 * self.length_cm)
        void_ratio = None
        if dry_g_cm3 and self.specific_gravity:
            if settle(dry_g_cm3) >= self.specific_gravity:
                raise ReadingError("dry_mass_g", "This much soil would leave the specimen no voids.")
            void_ratio = self.specific_gravity / dry_g_cm3 - 1
        return {
            "dry_density_g_cm3": dry_g_cm3,
            "void_ratio": void_ratio,
            "particle_density_g_cm3": void_ratio and self.specific_gravity,
            "diameter_mm": 10 * (self.section_cm2 / circle_area(Decimal(1))).sqrt(),
            "length_mm": 10 * self.length_cm,
        }


def permeability(specimen: Permeameter, rows: Sequence[Trial], work: Callable[[Trial], Json], run: Run) -> Json:
    """`work` gives a trial's `k_test_cm_s`."""
    reference_c = specimen.reference_temperature_c
    if reference_c is None:
        reference_c = Decimal(27 if run.standard is Standard.IS else 20)

    def corrected(trial: Trial) -> Json:
        worked = work(trial)
        at_c = reference_c if trial.temperature_c is None else trial.temperature_c
        k_cm_s = worked["k_test_cm_s"] * viscosity_pa_s(at_c) / viscosity_pa_s(reference_c)
        return worked | {"k_cm_s": k_cm_s, "temperature_c": trial.temperature_c}

    state = specimen.state()
    trials = each("trials", rows, corrected)
    k_cm_s = mean(column(trials, "k_cm_s"))
    uncorrected = sum(trial.temperature_c is None for trial in rows)
    if uncorrected:
        run.warn("no_temperature", f"A trial with no temperature is not corrected to {reference_c} °C.")
        run.report_as("reference_temperature_c_band", f"{uncorrected} of {len(rows)} trials could not be")
    if len(trials) < 3:
        run.warn("too_few_trials", "Make at least three trials.")
    if any(settle(abs(one - k_cm_s) / k_cm_s) > Decimal("0.25") for one in column(trials, "k_cm_s")):
        run.warn("repeat_needed", "A trial is over 25 % from the mean. Is the specimen saturated, and the flow steady?")
    return {
        "k_cm_s": k_cm_s,
        "k_m_s": k_cm_s / 100,
        "k_test_cm_s": mean(column(trials, "k_test_cm_s")),
        "reference_temperature_c": reference_c,
        **state,
        "trials": trials,
    }


def outputs(key: str, how: str) -> tuple[Output, ...]:
    return (
        Output(
            key,
            f"Permeability k, by {how}",
            "m/s",
            POWER_OF_TEN,
            believable=K_M_S,
            listed_as=f"k, {how}",
            headline=True,
            plain_key="k_m_s",
        ),
        Output("k_cm_s", "The same k", "cm/s", POWER_OF_TEN),
        Output("reference_temperature_c", "Corrected to", "°C", UpTo(3)),
        Output("k_test_cm_s", "k at the test's temperature", "cm/s", POWER_OF_TEN),
        *STATE_OUTPUTS,
    )


STATE_OUTPUTS = (
    Output("dry_density_g_cm3", "Dry density", "g/cm³", HUNDREDTH, True, specifiable=False, believable=DRY_DENSITY),
    Output("void_ratio", "Void ratio", "", HUNDREDTH, optional=True, specifiable=False),
)
TRIAL_COLUMNS = (
    Output("k_test_cm_s", "k as tested", "cm/s", POWER_OF_TEN),
    Output("k_cm_s", "k corrected", "cm/s", POWER_OF_TEN),
)


def trial_table(*first: Output) -> PrintedTable:
    temperature = Output("temperature_c", "Temperature", "°C", TENTH, optional=True)
    return PrintedTable("Trials", "trials", (*first, temperature, *TRIAL_COLUMNS), numbered_as="Trial")


def _read(theirs: Theirs) -> None:
    k_m_s = theirs.number("PTST_K", most=10)
    theirs.results |= {"k_m_s": k_m_s, "k_cm_s": k_m_s and 100 * k_m_s}
    theirs.take_bound("PTST_K", "k_m_s")
    take_numbers(theirs, _DENSITIES)


def ags(kind: str = "", cell: str = "", words: str = "") -> Ags:
    """Without a kind, for the rows that do not say which permeameter gave them."""

    def is_ours(row: Row) -> bool:
        return bool(re.search(words, row["PTST_TYPE"] or row["PTST_CELL"], re.IGNORECASE))

    def values(results: Json, reported: Json) -> tuple[Values, list[Values]]:
        trials = results.get("trials", ())
        sizes = {"PTST_DIAM": "diameter_mm", "PTST_LEN": "length_mm", "PTST_PDEN": "particle_density_g_cm3"}
        row = our_numbers(results, {"PTST_K": "k_m_s"} | _DENSITIES | sizes)
        for heading, key in (("PTST_HYGR", "gradient"), ("PTST_TEMP", "temperature_c")):
            if found := column(trials, key):
                row[heading] = sum(found) / len(found)
        if row.get("PTST_TEMP") is not None:
            row["PTST_REM"] = f"Corrected to {reported['reference_temperature_c']} DegC"
        return row | {"PTST_TESN": "1", "PTST_TYPE": kind, "PTST_CELL": cell}, []

    claims = is_ours if kind else None
    return Ags("PTST", also_reads=("PTST_K",), read=_read, values=values, claims=claims, takes_the_rest=not kind)
