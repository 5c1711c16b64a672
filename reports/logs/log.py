"""A borehole's log, from its record and its samples."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from reports.logs import wording
from reports.logs.penetration import Worked, worked
from reports.logs.results import USUAL_RESULTS, tracks
from reports.overview import Row
from samples.ground.models import BoreholeRecord
from samples.ground.tables import length_in
from samples.models import Borehole, Project, Sample
from soilcalc.charts.chart import Link
from soilcalc.charts.log import Driven, Layer, Log, Taken, Water
from soilcalc.charts.log_sheets import log_sheets
from soilcalc.ground import checks, spt
from soilcalc.ground.record import Ground, PenetrationTest, Stratum, stratum_at
from soilcalc.ground.soils import soils_of

SIZES_MM = {"a4": (180.0, 250.0), "letter": (186.0, 232.0)}  # within a report's margins
SCALES = (25, 50, 100, 200)
_SHALLOW_M = 4
_FAR_BELOW_M = 100  # a depth so far beyond the record is a slip, and would take sheets without end


def log_pages(
    borehole: Borehole,
    rows: Sequence[Row],
    results: Sequence[str] = USUAL_RESULTS,
    *,
    paper: str = "a4",
    size_mm: tuple[float, float] | None = None,
    scale: int | None = None,
    on_screen: bool = False,
) -> list[str]:
    """SVG sheets that are to scale at their size; none for a borehole without a record.

    Rows of other boreholes are passed over. Without a scale, it is 1:50, or 1:25 for a shallow hole.
    """
    log = describe(borehole, rows, results, links=on_screen)
    if log is None:
        return []
    scale = scale or (25 if log.deepest_m <= _SHALLOW_M else 50)
    return log_sheets(log, size_mm or SIZES_MM[paper.lower()], scale, is_trimmed=on_screen)


def describe(borehole: Borehole, rows: Sequence[Row], results: Sequence[str], *, links: bool = False) -> Log | None:
    record, project = BoreholeRecord.of(borehole), borehole.project
    if record.is_empty:
        return None
    ground = record.ground
    layers = _layers(borehole, ground)
    depths_m = [*(layer.base_m for layer in layers), *(float(test.depth_m) for test in ground.penetration_tests)]
    limit_m = max(depths_m, default=0) + _FAR_BELOW_M
    rows = rows_of(borehole, rows)
    astray = [row.sample for row in rows if (row.sample.depth_base_m or row.sample.depth_top_m or 0) > limit_m]
    rows = [row for row in rows if row.sample not in astray]
    notes = list(wording.notes(borehole, ground))
    if astray:
        notes.append(f"Far below the hole, and not drawn: {', '.join(sample.number for sample in astray)}.")
    return Log(
        f"{borehole.get_kind_display()} {borehole.name}",
        f"{project.name} ({project.code})",
        wording.particulars(borehole, ground),
        layers,
        [_taken(project, row, links) for row in rows],
        [_driven(project, *pair) for pair in zip(ground.penetration_tests, worked(project, ground), strict=True)],
        [water for water in _water(borehole, ground) if water.depth_m <= limit_m],
        tracks(project, rows, results),
        notes,
        project.unit_system.length_unit,
    )


def rows_of(borehole: Borehole, rows: Iterable[Row]) -> list[Row]:
    """Its own that have a depth, from the top down."""
    own = [row for row in rows if row.sample.borehole_id == borehole.pk and row.sample.depth_top_m is not None]
    return sorted(own, key=lambda row: (row.sample.depth_top_m, row.sample.number))


def strata_of(borehole: Borehole) -> tuple[Stratum, ...]:
    return BoreholeRecord.of(borehole).ground.strata


def stratum_of(sample: Sample, strata: Sequence[Stratum] | None = None) -> Stratum | None:
    """The one that holds its middle. For many samples, pass their borehole's `strata_of`."""
    if sample.depth_top_m is None:
        return None
    return stratum_at(strata_of(sample.borehole) if strata is None else strata, sample.depth_top_m, sample.depth_base_m)


def symbol_of(row: Row) -> str:
    """A sample with no test has no classes."""
    return row.symbol if row.data["classes"] else ""


def _layers(borehole: Borehole, ground: Ground) -> list[Layer]:
    project, level_m = borehole.project, borehole.ground_level_m

    def layer(top_m: Decimal, base_m: Decimal, text: str, stratum: Stratum | None = None) -> Layer:
        level = "" if level_m is None else project.length(level_m - top_m)
        soils = soils_of(stratum) if stratum else None
        return Layer(float(top_m), float(base_m), project.length(top_m), level, text, soils)

    layers = []
    for stratum, below in zip(ground.strata, [*ground.strata[1:], None], strict=False):
        text = stratum.description or stratum.legend or "Not described"
        if stratum.geology and stratum.geology.casefold() not in text.casefold():
            text += f" [{stratum.geology}]"
        if below and below.top_m < stratum.base_m:
            text = f"(To {length_in(project, stratum.base_m)}) {text}"
        layers.append(layer(stratum.top_m, stratum.base_m, text, stratum))
    layers += [layer(top_m, base_m, "Not logged") for top_m, base_m in checks.gaps(ground)]
    logged_m = max((stratum.base_m for stratum in ground.strata), default=None)
    if ground.final_depth_m and ground.final_depth_m >= (logged_m or 0):
        kind = borehole.get_kind_display().lower()
        layers.append(layer(ground.final_depth_m, ground.final_depth_m, f"End of {kind}"))
    elif logged_m is not None:
        layers.append(layer(logged_m, logged_m, "End of the logged strata"))
    return sorted(layers, key=lambda one: one.top_m)


def _taken(project: Project, row: Row, links: bool) -> Taken:
    sample = row.sample
    top_m = sample.depth_top_m or Decimal(0)
    reference = sample.client_reference or sample.number
    name = reference if reference.startswith(sample.sample_type) else f"{sample.sample_type} {reference}"
    link = Link(f"{sample.number}, {sample.depth_with_unit}", sample.get_absolute_url() if links else "")
    return Taken(float(top_m), float(sample.depth_base_m or top_m), project.length(top_m), name, symbol_of(row), link)


def _driven(project: Project, test: PenetrationTest, result: Worked) -> Driven:
    is_in_seating = spt.count_of(test).is_in_seating
    text = result.result.removesuffix(" (seating)") if result.n is None else f"N = {result.n}"
    corrected = {"N60": result.n60, "N′": result.corrected_n}
    others = [f"{name} = {n}" for name, n in corrected.items() if n is not None]
    if test.tip == "cone":
        others.append("solid cone")
    details = list(filter(None, ["in the seating drive" if is_in_seating else result.blows, ", ".join(others)]))
    depth = project.length(test.depth_m)
    return Driven(float(test.depth_m), depth, text, details, result.n, result.n60, result.corrected_n)


def _water(borehole: Borehole, ground: Ground) -> Iterator[Water]:
    for strike in ground.water_strikes:
        rose_to_m = None if strike.rose_to_m is None else float(strike.rose_to_m)
        if strike.depth_m is not None:
            yield Water(float(strike.depth_m), False, rose_to_m)
        elif rose_to_m is not None:
            yield Water(max(rose_to_m, 0), True)
    if borehole.water_table_m is not None:
        yield Water(float(borehole.water_table_m), True)
