"""Organic matter, by oxidation with potassium dichromate."""

from decimal import Decimal
from typing import Annotated

from soilcalc.ags import Schedule
from soilcalc.believable import FRACTION, Believable
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods import _chemical as chemical
from soilcalc.numbers import mean, settle
from soilcalc.quantities import Quantity, SoilMass, Volume, VolumeOrNil
from soilcalc.readings import Readings, reading
from soilcalc.rounding import HUNDREDTH, TENTH
from soilcalc.standards import references

DICHROMATE_CM3 = Decimal("10.5")
MOST_USED_CM3 = 8
ORGANIC_PCT_G_PER_CM3 = Decimal("0.67")
CONTENT = Believable(high=100, if_high="Was the soil's mass in grams?")


class Oxidation(Readings):
    dry_mass_g: SoilMass = reading("Dry soil taken", believable=Believable(0.02, 50, if_high="Was it in mg?"))
    titre_cm3: VolumeOrNil = reading("Ferrous sulphate")


class OrganicReadings(Readings):
    blank_cm3: Volume = reading("Ferrous sulphate for the blank")
    parent_passing_pct: Annotated[Decimal, Quantity("%", above=0, most=100)] = reading(
        "Sample passing 10 mm", Decimal(100), believable=Believable(1.01, if_low=FRACTION)
    )
    trials: list[Oxidation] = reading("Trials", rows=2)


def calculate(readings: OrganicReadings, run: Run) -> Json:
    def work(trial: Oxidation) -> Json:
        if trial.titre_cm3 > readings.blank_cm3:
            raise ReadingError("titre_cm3", "The soil cannot take more ferrous sulphate than the blank did.")
        used_cm3 = DICHROMATE_CM3 * (1 - trial.titre_cm3 / readings.blank_cm3)
        of_part_pct = ORGANIC_PCT_G_PER_CM3 * used_cm3 / trial.dry_mass_g
        return {"dichromate_used_cm3": used_cm3, "organic_matter_pct": of_part_pct * readings.parent_passing_pct / 100}

    trials = each("trials", readings.trials, work)
    if settle(max(column(trials, "dichromate_used_cm3"))) > MOST_USED_CM3:
        run.warn("repeat_needed", f"A trial used over {MOST_USED_CM3} cm³ of dichromate. Repeat it with less soil.")
    return {"organic_matter_pct": mean(column(trials, "organic_matter_pct")), "trials": trials}


METHOD = Method(
    key="organic_matter",
    title="Organic matter",
    group=chemical.GROUP,
    references=references(IS="IS 2720 (Part 22)"),
    readings=OrganicReadings,
    calculate=calculate,
    outputs=(
        Output(
            "organic_matter_pct", "Organic matter", "%", TENTH, believable=CONTENT, listed_as="Organic", headline=True
        ),
    ),
    columns={
        "trials": (
            Output("dichromate_used_cm3", "Dichromate used", "cm³", HUNDREDTH),
            Output("organic_matter_pct", "Organic matter", "%", TENTH, believable=CONTENT),
        )
    },
    gives=("organic_matter_pct",),
    ags=chemical.ags("OGM", "organic_matter_pct"),
    schedule=Schedule(r"organic (?:matter|content)|\bogm\b"),
    formula="The dichromate used is V = 10.5 (1 − titre / blank). Organic matter = 0.67 V / M, for M grams of soil, "
    "times the share of the sample that passes 10 mm.",
    checks=("`repeat_needed`: V over 8 cm³.",),
    confirm=("the factor 0.67, and the limit of 8 cm³.",),
    example={"blank_cm3": "21.0", "trials": table("dry_mass_g titre_cm3", "2.00 9.4", "2.00 9.6")},
)
