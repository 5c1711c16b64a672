"""Changes to a borehole's record."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from accounts import audit, records
from accounts.audit import audited
from accounts.models import STAFF, Laboratory, User
from samples.ground.models import BoreholeRecord, as_json
from samples.ground.tables import DETAILS, MOST_ROWS, TABLES, Table, length_in, penetration_unit
from samples.models import Borehole, Project
from soilcalc.errors import Json, join_path
from soilcalc.ground import checks
from soilcalc.ground.checks import Fault
from soilcalc.ground.record import Ground
from soilcalc.unit_systems import Units


class Faults(ValidationError):
    """Each is under its path, such as `strata.2.top_m`, counting the rows as they were given."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        by_path: dict[str, Any] = {}
        for fault in faults:
            path = join_path(fault.table, fault.index, fault.key) if fault.table else fault.key
            by_path.setdefault(path, []).append(fault.message)
        super().__init__(by_path)
        self.faults = faults


def faults_of(ground: Ground, project: Project) -> list[Fault]:
    return checks.faults(ground, partial(length_in, project), penetration_unit(project.unit_system))


def new_faults(ground: Ground, project: Project, *before: Ground) -> list[Fault]:
    """One that came in a supplier's file does not stand in the way of other work."""
    known = {fault.message for earlier in before for fault in faults_of(earlier, project)}
    found = [fault for fault in faults_of(ground, project) if fault.message not in known]
    return [*found, *font_faults(ground, before)]


def locked_record(borehole: Borehole) -> BoreholeRecord:
    """The borehole's lock guards its record, which may not exist yet."""
    records.lock(borehole)
    return BoreholeRecord.of(borehole)


@audited()
def save_record(
    borehole: Borehole,
    ground: Ground,
    *,
    by: User | None,
    seen_version: int | None = None,
    reason: str = "",
    received: Ground | None = None,
    ags_groups: Json | None = None,
    tolerated: Sequence[Ground] = (),
) -> BoreholeRecord:
    """Put `ground` in place of what is recorded. It may have the faults that it had, and those of `tolerated`."""
    records.require_role(by, *STAFF)
    record = locked_record(borehole)
    if borehole.merged_into_id:
        raise ValidationError(f"{borehole} has been merged into {borehole.merged_into}.")
    if seen_version is not None and seen_version != record.version:
        raise records.Stale(record)
    before = record.ground
    _check(ground, borehole.project, before, *tolerated)
    ground = replace(ground, **{key: table.in_order(getattr(ground, key)) for key, table in TABLES.items()})  # type: ignore[arg-type]
    changes = list(differences(before, ground))
    if ags_groups is not None and ags_groups != record.ags_groups:
        record.ags_groups = ags_groups
        changes = changes or [("As the supplier sent it", "", ", ".join(sorted(ags_groups)))]
    is_newly_received = received is not None and received != record.received_ground
    if received is not None:
        record.received = as_json(received)
    if changes:
        record.data = as_json(ground)
        record.version += 1
        audit.record("logged", borehole, by=by, changes=changes, reason=reason)
    if changes or (is_newly_received and record.version):
        record.save()
        borehole.record = record
    return record


def _check(ground: Ground, project: Project, *before: Ground) -> None:
    for key, table in TABLES.items():
        if len(getattr(ground, key)) > MOST_ROWS:
            raise ValidationError(f"A borehole can have at most {MOST_ROWS:,} {table.title.lower()}.")
    found = new_faults(ground, project, *before)
    today = Laboratory.current().today()
    for key in ("started_on", "finished_on"):
        day = getattr(ground, key)
        if day and day > today and all(day != getattr(earlier, key) for earlier in before):
            found.append(Fault("", 0, key, "This date is still to come."))
    if found:
        raise Faults(found)


def font_faults(ground: Ground, before: Sequence[Ground]) -> Iterator[Fault]:
    stored_text = str(before)
    rows: list[tuple[str, int, Any, Any]] = [("", 0, DETAILS, ground)]
    for key, table in TABLES.items():
        rows += [(key, index, table.columns, row) for index, row in enumerate(getattr(ground, key))]
    for key, index, columns, row in rows:
        for column in columns:
            if fault := records.font_fault(getattr(row, column.key), stored_text):
                yield Fault(key, index, column.key, fault)


def differences(before: Ground, after: Ground) -> Iterator[audit.Change]:
    """In the units that are stored."""
    for column in DETAILS:
        old, new = getattr(before, column.key), getattr(after, column.key)
        if old != new:
            yield column.head(Units.SI), column.write(old), column.write(new)
    for key, table in TABLES.items():
        yield from _row_differences(table, getattr(before, key), getattr(after, key))


def _row_differences(table: Table, before: Sequence[Any], after: Sequence[Any]) -> Iterator[audit.Change]:
    kept = set(before) & set(after)
    removed = [row for row in before if row not in kept]
    for row in (row for row in after if row not in kept):
        old = next((old for old in removed if table.depth_of(old) == table.depth_of(row)), None)
        if old is None:
            yield row_name(table, row), "", _in_words(table, row)
            continue
        removed.remove(old)
        for column in table.columns:
            was, now = getattr(old, column.key), getattr(row, column.key)
            if was != now:
                yield f"{row_name(table, row)}: {column.head(Units.SI)}", column.write(was), column.write(now)
    for row in removed:
        yield row_name(table, row), _in_words(table, row), ""


def row_name(table: Table, row: Any) -> str:
    depth = table.columns[0].write(table.depth_of(row))
    return table.singular.capitalize() + (f" at {depth} m" if depth else "")


def _in_words(table: Table, row: Any) -> str:
    cells = {column.head(Units.SI): column.write(getattr(row, column.key)) for column in table.columns}
    return "; ".join(f"{head}: {text}" for head, text in cells.items() if text)
