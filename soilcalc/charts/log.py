"""What a borehole's log shows. Depths are in metres, and texts are as they are to be printed."""

from collections.abc import Sequence
from dataclasses import dataclass

from soilcalc.charts.chart import Link
from soilcalc.charts.frame import Axis
from soilcalc.charts.plot import XY
from soilcalc.charts.ruled_sheet import Symbol
from soilcalc.ground.soils import Soils

MEASURED_N = Symbol("N, as measured", "circle")
REFUSAL = Symbol("Refusal", "cross", size=2.8)
N60 = Symbol("N60, for the hammer’s energy", "diamond", is_hollow=True)
CORRECTED_N = Symbol("N′, corrected by IS 2131", "square", is_hollow=True)


@dataclass(frozen=True)
class Layer:
    """A stratum, a gap between strata, or the end of the hole."""

    top_m: float
    base_m: float
    depth: str
    level: str
    text: str
    soils: Soils | None = None  # none for what is not a stratum


@dataclass(frozen=True)
class Taken:
    """A sample."""

    top_m: float
    base_m: float
    depth: str
    name: str
    symbol: str
    link: Link


@dataclass(frozen=True)
class Driven:
    """A penetration test."""

    depth_m: float
    depth: str
    result: str
    details: Sequence[str]
    n: int | None  # none for a refusal
    n60: int | None = None
    corrected_n: int | None = None


@dataclass(frozen=True)
class Water:
    depth_m: float
    is_standing: bool
    rose_to_m: float | None = None


@dataclass(frozen=True)
class Track:
    """Results against depth, each as (value, depth)."""

    axis: Axis
    series: Sequence[tuple[Symbol, Sequence[XY]]]
    bars: Sequence[tuple[XY, XY]] = ()


@dataclass(frozen=True)
class Log:
    title: str
    project: str = ""
    particulars: Sequence[tuple[str, str]] = ()
    layers: Sequence[Layer] = ()
    samples: Sequence[Taken] = ()
    tests: Sequence[Driven] = ()
    water: Sequence[Water] = ()
    tracks: Sequence[Track] = ()
    notes: Sequence[str] = ()
    unit: str = "m"

    @property
    def metres_per_unit(self) -> float:
        return 0.3048 if self.unit == "ft" else 1

    @property
    def deepest_m(self) -> float:
        """Of anything that is drawn."""
        depths = [one.base_m for one in self.layers] + [one.base_m for one in self.samples]
        depths += [one.depth_m for one in self.tests] + [one.depth_m for one in self.water]
        depths += [one.rose_to_m or 0 for one in self.water]
        return max(depths, default=0)

    @property
    def soils(self) -> list[Soils]:
        return [layer.soils for layer in self.layers if layer.soils]
