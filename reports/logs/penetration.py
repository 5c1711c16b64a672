"""What each penetration test came to, for a page or the API."""

from dataclasses import dataclass
from decimal import Decimal

from samples.ground.tables import penetration_unit
from samples.models import Project
from soilcalc.ground import checks, spt
from soilcalc.ground.record import Ground
from soilcalc.standards import Standard


@dataclass(frozen=True)
class Worked:
    depth_m: Decimal
    blows: str
    result: str  # N, or the refusal as it happened
    n: int | None
    n60: int | None
    corrected_n: int | None


def worked(project: Project, ground: Ground) -> list[Worked]:
    unit, standard = penetration_unit(project.unit_system), Standard(project.standard)
    return [
        Worked(
            test.depth_m,
            spt.blows_text(test, unit),
            spt.count_of(test).text(unit),
            spt.count_of(test).n,
            spt.n60(test, standard),
            checks.corrected_n(ground, test, standard),
        )
        for test in ground.penetration_tests
    ]
