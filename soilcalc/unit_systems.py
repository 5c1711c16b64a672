"""The units that a project shows and takes. What is stored stays in its key's unit, and is converted to be shown."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from soilcalc.errors import Json
from soilcalc.numbers import settle
from soilcalc.rounding import round_to
from soilcalc.standards import Standard
from soilcalc.units import convert

if TYPE_CHECKING:
    from soilcalc.method import Method, Output

# In place of a key's unit: the customary one, and the step that a result in it is rounded to.
_Table = Mapping[str, tuple[str, str]]
_INDIAN: _Table = {
    "kPa": ("kg/cm²", "0.01"),
    "kN": ("kgf", "1"),
    "N": ("kgf", "0.1"),
    "N/div": ("kgf/div", "0.001"),
}
_US: _Table = {
    "m": ("ft", "0.01"),
    "g/cm³": ("pcf", "0.1"),
    "kPa": ("psi", "0.1"),
    "kN": ("lbf", "1"),
    "N": ("lbf", "0.1"),
    "N/div": ("lbf/div", "0.001"),
}
# Index tests are made in grams and millimetres in the United States too.
_US_IN_BULK: _Table = {
    **_US,
    "g": ("lb", "0.01"),
    "kg": ("lb", "0.1"),
    "cm³": ("ft³", "0.0001"),
    "cm": ("in", "0.001"),
    "mm": ("in", "0.001"),
}
_UNIT_IN_A_HEAD = re.compile(r"(?<=\()[^()]+(?=\)$)")


@dataclass(frozen=True)
class Converter:
    table: _Table

    def unit(self, unit: str) -> str:
        return self.table[unit][0] if unit in self.table else unit

    def head(self, text: str) -> str:
        """A column's head, which ends in its unit."""
        return _UNIT_IN_A_HEAD.sub(lambda found: self.unit(found[0]), text)

    def rounded(self, value: Decimal | float, unit: str, standard: Standard, finer: int = 1) -> Decimal:
        """A value in a unit that this converts, rounded once."""
        shown, step = self.table[unit]
        return round_to(convert(settle(Decimal(str(value))), unit, shown), Decimal(step) / finer, standard)

    def text(self, output: "Output", value: Any, standard: Standard) -> str | None:
        if value is None or output.unit not in self.table:
            return output.text(value, standard)
        return f"{self.rounded(value, output.unit, standard):f}"

    def reported(
        self, outputs: Iterable["Output"], results: Mapping[str, Any], reported: Json, standard: Standard
    ) -> Json:
        """With each converted result's text replaced, and its unit under `KEY_unit`."""
        shown = dict(reported)
        for output in outputs:
            key = output.key
            if output.band_unit in self.table and reported.get(f"{key}_band"):
                shown[f"{key}_band"] += f" {output.band_unit}"
            if output.unit in self.table and reported.get(key):
                shown[key] = self._result(output, results, reported, standard)
                shown[f"{key}_unit"] = self.unit(output.unit)
                shown.pop(f"{key}_printed", None)
                if shown.get(f"{key}_band", "").endswith(" kgf/cm²"):  # it would only say the same again
                    del shown[f"{key}_band"]
        return shown

    def _result(self, output: "Output", results: Mapping[str, Any], reported: Json, standard: Standard) -> str:
        if summed := reported.get(f"{output.key}_printed"):  # a sum rests on this very figure
            fine = self.rounded(Decimal(summed), output.unit, standard, finer=10)
            usual = self.rounded(Decimal(summed), output.unit, standard)
            return f"{usual if usual == fine else fine:f}"
        text = reported[output.key]
        sign = text[0] if text[0] in "<>" else ""
        value = results.get(output.key)
        if sign or value is None:
            value = Decimal(text.removeprefix(sign))
        return f"{sign}{self.rounded(value, output.unit, standard):f}"

    def of_test(self, method: "Method[Any]", results: Json, reported: Json, standard: Standard) -> Json:
        """As `reported` does, with the rows of its tables too."""

        def within(outputs: Iterable["Output"], results: Json, reported: Json) -> Json:
            shown = self.reported(outputs, results, reported, standard)
            for name, columns in method.columns.items():
                if name in results and name in reported:
                    rows = zip(results[name], reported[name], strict=True)
                    shown[name] = [within(columns, row, texts) for row, texts in rows]
            return shown

        return within(method.outputs, results, reported) if self.table else reported


AS_STORED = Converter({})


class Units(StrEnum):
    SI = "SI"
    INDIAN = "Indian"
    US = "US"

    def converter(self, method: "Method[Any] | None" = None) -> Converter:
        """For one method's values or, without one, for a sample's."""
        if self is Units.US:
            if method and method.in_bulk:
                return Converter({unit: shown for unit, shown in _US_IN_BULK.items() if unit not in method.metric})
            return Converter(_US)
        return Converter(_INDIAN) if self is Units.INDIAN else AS_STORED

    def of_test(self, method: "Method[Any]", results: Json, reported: Json, standard: Standard) -> Json:
        """A test's `reported`, in these units and their words."""
        shown = self.converter(method).of_test(method, results, reported, standard)
        words = {key: method.word_for(text, self) for key, text in shown.items() if isinstance(text, str)}
        return shown | words

    @property
    def length_unit(self) -> str:
        """Of depths, levels and places."""
        return self.converter().unit("m")


UNITS_CHOICES = [
    (Units.SI.value, "SI"),
    (Units.INDIAN.value, "Indian customary (kgf, kg/cm²)"),
    (Units.US.value, "US customary (ft, in, lb, pcf, psi)"),
]


def units_named(name: object) -> Units:
    """A page says which it was drawn in, and one in SI says nothing."""
    return next((units for units in Units if units == name), Units.SI)
