"""The charts that a method declares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from soilcalc.charts.chart import Chart
from soilcalc.charts.inline import as_svg
from soilcalc.errors import Json
from soilcalc.standards import Standard


class NamedChart(NamedTuple):
    name: str  # in addresses and as a key: letters, digits, "_" and "-"
    title: str
    chart: Chart | str  # text is SVG that a method drew itself


@dataclass(frozen=True)
class MethodChart:
    """`describe` works from stored results alone. It may give a list, such as a chart for each loading step."""

    name: str
    title: str
    describe: Callable[[Json, Standard], Chart | list[Chart] | None]
    live: int = 0  # of a long list, a worksheet shows only the last so many

    def of(self, results: Json, standard: Standard) -> Sequence[NamedChart]:
        found = self.describe(results, standard)
        if isinstance(found, list):
            return [NamedChart(f"{self.name}_{number}", one.title, one) for number, one in enumerate(found, start=1)]
        return [NamedChart(self.name, self.title, found)] if found else []

    def __call__(self, results: Json, standard: Standard) -> str | None:
        """As inline SVG, which is what `Method.chart` gives."""
        found = self.of(results, standard)
        return as_svg(found[0].chart) if found else None
