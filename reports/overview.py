"""Classes, charts and comparisons of one sample or a whole site, the same for pages and paper."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from samples.models import Borehole, Project, Sample
from soilcalc.charts.borehole import Level, describe_log
from soilcalc.charts.chart import Chart, Note, Panel
from soilcalc.charts.converted import charts_in, in_units
from soilcalc.charts.declared import NamedChart
from soilcalc.charts.earthworks import with_chainages
from soilcalc.charts.grading import Envelope, NamedCurve, describe_grading, describe_gradings, points_of
from soilcalc.charts.inline import as_svg
from soilcalc.charts.plasticity import Limits, describe_plasticity
from soilcalc.charts.plot import shorten
from soilcalc.charts.site import Spot, describe_control, describe_plan
from soilcalc.classification.soil import MISSING_TESTS
from soilcalc.classification.systems import SYSTEMS
from soilcalc.conformity import Requirement
from soilcalc.errors import Json
from soilcalc.outliers import NOTABLE, usual_range
from soilcalc.runs import CURVE_PARTS
from soilcalc.sample import Summary, sample_outputs
from soilcalc.standards import Standard
from tests_app.models import SampleSummary, TestRecord
from tests_app.services.derive import class_system

SITE_CHARTS = {
    "gradings": "Grading curves",
    "plasticity": "Plasticity chart",
    "plan": "Plan of the boreholes",
    "compaction": "Field compaction",
}
MOST_COMPARED = 2000
MOST_NAMED = 40  # field tests on one chart


@dataclass
class Row:
    sample: Sample
    data: Summary
    system: str = ""  # of its symbol, where that is not the project's own

    @property
    def symbol(self) -> str:
        return str(self.data["classes"][self.system or class_system(self.sample.project.standard)]["symbol"] or "")

    @property
    def shown(self) -> Json:
        """What it reports, in the project's units."""
        project = self.sample.project
        results, reported = self.data["results"], self.data["reported"]
        converter = project.unit_system.converter()
        if not converter.table:
            return dict(reported)
        return converter.reported(sample_outputs().values(), results, reported, Standard(project.standard))

    def printed(self, key: str) -> float | None:
        """Charts plot the reported value, so that a point stands where the class says it does."""
        return float(self.data["reported"][key]) if key in self.data["results"] else None


def natural(name: str) -> list[Any]:
    """A sorting key under which BH2 comes before BH10."""
    return [int(part) if index % 2 else part.casefold() for index, part in enumerate(re.split(r"(\d+)", name))]


def classes(data: Summary, standard: Standard) -> list[Json]:
    """The project's own system first."""
    order = sorted(SYSTEMS, key=lambda system: system != class_system(standard))
    verdicts: list[Json] = [
        {**data["classes"][system], "key": str(system), "system": SYSTEMS[system].title} for system in order
    ]
    return [one | {"needs": " and ".join(MISSING_TESTS[test] for test in one["missing"])} for one in verdicts]


def envelope(requirements: Iterable[Requirement]) -> Envelope:
    return [
        (float(one.size_mm), float(one.least or 0), float(100 if one.most is None else one.most))
        for one in requirements
        if one.size_mm
    ]


def sample_grading(row: Row, standard: Standard, requirements: Iterable[Requirement]) -> str | None:
    return as_svg(describe_sample_grading(row, standard, requirements))


def describe_sample_grading(row: Row, standard: Standard, requirements: Iterable[Requirement]) -> Chart | None:
    return describe_grading(row.data["results"] | {"points": row.data["points"]}, standard, envelope(requirements))


def _limits(row: Row, name: str = "", url: str = "") -> list[Limits]:
    limit, index = row.printed("liquid_limit_pct"), row.printed("plasticity_index")
    return [Limits(limit, index, name, url)] if limit is not None and index is not None else []


def describe_sample_plasticity(row: Row, standard: Standard) -> Chart | None:
    return describe_plasticity(_limits(row), standard)


def small_charts(row: Row, tests: Iterable[TestRecord], standard: Standard) -> list[tuple[str, str, str]]:
    """Name, title and drawing of each chart but the sample's joined grading curve."""
    return [(name, title, as_svg(chart)) for name, title, chart in describe_small_charts(row, tests, standard)]


def describe_small_charts(row: Row, tests: Iterable[TestRecord], standard: Standard) -> list[NamedChart]:
    joined = [row.data["sources"].get(key) for key in CURVE_PARTS]
    charts: list[NamedChart] = []
    after_limits = 0
    for test in tests:
        if str(test.pk) not in joined:
            charts += charts_of_test(test)
        if test.definition.group in ("Water content", "Specific gravity", "Particle size", "Limits"):
            after_limits = len(charts)
    if plasticity := describe_sample_plasticity(row, standard):
        charts.insert(after_limits, NamedChart("plasticity", "Plasticity chart", plasticity))
    return charts


def charts_of_test(test: TestRecord, *, with_run: bool = True) -> list[NamedChart]:
    """Named and titled so as to stand beside other tests' charts."""
    charts = []
    for index, (name, title, chart) in enumerate(charts_in(test.units, test.definition, test.results, test.rules)):
        address = f"{test.pk}-{name}" if index else str(test.pk)
        heading = f"{title}, {test.run_name}" if test.run_name and with_run else title
        charts.append(NamedChart(address, heading, chart))
    return charts


@dataclass(frozen=True)
class DensitySpot:
    sample: Sample
    compaction_pct: Decimal | None
    tested_on: date | None


def density_spot(sample: Sample, reported: Json, tested_on: date | None) -> DensitySpot:
    text = reported.get("compaction_pct")
    return DensitySpot(sample, Decimal(text) if text else None, tested_on)


def control_chart(
    spots: Sequence[DensitySpot], requirements: Iterable[Requirement], *, by_date: bool = False, links: bool = False
) -> str | None:
    return as_svg(describe_densities(spots, requirements, by_date=by_date, links=links))


def describe_densities(
    spots: Sequence[DensitySpot],
    requirements: Iterable[Requirement],
    *,
    by_date: bool = False,
    links: bool = False,
    is_named: bool = False,
) -> Chart | None:
    """By chainage when every location has one, else by date."""
    spots = [spot for spot in spots if spot.compaction_pct is not None]
    limits = {one.material: one for one in requirements if one.quantity == "compaction_pct"}
    limit_of = {spot.sample: limits.get(str(spot.sample.material_id or "")) for spot in spots}
    by_date = by_date or any(spot.sample.borehole.chainage_m is None for spot in spots)

    def along(spot: Any) -> Any:
        return (spot.tested_on and spot.tested_on.toordinal()) if by_date else spot.sample.borehole.chainage_m

    plotted = [
        Spot(
            float(x),
            float(spot.compaction_pct),
            f"{spot.sample.number}, {spot.sample.borehole.name}: {spot.compaction_pct} %",
            spot.sample.get_absolute_url() if links else "",
            fails=(limit := limit_of[spot.sample]) is not None and not limit.admits(spot.compaction_pct),
        )
        for spot in spots
        if (x := along(spot)) is not None and spot.compaction_pct is not None
    ]
    leasts = {limit and limit.least for limit in limit_of.values()}
    least = leasts.pop() if len(leasts) == 1 else None  # one line cannot stand for materials that differ
    chart = describe_control(plotted, float(least) if least else None, by_date=by_date)
    if chart and is_named and len(plotted) <= MOST_NAMED:
        (panel,) = chart.panels
        drawn = [spot for spot in spots if along(spot) is not None]
        names = [
            Note(shorten(spot.sample.borehole.name, 14), (point.x, point.y), size=9, is_needed=False)
            for spot, point in zip(drawn, plotted, strict=True)
        ]
        chart = replace(chart, panels=[Panel(panel.frame, [*panel.marks, *names])])
    chart = _in_units_of(spots[0].sample.project, chart) if spots else None
    return with_chainages(chart) if chart and not by_date else chart


def describe_places(project: Project, located: Iterable[Borehole], *, links: bool = False) -> Chart | None:
    spots = [
        Spot(float(one.easting_m or 0), float(one.northing_m or 0), one.name, one.get_absolute_url() if links else "")
        for one in located
    ]
    return _in_units_of(project, describe_plan(spots))


def _in_units_of(project: Project, chart: Chart | None) -> Chart | None:
    return chart and in_units(chart, project.unit_system.converter(), has_names=True)


@dataclass
class Site:
    project: Project
    rows: Sequence[Row]
    requirements: Sequence[Requirement]
    links: bool = True

    @classmethod
    def as_it_stands(
        cls, project: Project, borehole: Borehole | None = None, symbol: str = "", which: slice = slice(MOST_COMPARED)
    ) -> "Site":
        """From the stored summaries, and so with unapproved results too."""
        summaries = SampleSummary.objects.filter(sample__project=project)
        summaries = summaries.filter(
            **({"sample__borehole": borehole} if borehole else {}), **({"symbol": symbol} if symbol else {})
        )
        # The ids first, so that the database does not sort every sample's whole summary.
        ids = list(summaries.order_by("sample__number").values_list("sample", flat=True)[which])
        rows = []
        for summary in (
            SampleSummary.objects.filter(sample__in=ids).select_related("sample__borehole").order_by("sample__number")
        ):
            summary.sample.project = project
            rows.append(Row(summary.sample, summary.values | {"theirs": summary.has_imported}))
        return cls(project, rows, project.all_requirements())

    def _envelope(self) -> Envelope:
        """Only where all the curves are of one material."""
        sieved = [row.sample for row in self.rows if row.data["points"]]
        if len({sample.material_id for sample in sieved}) != 1:
            return []
        return envelope(sieved[0].requirements(self.requirements))

    def _url(self, record: Sample | Borehole) -> str:
        return record.get_absolute_url() if self.links else ""

    def _name(self, row: Row) -> str:
        whose = ", another laboratory" if row.data.get("theirs") else ""
        return f"{row.sample.place} ({row.sample.number}{whose})"

    def chart(self, name: str) -> str | None:
        return as_svg(self.describe(name))

    def describe(self, name: str, *, is_named: bool = False) -> Chart | None:
        standard = Standard(self.project.standard)
        if name == "gradings":
            curves = [
                NamedCurve(
                    self._name(row), row.sample.place, row.symbol or "not classified", points, self._url(row.sample)
                )
                for row in self.rows
                if (points := points_of({"points": row.data["points"]}))
            ]
            return describe_gradings(curves, standard, self._envelope())
        if name == "plasticity":
            soils = [soil for row in self.rows for soil in _limits(row, self._name(row), self._url(row.sample))]
            return describe_plasticity(soils, standard, large=True)
        if name == "plan":
            located = self.project.boreholes.exclude(easting_m=None).exclude(northing_m=None).order_by("name")
            return describe_places(self.project, located, links=self.links)
        spots = []
        for row in self.rows:
            tested_on = row.data.get("density_tested_on")
            spots.append(
                density_spot(row.sample, row.data["reported"], date.fromisoformat(tested_on) if tested_on else None)
            )
        return describe_densities(
            spots, self.requirements, by_date=name == "compaction-by-date", links=self.links, is_named=is_named
        )

    def log(self, borehole: Borehole) -> str | None:
        return as_svg(self.describe_log(borehole))

    def describe_log(self, borehole: Borehole) -> Chart | None:
        keys = ("water_content_pct", "liquid_limit_pct", "plastic_limit_pct", "dry_density_g_cm3", "fines_pct")
        levels = [
            Level(
                float(sample.depth_top_m),
                None if sample.depth_base_m is None else float(sample.depth_base_m),
                self._name(row),
                row.symbol,
                self._url(sample),
                *map(row.printed, keys),
            )
            for row in self.rows
            if (sample := row.sample).borehole_id == borehole.pk and sample.depth_top_m is not None
        ]
        water_table_m = None if borehole.water_table_m is None else float(borehole.water_table_m)
        return _in_units_of(self.project, describe_log(borehole.name, levels, water_table_m))


def outliers(project: Project, symbols: Iterable[str]) -> dict[Any, dict[str, str]]:
    """By sample and result: why it stands far from the project's other samples of the same class."""
    if not (wanted := set(symbols) - {""}):
        return {}
    # Filtering on the class here would tempt the database to start from that index, and read the whole laboratory.
    found = SampleSummary.objects.filter(sample__project=project).values_list("sample", "symbol", *NOTABLE)
    summaries = [summary for summary in found[:MOST_COMPARED] if summary[1] in wanted]
    notes: dict[Any, dict[str, str]] = {}
    for symbol in wanted:
        for column, key in enumerate(NOTABLE, start=2):
            values = {one[0]: one[column] for one in summaries if one[1] == symbol and one[column] is not None}
            if usual := usual_range(key, list(values.values())):
                output, middle = sample_outputs()[key], sum(usual) / 2
                converter = project.unit_system.converter()
                text = converter.text(output, middle, Standard(project.standard))
                typical = f"{text} {converter.unit(output.unit)}".strip()
                note = f"{output.label} is far from this project's other {symbol} samples, whose median is {typical}."
                for sample_id in (pk for pk, value in values.items() if not usual[0] <= value <= usual[1]):
                    notes.setdefault(sample_id, {})[key] = note
    return notes
