"""Saving readings."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.db.models.functions import Upper

from accounts import audit, records
from accounts.audit import audited
from accounts.models import Laboratory, Role, User
from accounts.records import Stale
from soilcalc import series
from soilcalc.errors import Json
from soilcalc.layout import find, flatten, layout, path_label, rows_of
from soilcalc.registry import all_methods
from soilcalc.sheet import Sheet
from soilcalc.typed import nest, tidy
from tests_app.models import Equipment, Status, TestRecord
from tests_app.models.record import REFERENCE_DENSITY
from tests_app.services import derive
from tests_app.services.locks import lock, lock_with_siblings, require_status

DETAILS = {
    "tested_on": "Date of test",
    "deviations": "Deviations",
    "compaction_test": "Compaction test",
    "specimen": "Specimen",
}
COLUMNS = [field.attname for field in TestRecord._meta.concrete_fields]


def cells_of(test: TestRecord) -> Json:
    return flatten(layout(test.definition.readings), test.readings)


def compaction_choices(test: TestRecord) -> QuerySet[TestRecord]:
    if REFERENCE_DENSITY not in {node.hints.source for node in layout(test.definition.readings)}:
        return TestRecord.objects.none()
    methods = [key for key, method in all_methods().items() if REFERENCE_DENSITY in method.gives]
    in_project = TestRecord.objects.filter(sample__project=test.sample.project_id, method__in=methods)
    return in_project.current().select_related("sample__borehole", "sample__project")


@audited()
def save_readings(
    test: TestRecord,
    readings: object,
    *,
    by: User | None,
    seen_version: int | None,
    reason: str = "",
    equipment: Sequence[Equipment] | None = None,
    saved_from: str = "",
    laboratory: Laboratory | None = None,
    kept: Collection[str] = (),
    **details: Any,
) -> Sheet:
    """Store a worksheet as typed, finished or not, slips and all. `details` are any of DETAILS.

    The first readings date a test today, unless `tested_on` is given; None says that the date is not known.
    `kept` has the paths of any series that stay as they are stored.
    """
    records.require_role(by, Role.TECHNICIAN, Role.ENGINEER)
    laboratory = laboratory or Laboratory.current()
    typed = tidy(layout(test.definition.readings), readings)
    siblings = lock_with_siblings(test)
    stored = dict(vars(test))
    if seen_version not in (None, test.version) and not _follows(saved_from, test.saved_from):
        raise Stale(test)
    require_status(test, "changed", Status.ORDERED, Status.DRAFT, Status.RETURNED)
    _check_details(test, details, laboratory)
    typed = series.with_stored(typed, test.readings, kept)
    changes = _take_readings(test, typed)
    was_empty = test.status == Status.ORDERED or not stored["readings"]
    if changes and was_empty:
        details.setdefault("tested_on", test.tested_on or laboratory.today())
    changes += _take_details(test, details)
    changes += _take_equipment(test, equipment)
    if changes and (typed or not was_empty):
        note_tester(test, by)  # a link or a deviation bears on the result as much as a mass does
    if changes and test.status == Status.ORDERED:
        test.move_to(Status.DRAFT)
        test.assignee_id = test.assignee_id or (by.pk if by else None)
    sheet = derive.recalculate(test, laboratory, siblings)
    if not changes:
        return sheet
    reason = records.require_reason(reason) if test.submitted_at or reason else ""
    test.version += 1
    test.saved_from = saved_from
    test.save(update_fields=[name for name in COLUMNS if getattr(test, name) != stored[name]])
    changes += derive.result_changes(test, stored["reported"])
    audit.record("readings saved", test, by=by, changes=changes, reason=reason)
    if stored["reported"] or test.reported:
        derive.refresh_sample(test.sample, by=by, laboratory=laboratory, tests=siblings)
    return sheet


def _take_readings(test: TestRecord, typed: Json) -> list[audit.Change]:
    changes = list(_reading_changes(test, typed))
    if changes:  # the reviewer chose on other readings, and a row's number may now mean another point
        nodes = layout(test.definition.readings)
        changes += [(path_label(nodes, path), choice["value"], None) for path, choice in test.choices.items()]
        test.choices = {}
    test.readings = typed
    return changes


def _take_details(test: TestRecord, details: Json) -> list[audit.Change]:
    changes: list[audit.Change] = []
    for name, new in details.items():
        if getattr(test, name) != new:
            if fault := records.font_fault(new, getattr(test, name)):
                raise ValidationError({name: f"{DETAILS[name]}: {fault}"})
            changes.append((DETAILS[name], getattr(test, name), new))
            setattr(test, name, new)
    return changes


def _take_equipment(test: TestRecord, chosen: Sequence[Equipment] | None) -> list[audit.Change]:
    names_before = [item["name"] for item in test.equipment_used]
    test.equipment_used = equipment_used(test, test.readings, chosen)
    names = [item["name"] for item in test.equipment_used]
    if names == names_before:
        return []
    test.equipment.set([item["id"] for item in test.equipment_used])
    return [("Equipment", names_before, names)]


def _follows(saved_from: str, last: str) -> bool:
    """True for a later save from the page that made the last one, whose answer may have been lost on the way."""
    (page, _, count), (last_page, _, last_count) = saved_from.partition(":"), last.partition(":")
    return bool(page) and page == last_page and int(count) >= int(last_count)


def _check_details(test: TestRecord, details: Json, laboratory: Laboratory) -> None:
    if (details.get("tested_on") or date.min) > laboratory.today():
        raise ValidationError({"tested_on": "The date of test is still to come."})
    linked = details.get("compaction_test")
    if linked and linked.pk != test.compaction_test_id and not compaction_choices(test).filter(pk=linked.pk).exists():
        raise ValidationError({"compaction_test": "Choose a current compaction test of this project."})


def _reading_changes(test: TestRecord, typed: Json) -> Iterator[audit.Change]:
    nodes = layout(test.definition.readings)
    old, new = flatten(nodes, test.readings), flatten(nodes, typed)
    for path in new | old:
        node = find(nodes, path)
        if node is None or old.get(path) == new.get(path):
            continue
        if node.kind == "text" and (fault := records.font_fault(new.get(path), old.get(path))):
            raise ValidationError(f"{path_label(nodes, path)}: {fault}")
        if node.kind == "table":  # a series, taken whole
            yield path_label(nodes, path), series.described(old.get(path)), series.described(new.get(path))
        else:
            yield path_label(nodes, path) + (f" ({node.unit})" if node.unit else ""), old.get(path), new.get(path)


def note_tester(test: TestRecord, by: User | None) -> None:
    person = {"id": str(by.pk), "name": by.name} if by else {"id": "", "name": "Imported readings"}
    if person["id"] not in [known["id"] for known in test.entered_by]:
        test.entered_by = [*test.entered_by, person]


def _tin_numbers(cells: Json) -> dict[str, str]:
    return {path.removesuffix("tin_no"): str(value).upper() for path, value in cells.items() if path.endswith("tin_no")}


def _tins(numbers: Collection[str]) -> Q:
    return Q(kind="tin", is_active=True, upper_code__in=numbers)


def equipment_used(test: TestRecord, typed: Json, chosen: Sequence[Equipment] | None) -> list[Json]:
    """The chosen items and the registered tins, each as it stood when this test used it."""
    known = {item["id"]: item for item in test.equipment_used}
    ids = (
        [pk for pk, item in known.items() if item["kind"] != "tin"] if chosen is None else [item.pk for item in chosen]
    )
    numbers = set(_tin_numbers(flatten(layout(test.definition.readings), typed)).values())
    if not ids and not numbers:
        return []
    used = []
    for item in Equipment.objects.annotate(upper_code=Upper("code")).filter(Q(pk__in=ids) | _tins(numbers)):
        now = item.as_used()
        # A calibration made before the test counts, even if it was entered after it.
        in_time = item.calibrated_on and test.tested_on and item.calibrated_on <= test.tested_on
        used.append(known.get(now["id"], now) | ({"due_on": now["due_on"]} if in_time else {}))
    return sorted(used, key=lambda item: item["name"])


def with_constants(test: TestRecord, readings: object, equipment: Sequence[Equipment] = ()) -> Json:
    """Readings with their blank cells filled from the register, as the worksheet page does while one types."""
    nodes = layout(test.definition.readings)
    typed = tidy(nodes, readings)
    cells = flatten(nodes, typed)
    constants: Json = {}
    for item in equipment:
        for path, value in item.cells.items():
            rows = range(len(rows_of(typed.get("trials")))) if "*" in path else [0]
            constants |= {path.replace("*", str(row)): value for row in rows}
    if numbers := _tin_numbers(cells):
        tins = Equipment.objects.annotate(upper_code=Upper("code")).filter(_tins(set(numbers.values())))
        tares = {tin.code.upper(): tin.constants.get("tin_g") for tin in tins}
        constants |= {f"{row}tin_g": tares.get(number) for row, number in numbers.items()}
    return nest(nodes, constants | cells)


@audited()
def enter_dry_mass(test: TestRecord, row: str, dry_g: str, *, by: User, seen: tuple[str, str]) -> Sheet:
    """One cell, from the oven sheet. `seen` holds the wet and dry masses that it showed for that tin."""
    cells = cells_of(lock(test))
    now = cells.get(f"{row}.wet_g"), cells.get(f"{row}.dry_g", "")
    if now[0] != seen[0] or now[1] not in (seen[1], dry_g.strip()):
        raise ValidationError(f"This tin has changed on its worksheet, where its dry mass is {now[1] or 'blank'}.")
    typed = nest(layout(test.definition.readings), cells | {f"{row}.dry_g": dry_g})
    sheet = save_readings(test, typed, by=by, seen_version=None, reason="Dry mass entered" if test.submitted_at else "")
    if error := sheet.errors.get(f"{row}.dry_g"):
        raise ValidationError(error)  # the tin stays on the oven sheet
    return sheet
