"""The record's details and tables, from which come its grid, spreadsheets, API and audit rows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from samples.dates import parse_date
from samples.models import Project
from soilcalc.ground import spt
from soilcalc.ground.record import DiameterChange, PenetrationTest, Stratum, WaterStrike
from soilcalc.numbers import is_bare, parse_number, plain
from soilcalc.unit_systems import Units
from soilcalc.units import convert

MOST_ROWS = 1000  # of one table
MOST_TEXT = 4000
Kind = Literal["text", "number", "date", "drive", "count", "yes or no", "tip"]
_TIPS = {"spoon": ("s", "spoon", "split spoon", "ss", "spt"), "cone": ("c", "cone", "solid cone", "spt(c)", "cpt")}
_SURFACE = ("gl", "g.l.", "g.l", "egl", "ngl", "ground level", "surface")


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    kind: Kind = "text"
    unit: str = ""
    is_needed: bool = False
    least: Decimal | int = 0
    most: Decimal | int = 200  # of a number, or of a text's characters

    def unit_in(self, units: Units) -> str:
        """For a drive or a count, that of a short penetration."""
        if self.kind in ("drive", "count"):
            return penetration_unit(units)
        return "in" if self.unit == "mm" and units is Units.US else units.converter().unit(self.unit)

    def head(self, units: Units) -> str:
        return f"{self.label} ({self.unit_in(units)})" if self.unit else self.label

    @property
    def blank(self) -> Any:
        return {"number": None, "date": None, "yes or no": False}.get(self.kind, "")

    def read(self, typed: object, unit: str = "", *, day_first: bool = True) -> Any:
        """What to store of a cell whose bare numbers are in `unit`. Raise ValueError in a technician's words."""
        text = "" if typed is None else " ".join(re.sub("[\x00-\x1f\x7f\ud800-\udfff]", " ", str(typed)).split())
        value = self._read(text, unit, day_first) if text else self.blank
        if value is None and self.is_needed:
            raise ValueError("This is needed.")
        return value

    def _read(self, text: str, unit: str, day_first: bool) -> Any:
        if self.kind == "text":
            if len(text) > self.most:
                raise ValueError(f"Keep this to {self.most:,} characters.")
            return text
        if self.kind == "drive":
            return spt.write_drive(spt.read_drive(text, unit or "mm"))
        if self.kind == "count":
            return spt.write_count(spt.read_count(text, unit or "mm"))
        if not text.strip("-–—"):
            return self.blank
        if self.kind == "number":
            return self._number(text, unit or self.unit)
        if self.kind == "date":
            return parse_date(text, day_first)
        if self.kind == "tip":
            return _one_of(text, _TIPS, "Write spoon or cone.")
        answers = {"yes": ("y", "yes", "true", "1", "x", "✓"), "no": ("n", "no", "false", "0")}
        return _one_of(text, answers, "Write yes or no.") == "yes"

    def _number(self, text: str, unit: str) -> Decimal:
        if self.unit == "m" and text.lower() in _SURFACE:
            text = "0"
        number = convert(parse_number(text), unit, self.unit) if is_bare(text) else parse_number(text, self.unit)
        if not self.least <= number <= self.most:
            least, most = (plain(convert(Decimal(end), self.unit, unit)) for end in (self.least, self.most))
            raise ValueError(f"“{text[:40]}” is not between {least} and {most} {unit}.")
        return round(number, 3)

    def write(self, value: Any, units: Units = Units.SI) -> str:
        """As it would be typed."""
        unit = self.unit_in(units)
        if value is None or value is False:
            return ""
        if self.kind == "drive":
            return spt.write_drive(spt.read_drive(value), unit)
        if self.kind == "count":
            return spt.write_count(spt.read_count(value), unit)
        if self.kind == "number":
            number = convert(value, self.unit, unit)
            if self.unit == "m":
                return f"{number:.3f}".removesuffix("0") if unit == "m" else f"{number:.2f}"
            return plain(round(number, 3 if unit == self.unit else 2))
        return "yes" if value is True else value.isoformat() if isinstance(value, date) else str(value)


def _one_of(text: str, spellings: Mapping[str, tuple[str, ...]], advice: str) -> str:
    for word, known in spellings.items():
        if text.lower() in known:
            return word
    raise ValueError(f"“{text[:40]}” is not understood. {advice}")


def penetration_unit(units: Units) -> str:
    return "in" if units is Units.US else "mm"


def length_in(project: Project, length_m: Decimal) -> str:
    return f"{project.length(length_m)} {project.unit_system.length_unit}"


class CellErrors(ValueError):
    def __init__(self, by_key: dict[str, str]) -> None:
        super().__init__(" ".join(by_key.values()))
        self.by_key = by_key


@dataclass(frozen=True)
class Table:
    key: str  # a field of Ground
    title: str
    singular: str
    row_type: type
    columns: tuple[Column, ...]  # the first is the depth

    def depth_of(self, row: Any) -> Decimal | None:
        depth_m: Decimal | None = getattr(row, self.columns[0].key)
        return depth_m

    def in_order(self, rows: Any) -> tuple[Any, ...]:
        return tuple(sorted(rows, key=lambda row: (self.depth_of(row) or 0, getattr(row, "base_m", 0))))

    def read(self, cells: Mapping[str, object], units: Mapping[str, str], *, day_first: bool = True) -> Any:
        """A row, from its cells and their columns' units by key. Raise CellErrors."""
        return self.row_type(**read_cells(self.columns, cells, units, day_first=day_first))


def read_cells(
    columns: tuple[Column, ...], cells: Mapping[str, object], units: Mapping[str, str], *, day_first: bool = True
) -> dict[str, Any]:
    values, errors = {}, {}
    for column in columns:
        try:
            values[column.key] = column.read(cells.get(column.key), units.get(column.key, ""), day_first=day_first)
        except ValueError as error:
            errors[column.key] = str(error)
    if errors:
        raise CellErrors(errors)
    return values


def _depth(key: str, label: str, *, is_needed: bool = False, least: int = 0) -> Column:
    return Column(key, label, "number", "m", is_needed, least, most=2000)


DETAILS = (
    Column("method", "Method"),
    Column("diameter_mm", "Diameter", "number", "mm", least=10, most=5000),
    Column("started_on", "Started", "date"),
    Column("finished_on", "Finished", "date"),
    _depth("final_depth_m", "Final depth"),
    Column("supplied_by", "Supplied by"),
    Column("remarks", "Remarks", most=MOST_TEXT),
)
STRATA = Table(
    "strata",
    "Strata",
    "stratum",
    Stratum,
    (
        _depth("top_m", "Top", is_needed=True),
        _depth("base_m", "Base", is_needed=True),
        Column("description", "Description", most=MOST_TEXT),
        Column("legend", "Legend"),
        Column("geology", "Geology"),
    ),
)
PENETRATION_TESTS = Table(
    "penetration_tests",
    "Penetration tests",
    "penetration test",
    PenetrationTest,
    (
        _depth("depth_m", "Depth", is_needed=True),
        Column("seating", "Seating drive", "drive"),
        Column("second", "Second drive", "drive"),
        Column("third", "Third drive", "drive"),
        Column("stated_n", "N as given", "count"),
        Column("tip", "Spoon or cone", "tip"),
        Column("energy_ratio_pct", "Energy ratio", "number", "%", least=20, most=100),
        Column("overburden_kpa", "Effective overburden", "number", "kPa", most=1900),
        Column("is_fine_under_water", "Fine sand or silt under water", "yes or no"),
        Column("remarks", "Remarks", most=MOST_TEXT),
    ),
)
WATER_STRIKES = Table(
    "water_strikes",
    "Water strikes",
    "water strike",
    WaterStrike,
    (
        _depth("depth_m", "Struck at"),
        _depth("rose_to_m", "Rose to", least=-50),  # artesian water stands above the ground
        Column("after_min", "After", "number", "min", most=100_000),
        Column("struck_on", "Date", "date"),
        Column("remarks", "Remarks", most=MOST_TEXT),
    ),
)
DIAMETER_CHANGES = Table(
    "diameter_changes",
    "Changes of diameter",
    "change of diameter",
    DiameterChange,
    (
        _depth("depth_m", "From depth", is_needed=True),
        Column("diameter_mm", "Diameter", "number", "mm", is_needed=True, least=10, most=5000),
    ),
)
TABLES = {table.key: table for table in (STRATA, PENETRATION_TESTS, WATER_STRIKES, DIAMETER_CHANGES)}
