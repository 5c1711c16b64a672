"""Limits given as values, for the calculators."""

from decimal import Decimal

from soilcalc.errors import ReadingError
from soilcalc.quantities import Limit
from soilcalc.readings import Readings, reading
from soilcalc.rounding import TENTH, WHOLE, rounded
from soilcalc.standards import Standard


class Limits(Readings):
    liquid_limit_pct: Limit | None = reading("Liquid limit", None)
    by_cone: bool = reading("Liquid limit is by cone", False, note="Under IS it then keeps its one decimal.")
    plastic_limit_pct: Limit | None = reading("Plastic limit", None)
    non_plastic: bool = reading("Non-plastic", False)

    def check(self) -> None:
        if self.non_plastic and self.plastic_limit_pct is not None:
            raise ReadingError("non_plastic", "A non-plastic soil has no plastic limit. Give one or the other.")

    def as_reported(self, liquid_limit_pct: Decimal | None, standard: Standard) -> Decimal | None:
        rounding = TENTH if self.by_cone and standard is Standard.IS else WHOLE
        return rounded(liquid_limit_pct, rounding, standard)
