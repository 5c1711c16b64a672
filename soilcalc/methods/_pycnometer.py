"""The four weighings of a pycnometer, density bottle or flask."""

from decimal import Decimal

from soilcalc.believable import IN_KG, Believable
from soilcalc.errors import ReadingError
from soilcalc.quantities import Mass
from soilcalc.readings import Readings, reading


class Weighings(Readings):
    empty_g: Mass = reading("Empty, W1")
    with_soil_g: Mass = reading("With soil, W2", above="empty_g")
    with_soil_liquid_g: Mass = reading("With soil and liquid, W3", above="with_soil_g")
    with_liquid_g: Mass = reading("With liquid alone, W4", above="empty_g", believable=Believable(10, 10000, IN_KG))

    @property
    def soil_g(self) -> Decimal:
        return self.with_soil_g - self.empty_g

    @property
    def submerged_g(self) -> Decimal:
        return self.with_soil_liquid_g - self.with_liquid_g

    def check(self) -> None:
        if self.submerged_g <= 0:
            raise ReadingError("with_liquid_g", "Soil sinks, so W4 must be less than W3. Check both weighings.")
        if self.submerged_g >= self.soil_g:
            raise ReadingError("with_liquid_g", "The soil displaced no liquid: W3 − W4 must be less than W2 − W1.")
