"""The classification systems, by the standard that asks for each."""

from collections.abc import Callable
from dataclasses import dataclass

from soilcalc.classification import aashto, bs5930, is1498, uscs
from soilcalc.classification.soil import Fines, Grading, Verdict
from soilcalc.settings import Settings
from soilcalc.standards import Standard


@dataclass(frozen=True)
class System:
    title: str
    classify: Callable[[Grading, Fines, Settings], Verdict]


SYSTEMS = {
    Standard.IS: System("IS 1498", is1498.classify),
    Standard.ASTM: System("USCS (ASTM D2487)", uscs.classify),
    Standard.AASHTO: System("AASHTO M 145", aashto.classify),
    Standard.BS: System("BS 5930 plasticity of fines", bs5930.classify),
}
