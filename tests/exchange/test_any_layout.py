"""Random laboratories, written in each layout and unit. The import gives their values or a problem, never others."""

import os
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate

import pytest
from django.db import transaction
from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st

from samples.models import Sample
from tests.exchange.files import as_csv, causes, passing, take
from tests.exchange.test_spreadsheets import workbook

EXAMPLES = int(os.environ.get("SOILBENCH_LAYOUT_EXAMPLES", 25))
# Each spelling, with how much of the stored unit it is. None stands for a unit that nobody could know.
LENGTHS = {"m": 1, "metres": 1, "cm": 0.01, "ft": 0.3048, "ft.": 0.3048, "Feet": 0.3048, "spans": None}
MASSES = {"g": 1, "gm": 1, "kg": 1000, "lbs": 453.59237, "tolas": None}
DENSITIES = {"g/cc": 1, "Mg/m3": 1, "kg/m³": 0.001, "kN/m3": 1 / 9.81, "pcf": 0.016018463, "stones": None}
SIEVES = {
    4.75: ["4.75", "4.75 mm", "No. 4", "#4"],
    2: ["2", "2.00 mm", "No. 10", "#10"],
    0.425: ["0.425", "425 µm", "No. 40", "#40"],
    0.075: ["0.075", "75 micron", "No. 200", "#200"],
}
HEADINGS = {
    "borehole": ["Borehole", "BH No.", "Boring ID", "hole_id"],
    "reference": ["Sample", "Sample No.", "sample_name", "Client's reference"],
    "depth": ["Depth", "Top depth", "From", "Depth of sample"],
    "liquid_limit_pct": ["LL", "Liquid limit (%)", "wL", "L.L. %"],
    "water_content_pct": ["w (%)", "NMC", "Moisture content", "Natural water content, %"],
    "bulk_density_g_cm3": ["Bulk density", "Wet density", "Bulk unit weight"],
    "tin": ["Tin", "Mass of container", "Tare", "Wt. of empty can"],
    "wet": ["Tin + wet soil", "Mass of container and wet soil", "Wet soil + tare"],
    "dry": ["Tin + dry soil", "Wt. of can + oven dried soil", "Dry soil + tare"],
    "taken": ["Dry mass", "Total weight of sample", "Initial dry weight"],
}


@dataclass
class Soil:
    borehole: str
    reference: str
    depth_m: float
    liquid_limit_pct: int
    water_content_pct: int
    bulk_density_g_cm3: float
    retained_pct: list[int]

    @property
    def passing_pct(self):
        return [100 - total for total in accumulate(self.retained_pct)]


@st.composite
def soils(draw):
    return [
        Soil(
            f"BH{draw(st.integers(1, 3))}",
            f"U{number}",
            draw(st.integers(1, 300)) / 10,
            draw(st.integers(20, 90)),
            draw(st.integers(5, 60)),
            draw(st.integers(150, 220)) / 100,
            draw(st.lists(st.integers(0, 24), min_size=4, max_size=4)),
        )
        for number in range(1, draw(st.integers(1, 3)) + 1)
    ]


class Writer:
    """One laboratory's habits."""

    def __init__(self, draw):
        self.pick = lambda options: draw(st.sampled_from(list(options)))
        self.units_stand = self.pick(["in brackets", "after a comma", "in each cell", "in a row"])
        self.is_workbook = self.pick([False, False, True])
        self.has_commas = not self.is_workbook and self.pick([False, True])
        self.spelling = self.pick(range(4))
        self.may_be_refused = False

    def column(self, name, values, units=None):
        """A heading, its unit, and its cells."""
        heading = self.pick(HEADINGS.get(name, [name]))
        if not units:
            return [heading, "", *values]
        unit = self.pick(units)
        self.may_be_refused |= units[unit] is None
        numbers = [float(f"{value / (units[unit] or 7):.8g}") for value in values]
        if self.units_stand == "in each cell":
            return [heading, "", *(f"{self.text(number)} {unit}" for number in numbers)]
        if self.units_stand == "in a row":
            return [heading, f"({unit})", *numbers]
        is_bare = self.units_stand == "after a comma" and units[unit]
        return [f"{heading}, {unit}" if is_bare else f"{heading} ({unit})", "", *numbers]

    def names(self, soils):
        return [
            self.column("borehole", [soil.borehole for soil in soils]),
            self.column("reference", [soil.reference for soil in soils]),
            self.column("depth", [soil.depth_m for soil in soils], LENGTHS),
        ]

    def sieve(self, size_mm):
        name = SIEVES[size_mm][self.spelling]
        return name.replace(".", ",") if self.has_commas and name[0].isdecimal() else name

    def text(self, value):
        if isinstance(value, str):
            return value
        text = f"{Decimal(str(value)).normalize():f}"
        if len(text.partition(".")[2]) == 3:  # 1,524 might be in the thousands
            text += "0"
        return text.replace(".", ",") if self.has_commas else text

    def save(self, columns, *, is_turned, title=""):
        rows = [list(row) for row in zip(*columns, strict=True)]
        has_units = any(rows[1])
        if is_turned:
            rows = [column if has_units else [column[0], *column[2:]] for column in columns]
        elif not has_units:
            del rows[1]
        rows = [[title], [], *rows] if title else rows
        if self.is_workbook:
            return workbook(rows)
        return as_csv([[self.text(cell) for cell in row] for row in rows], ";" if self.has_commas else ",")


def summary(writer, soils):
    columns = writer.names(soils)
    for key in ("liquid_limit_pct", "water_content_pct", "bulk_density_g_cm3"):
        columns.append(
            writer.column(key, [getattr(soil, key) for soil in soils], DENSITIES if "density" in key else None)
        )
    return (
        columns,
        writer.pick(["", "Summary of results"]),
        ["liquid_limit_pct", "water_content_pct", "bulk_density_g_cm3"],
    )


def tins(writer, soils):
    trials = [soil for soil in soils for _ in range(2)]
    masses = {
        "tin": [20] * len(trials),
        "wet": [120 + soil.water_content_pct for soil in trials],
        "dry": [120] * len(trials),
    }
    columns = [writer.column(name, values, MASSES) for name, values in masses.items()]
    return writer.names(trials) + columns, "Moisture content", ["water_content_pct"]


def measured(writer, soils):
    """The words for what a grading's values are, and each soil's values."""
    return writer.pick(
        [
            ("% passing", [soil.passing_pct for soil in soils]),
            ("Percent finer", [soil.passing_pct for soil in soils]),
            ("% retained", [soil.retained_pct for soil in soils]),
            ("Cumulative % retained", [list(accumulate(soil.retained_pct)) for soil in soils]),
            ("Mass retained (g)", [[5 * share for share in soil.retained_pct] for soil in soils]),
            (
                "Cumulative mass retained (g)",
                [[5 * total for total in accumulate(soil.retained_pct)] for soil in soils],
            ),
        ]
    )


def row_to_each_sieve(writer, soils):
    words, values = measured(writer, soils)
    rows = [soil for soil in soils for _ in SIEVES]
    columns = [
        writer.column("taken", [500] * len(rows), MASSES),
        writer.column("Sieve", [writer.sieve(size_mm) for _ in soils for size_mm in SIEVES]),
        writer.column(words, [value for stack in values for value in stack]),
    ]
    return writer.names(rows) + columns, "", ["passing_pct"]


def column_to_each_sieve(writer, soils):
    words, values = measured(writer, soils)
    said = writer.pick(["in a title", "in each heading", "nowhere"])
    writer.may_be_refused |= said == "nowhere"
    columns = [writer.column("taken", [500] * len(soils), MASSES)]
    for index, size_mm in enumerate(SIEVES):
        heading = f"{words} {writer.sieve(size_mm)}" if said == "in each heading" else writer.sieve(size_mm)
        columns.append(writer.column(heading, [stack[index] for stack in values]))
    return writer.names(soils) + columns, words if said == "in a title" else "", ["passing_pct"]


@pytest.mark.parametrize("layout", [summary, tins, row_to_each_sieve, column_to_each_sieve])
@settings(max_examples=EXAMPLES, phases=[Phase.generate])  # shrinking takes minutes, and the file is shown anyway
@given(soils=soils(), data=st.data())
@pytest.mark.slow
def test_a_laboratory_comes_in_with_its_own_values_or_not_at_all(db, layout, soils, data):
    writer = Writer(data.draw)
    columns, title, keys = layout(writer, soils)
    content = writer.save(columns, is_turned=data.draw(st.booleans()), title=title)
    note(f"{title} {columns}")
    with transaction.atomic():
        report = take(content)
        if report["problems"]:
            assert writer.may_be_refused, causes(report)
        else:
            stored = Sample.objects.order_by("number")
            assert [values_of(sample, keys) for sample in stored] == [expected(soil, keys) for soil in soils]
        transaction.set_rollback(True)


def values_of(sample, keys):
    results = sample.summary.data["results"] | {"passing_pct": [passing(sample).get(size_mm) for size_mm in SIEVES]}
    return [sample.borehole.name, sample.client_reference, float(sample.depth_top_m), *map(results.get, keys)]


def expected(soil, keys):
    numbers = [soil.depth_m, *(getattr(soil, key) for key in keys)]
    return [soil.borehole, soil.reference, *(pytest.approx(number, abs=0.001) for number in numbers)]
