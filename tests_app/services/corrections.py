"""Undoing a slip of the register: a sample that should not exist, or readings on the wrong one."""

from django.core.exceptions import ValidationError

from accounts import audit, records
from accounts.audit import audited
from accounts.models import STAFF, Laboratory, Role, User
from samples.models import Sample
from tests_app.models import Stage, Status, TestRecord
from tests_app.services import derive, orders, review, worksheets
from tests_app.services.locks import lock


@audited()
def cancel_sample(sample: Sample, *, by: User, reason: str, seen_version: int | None = None) -> Sample:
    """With its tests. It leaves every list and export, and keeps its number and history."""
    records.require_role(by, *STAFF)
    if records.lock(sample, seen_version).is_cancelled:
        raise ValidationError(f"{sample} is already cancelled.")
    reason = records.require_reason(reason)
    tests = list(sample.tests.current())
    if any(test.needs_engineer_to_cancel for test in tests):
        records.require_role(by, Role.ENGINEER)
    for test in tests:
        lock(test).comment = f"The sample is cancelled: {reason}"
        review.change_status(test, Status.CANCELLED, "cancelled", by, reason)
    sample.is_cancelled = True
    sample.cancellation_reason = reason
    sample.version += 1
    sample.save()
    audit.record("cancelled", sample, by=by, reason=reason)
    derive.refresh_sample(sample, by=by)
    return sample


@audited()
def move_readings(test: TestRecord, *, to: Sample, by: User, seen_version: int | None, reason: str) -> TestRecord:
    """The test goes to the right sample, where it needs approving afresh, and is ordered again for the wrong one."""
    records.require_role(by, Role.TECHNICIAN, Role.ENGINEER)
    for sample in sorted([test.sample, to], key=lambda sample: sample.number):
        records.lock(sample)
    _check_move(lock(test, seen_version), to, by)
    reason = records.require_reason(reason)
    wrong = test.sample
    changes: list[audit.Change] = [("Sample", wrong.number, to.number)]
    audit.record("moved to another sample", test, by=by, changes=changes, reason=reason)
    if test.status == Status.APPROVED:
        status = Status.IMPORTED if test.other_laboratory else Status.SUBMITTED
        review.change_status(test, status, "approval withdrawn", by, reason)
    vacated = {"replaces": test.replaces, **test.place_for_successor()}
    _take_place_on(to, test, by)
    before = test.reported
    if not test.other_laboratory:
        worksheets.note_tester(test, by)  # saying whose readings they are is as good as entering them
        derive.recalculate(test, Laboratory.current())
    test.version += 1
    test.saved_from = ""
    test.save()
    changes += derive.result_changes(test, before)
    audit.record("moved from another sample", test, by=by, changes=changes, reason=reason)
    if not test.other_laboratory:
        orders.order_again(test, wrong, by=by, reason=reason, **vacated)
    derive.refresh_sample(wrong, by=by)
    derive.refresh_sample(to, by=by)
    return test


def _check_move(test: TestRecord, to: Sample, by: User) -> None:
    if test.stage == Stage.DONE:
        records.require_role(by, Role.ENGINEER)
    if test.stage == Stage.GONE or test.status == Status.ORDERED or not (test.readings or test.results):
        raise ValidationError(f"{test} has no current readings to move.")
    if to.pk == test.sample_id or to.is_cancelled:
        raise ValidationError({"to": "Choose another sample, and one that is not cancelled."})
    if to.project.standard != test.standard:
        raise ValidationError({"to": f"These readings are to {test.standard}, and {to} is tested to another standard."})
    is_linked = test.compaction_test_id or test.field_tests.current().exists()
    if is_linked and to.project_id != test.sample.project_id:
        raise ValidationError({"to": "A field test and its compaction test stay in one project. Unlink them first."})


def _take_place_on(sample: Sample, test: TestRecord, by: User) -> None:
    """In place of the empty sheet that was waiting for these readings, if there is one."""
    waiting = sample.tests.current().filter(method=test.method, status=Status.ORDERED).first()
    test.sample = sample
    test.replaces = None
    place = {"first_run_at": None, "first_run_id": None, "is_chosen": False, "rerollings": 0, "request_number": ""}
    if waiting and not test.other_laboratory:
        place = waiting.place_for_successor()
        waiting.comment = "Its readings were entered on another sample, and have been moved here."
        review.change_status(waiting, Status.CANCELLED, "cancelled", by, waiting.comment)
    for name, value in place.items():
        setattr(test, name, value)
