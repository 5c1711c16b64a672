"""Calcium carbonate, by the acid that it neutralises."""

from decimal import Decimal
from typing import Annotated

from soilcalc.ags import Schedule
from soilcalc.believable import Believable
from soilcalc.errors import Json, ReadingError
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods import _chemical as chemical
from soilcalc.numbers import mean
from soilcalc.quantities import Quantity, SoilMass, Volume, VolumeOrNil
from soilcalc.readings import Readings, reading
from soilcalc.rounding import TENTH
from soilcalc.standards import references

CONTENT = Believable(high=100, if_high="Are the alkali's normality and the aliquot right?")


class Titration(Readings):
    dry_mass_g: SoilMass = reading("Dry soil taken", believable=Believable(0.1, 200, if_high="Was it in mg?"))
    titre_cm3: VolumeOrNil = reading("Alkali")


class CarbonateReadings(Readings):
    alkali_normality: Annotated[Decimal, Quantity(above=0)] = reading("Normality of the alkali")
    blank_cm3: Volume = reading("Alkali for the blank")
    acid_cm3: Volume | None = reading("Acid added", None, note="Blank, if all of it was titrated.")
    aliquot_cm3: Volume | None = reading("Aliquot", None, at_most="acid_cm3")
    trials: list[Titration] = reading("Trials", rows=2)

    def check(self) -> None:
        self.either(("acid_cm3", "aliquot_cm3"), needed=False)


def calculate(readings: CarbonateReadings, run: Run) -> Json:
    dilution = chemical.dilution(readings.acid_cm3, readings.aliquot_cm3)

    def work(trial: Titration) -> Json:
        if trial.titre_cm3 > readings.blank_cm3:
            raise ReadingError("titre_cm3", "The soil cannot take more alkali than the blank did.")
        milliequivalents = readings.alkali_normality * (readings.blank_cm3 - trial.titre_cm3) * dilution
        return {"calcium_carbonate_pct": 5 * milliequivalents / trial.dry_mass_g}

    trials = each("trials", readings.trials, work)
    return {"calcium_carbonate_pct": mean(column(trials, "calcium_carbonate_pct")), "trials": trials}


_CARBONATE = Output(
    "calcium_carbonate_pct", "Calcium carbonate", "%", TENTH, believable=CONTENT, listed_as="CaCO3", headline=True
)

METHOD = Method(
    key="calcium_carbonate",
    title="Calcium carbonate",
    group=chemical.GROUP,
    references=references(IS="IS 2720 (Part 23)"),
    readings=CarbonateReadings,
    calculate=calculate,
    outputs=(_CARBONATE,),
    columns={"trials": (_CARBONATE,)},
    gives=("calcium_carbonate_pct",),
    ags=chemical.ags("CACO3", "calcium_carbonate_pct"),
    schedule=Schedule(r"(?:calcium )?carbonate|\bcaco3\b"),
    formula="5 N (blank − titre) × (acid / aliquot) / dry soil, for alkali of normality N; the mean of the trials.",
    example={
        "alkali_normality": "1",
        "blank_cm3": "20.0",
        "acid_cm3": "100",
        "aliquot_cm3": "20",
        "trials": table("dry_mass_g titre_cm3", "5 18.3", "5 18.4"),
    },
)
