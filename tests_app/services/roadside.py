"""A field test in one step: its place, its sample, its readings and, where they are complete, its submission."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from uuid import UUID

from django.core.exceptions import ValidationError

from accounts import records
from accounts.audit import audited
from accounts.models import Laboratory, Role, User
from samples import services as samples
from samples.models import Project, Sample
from soilcalc.errors import Json
from soilcalc.registry import all_methods
from tests_app.models import Equipment, TestRecord
from tests_app.services import derive, failures, orders, review, verdicts, worksheets


@dataclass(frozen=True)
class FieldTest:
    id: UUID  # chosen by the sender, so that one that is sent twice is stored once
    method: str
    readings: Json
    tested_on: date
    chainage_m: Decimal | None = None
    location: str = ""  # in place of a chainage
    place: Json = field(default_factory=dict)  # the sample's material, side, layer and so on
    failed: TestRecord | None = None  # the test whose place has been re-rolled
    compaction_test: TestRecord | None = None  # None for the material's
    equipment: Sequence[Equipment] = ()
    deviations: str = ""


@audited()
def record(project: Project, made: FieldTest, *, by: User) -> TestRecord:
    """Readings with a slip or a gap are kept as a draft."""
    records.require_role(by, Role.TECHNICIAN, Role.ENGINEER)
    if made.method not in all_methods() or not all_methods()[made.method].is_field_density:
        raise ValidationError({"method": "This is not a test of density in the field."})
    records.lock(project)  # a second sending waits here for the first
    if earlier := TestRecord.objects.filter(pk=made.id).first():
        return earlier
    test = _test_again(made.failed, made, by) if made.failed else _first_test(project, made, by)
    details: Json = {"tested_on": made.tested_on, "deviations": made.deviations}
    if made.compaction_test:
        details["compaction_test"] = made.compaction_test
    sheet = worksheets.save_readings(test, made.readings, by=by, seen_version=None, equipment=made.equipment, **details)
    if sheet.complete:
        review.submit(test, by=by, seen_version=None)
    else:
        derive.refresh_sample(test.sample, by=by)
    return test


def _first_test(project: Project, made: FieldTest, by: User) -> TestRecord:
    if made.chainage_m is None:
        borehole = samples.BoreholeFinder(project, by=by)(made.location, kind="road_chainage")
    else:
        borehole = samples.place_at(project, made.chainage_m, by=by)
    row = {"borehole": borehole, "sample_type": verdicts.IN_PLACE, "sampled_on": made.tested_on}
    (sample,) = samples.register_samples(project, [row | made.place], by=by)
    return _ordered(sample, made, by)


def _test_again(failed: TestRecord, made: FieldTest, by: User) -> TestRecord:
    """A phone may have been out of touch while someone else tested the place again. Its test is then a second run."""
    sample = records.lock(failed.sample)
    if sample.is_cancelled:
        raise ValidationError({"failed": f"{sample} has been cancelled. Record this as a new place."})
    tests = list(sample.tests.current())
    last_rolling = max(test.rerollings for test in [failed, *tests])
    request_number = made.place.get("request_number", "")
    if last_rolling == failed.rerollings and failures.has_failed(failed, Laboratory.current()):
        return failures.reroll(
            failed, by=by, seen_version=None, method=made.method, request_number=request_number, id=made.id
        )
    details = {"request_number": request_number if last_rolling else "", "compaction_test": failed.compaction_test}
    return _ordered(sample, made, by, rerollings=last_rolling, **details)


def _ordered(sample: Sample, made: FieldTest, by: User, **details: object) -> TestRecord:
    due_on = orders.usual_due_date(Laboratory.current())
    return orders.add_test(sample, made.method, by=by, reason="", id=made.id, assignee=by, due_on=due_on, **details)
