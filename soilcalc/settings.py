"""Conventions on which books and laboratories differ."""

from decimal import Decimal
from typing import Annotated

from soilcalc.quantities import Quantity
from soilcalc.readings import Readings, reading


class Settings(Readings):
    high_plasticity_above: Annotated[Decimal, Quantity(least=7, most=50)] = reading(
        "Plasticity is high above", Decimal(14), note="A plasticity index. Many books use 17."
    )
    active_above: Annotated[Decimal, Quantity(least=0.75, most=5)] = reading(
        "A clay is active above", Decimal("1.25"), note="An activity. Some use 1.40."
    )
    a_line_tolerance: Annotated[Decimal, Quantity(least=0, most=5)] = reading(
        "On the A-line within",
        Decimal("0.5"),
        note="IS 1498 gives a boundary symbol such as CI-MI to a plasticity index this close to the line.",
    )
    liquid_limit_tolerance: Annotated[Decimal, Quantity("%", least=0, most=5)] = reading(
        "On a liquid limit boundary within",
        Decimal(0),
        note="IS 1498 gives a boundary symbol such as CL-CI to a liquid limit this close to 35 or 50.",
    )
    repeat_spread_pct: Annotated[Decimal, Quantity("%", above=0, most=20)] = reading(
        "Repeat a limit beyond",
        Decimal(2),
        note="Plastic limit tins this far apart, or a shrinkage trial this far from the mean, ask for a repeat.",
    )
    water_unit_weight_kn_m3: Annotated[Decimal, Quantity("kN/m³", least=9.5, most=10.5)] = reading(
        "Unit weight of water", Decimal("9.81")
    )


DEFAULT_SETTINGS = Settings()
