"""Tins of soil, and the ways that a trial can give its water content."""

from dataclasses import replace
from decimal import Decimal

from soilcalc.believable import IN_KG, REPEATED_WATER, WATER, Believable
from soilcalc.errors import Json
from soilcalc.method import Output
from soilcalc.numbers import mean
from soilcalc.quantities import Mass, WaterContent
from soilcalc.readings import Readings, Way, given, reading
from soilcalc.rounding import AS_GIVEN, TENTH

ONE_TIN = Way("Water content from", "One tin")
SEVERAL_TINS = Way("Water content from", "Several tins")
KNOWN = Way("Water content from", "A known value")
TIN = Believable(0.5, if_low=IN_KG, or_zero=True)  # 0 on a balance tared with the tin

TRIAL_WATER_CONTENT = Output("water_content_pct", "Water content", "%", TENTH, believable=WATER)
REPEATED_WATER_CONTENT = replace(TRIAL_WATER_CONTENT, believable=REPEATED_WATER)
TIN_COLUMNS = (
    Output("water_g", "Water", "g", AS_GIVEN),
    Output("dry_soil_g", "Dry soil", "g", AS_GIVEN, believable=Believable(0.2, if_low=IN_KG)),
    REPEATED_WATER_CONTENT,
)


def drying(container_g: Decimal, wet_g: Decimal, dry_g: Decimal) -> Json:
    """Water as a percentage of dry soil (IS 2720 Part 2), with the two masses."""
    water_g, dry_soil_g = wet_g - dry_g, dry_g - container_g
    return {"water_g": water_g, "dry_soil_g": dry_soil_g, "water_content_pct": 100 * water_g / dry_soil_g}


class Tin(Readings):
    """A container weighed empty, with wet soil, and again after drying."""

    tin_no: str | None = reading("Tin no.", None)
    tin_g: Mass = reading("Tin", believable=TIN)
    wet_g: Mass = reading("Tin + wet soil", above="tin_g")
    dry_g: Mass = reading("Tin + dry soil", above="tin_g", at_most="wet_g")

    def derived(self) -> Json:
        return drying(self.tin_g, self.wet_g, self.dry_g)


class Moisture(Readings):
    """The base of a trial that needs a water content."""

    tin_no: str | None = reading("Tin no.", None, way=ONE_TIN, late=True)
    tin_g: Mass | None = reading("Tin", None, way=ONE_TIN, late=True, believable=TIN)
    wet_g: Mass | None = reading("Tin + wet soil", None, above="tin_g", way=ONE_TIN, late=True)
    dry_g: Mass | None = reading("Tin + dry soil", None, above="tin_g", at_most="wet_g", way=ONE_TIN, late=True)
    tins: list[Tin] = reading("Tins", [], way=SEVERAL_TINS, late=True, rows=2, row="Tin")
    water_content_pct: WaterContent | None = reading("Known water content", None, way=KNOWN, late=True)

    def check(self) -> None:
        self.check_moisture(needed=True)

    def check_moisture(self, needed: bool) -> None:
        self.either(
            ("tin_g", "wet_g", "dry_g"), ("tins",), ("water_content_pct",), needed=needed or self.tin_no is not None
        )

    def derived(self) -> Json:
        if self.tins:
            tins = [tin.derived() for tin in self.tins]
            return {"tins": tins, "water_content_pct": mean(tin["water_content_pct"] for tin in tins)}
        if self.tin_g is not None:
            return drying(self.tin_g, given(self.wet_g), given(self.dry_g))
        return {"water_content_pct": self.water_content_pct}


LIMIT_COLUMNS = {"trials": (REPEATED_WATER_CONTENT,), "tins": (TRIAL_WATER_CONTENT,)}


def moisture_columns(*others: Output) -> dict[str, tuple[Output, ...]]:
    """The row results of a method whose trials have moisture."""
    return {"trials": (TRIAL_WATER_CONTENT, *others), "tins": (TRIAL_WATER_CONTENT,)}
