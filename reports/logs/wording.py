"""What a log says of its borehole, in the project's units."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from accounts.templatetags.pages import day
from samples.ground.models import BoreholeRecord
from samples.ground.services import faults_of
from samples.ground.tables import DIAMETER_CHANGES, length_in
from samples.models import Borehole, Project
from soilcalc.ground.record import Ground, WaterStrike
from soilcalc.numbers import plain


def supplier(borehole: Borehole) -> str:
    """Who supplied its record; blank if it has none."""
    record = BoreholeRecord.of(borehole)
    if record.is_empty:
        return ""
    name = record.ground.supplied_by or "Not stated"
    return f"{name}; amended by this laboratory" if record.is_amended else name


def particulars(borehole: Borehole, ground: Ground) -> list[tuple[str, str]]:
    project = borehole.project

    def length(length_m: Decimal | None) -> str:
        return "" if length_m is None else length_in(project, length_m)

    position = ""
    if borehole.easting_m is not None and borehole.northing_m is not None:
        position = f"{project.length(borehole.easting_m)} E, {project.length(borehole.northing_m)} N"
    found = {
        "Method": ground.method,
        "Diameter": _diameters(project, ground),
        "Dates": _dates(ground),
        "Ground level": length(borehole.ground_level_m),
        "Final depth": length(ground.final_depth_m),
        "Position": position,
        "Chainage": length(borehole.chainage_m),
        "Water table": length(borehole.water_table_m),
        "Supplied by": supplier(borehole),
    }
    return [(label, text) for label, text in found.items() if text]


def _dates(ground: Ground) -> str:
    started, finished = day(ground.started_on), day(ground.finished_on)
    if started and finished:
        return started if started == finished else f"{started} to {finished}"
    return f"Started {started}" if started else finished and f"Finished {finished}"


def _diameters(project: Project, ground: Ground) -> str:
    column = DIAMETER_CHANGES.columns[1]

    def diameter(diameter_mm: Decimal) -> str:
        return f"{column.write(diameter_mm, project.unit_system)} {column.unit_in(project.unit_system)}"

    parts = [diameter(ground.diameter_mm)] if ground.diameter_mm else []
    changes = ground.diameter_changes
    parts += [f"{diameter(one.diameter_mm)} from {length_in(project, one.depth_m)}" for one in changes[:8]]
    return "; ".join(parts) + (f"; and {len(changes) - 8} more" if len(changes) > 8 else "")


def water_strike(project: Project, strike: WaterStrike) -> str:
    length = partial(length_in, project)
    parts = []
    if strike.depth_m is not None:
        when = f" on {day(strike.struck_on)}" if strike.struck_on else ""
        parts.append(f"Struck at {length(strike.depth_m)}{when}")
    if strike.rose_to_m is not None:
        level = f"at {length(strike.rose_to_m)}"
        if strike.rose_to_m < 0:
            level = f"{length(-strike.rose_to_m)} above the ground"
        after = f" after {plain(strike.after_min)} min" if strike.after_min else ""
        parts.append(f"{'standing' if parts else 'Standing'} {level}{after}")
    return ". ".join(filter(None, [", ".join(parts), strike.remarks.rstrip(".")])) + "."


def notes(borehole: Borehole, ground: Ground) -> Iterator[str]:
    project = borehole.project
    if ground.water_strikes:
        yield "Water: " + " ".join(water_strike(project, strike) for strike in ground.water_strikes)
    if ground.remarks:
        yield f"Remarks: {ground.remarks}"
    by_remark: dict[str, list[str]] = {}
    for test in ground.penetration_tests:
        remarks = [test.remarks.rstrip(".")]
        if test.energy_ratio_pct:
            remarks.append(f"Energy ratio {plain(test.energy_ratio_pct)} %")
        for remark in filter(None, remarks):
            by_remark.setdefault(remark, []).append(project.length(test.depth_m))
    if by_remark:
        unit, count = project.unit_system.length_unit, len(ground.penetration_tests)
        yield "Penetration tests: " + " ".join(
            f"{remark}." if len(depths) == count else f"At {', '.join(depths)} {unit}: {remark}."
            for remark, depths in sorted(by_remark.items(), key=lambda pair: len(pair[1]) < count)
        )
    if faults := faults_of(ground, project):
        yield "In error as supplied: " + " ".join(fault.message for fault in faults)
