"""A test's way from the bench to approval, and back."""

from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError
from django.dispatch import Signal
from django.utils import timezone

from accounts import audit, records
from accounts.audit import audited
from accounts.models import STAFF, Laboratory, Role, User
from samples.models import Sample
from soilcalc.layout import layout, path_label
from tests_app.models import ClassOverride, Status, TestRecord
from tests_app.services import derive, orders
from tests_app.services.locks import lock, require_status

approval_withdrawn = Signal()  # certificates that report the test are then out of date
FINGERPRINT = "Fingerprint"


def _move(
    test: TestRecord,
    status: Status,
    action: str,
    by: User | None,
    reason: str = "",
    changes: Iterable[audit.Change] = (),
) -> None:
    was = test.status
    test.move_to(status)
    if was == Status.APPROVED:
        test.approved_at, test.approved_by = None, None
        test.self_approved, test.is_certified, test.review_flag = False, False, ""
    test.version, test.saved_from = test.version + 1, ""
    test.save()
    audit.record(action, test, by=by, changes=[("Status", was, status), *changes], reason=reason)
    derive.refresh_sample(test.sample, by=by)
    if test.method == "compaction":  # even one that has just left its sample's current tests
        derive.refresh_field_tests([test.pk], test.sample, by=by, laboratory=Laboratory.current())
    if was == Status.APPROVED:
        approval_withdrawn.send(TestRecord, test=test)


@audited()
def submit(test: TestRecord, *, by: User | None, seen_version: int | None) -> None:
    records.require_role(by, Role.TECHNICIAN, Role.ENGINEER)
    require_status(lock(test, seen_version), "submitted", Status.ORDERED, Status.DRAFT, Status.RETURNED)
    sheet = derive.recalculate(test, Laboratory.current())
    if not sheet.complete:
        path, message = next(iter((sheet.errors | sheet.missing).items()))
        raise ValidationError(
            f"The sheet is not finished. {path_label(layout(test.definition.readings), path)}: {message}"
        )
    test.submitted_at = timezone.now()
    _move(test, Status.SUBMITTED, "submitted", by)


def require_other_hands(test: TestRecord, by: User, laboratory: Laboratory) -> None:
    if test.was_entered_by(by) and not laboratory.allow_self_approval:
        raise ValidationError(f"You entered readings of {test}, so another engineer must approve it.")


def require_approved_sources(tests: Sequence[TestRecord]) -> None:
    users = {offer["test"]: test for test in tests for offer in test.supplied.values()}
    if users and (source := TestRecord.objects.filter(pk__in=users).exclude(status=Status.APPROVED).first()):
        raise ValidationError(f"{users[str(source.pk)]} uses a value from {source}, which is not approved.")


@audited()
def approve(test: TestRecord, *, by: User, seen_version: int | None) -> None:
    records.require_role(by, Role.ENGINEER)
    require_other_hands(lock(test, seen_version), by, Laboratory.current())
    require_status(test, "approved", Status.SUBMITTED, Status.IMPORTED)
    if not test.results:
        raise ValidationError(f"{test} has lost a value that it needs. Return it to the bench.")
    require_approved_sources([test])
    test.approved_at, test.approved_by, test.self_approved = timezone.now(), by, test.was_entered_by(by)
    reason = "Approved by a person who entered its readings, as the laboratory allows." if test.self_approved else ""
    _move(test, Status.APPROVED, "approved", by, reason, [(FINGERPRINT, None, test.fingerprint())])


@audited()
def approve_together(seen: Sequence[tuple[TestRecord, int]], *, by: User) -> None:
    """All or none, each source before the tests that use it."""
    waiting = {str(test.pk): (test, version) for test, version in seen}
    while waiting:
        ready = next(
            pk for pk, (test, _) in waiting.items() if not any(o["test"] in waiting for o in test.supplied.values())
        )
        test, version = waiting.pop(ready)
        approve(test, by=by, seen_version=version)


def _back_to_bench(test: TestRecord, action: str, by: User, reason: str) -> None:
    test.comment = records.require_reason(reason)
    _move(test, Status.RETURNED, action, by, test.comment)


@audited()
def return_test(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> None:
    records.require_role(by, Role.ENGINEER)
    require_status(lock(test, seen_version), "returned", Status.SUBMITTED)
    _back_to_bench(test, "returned", by, reason)


@audited()
def recall(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> None:
    """Take back a sheet that has not yet been reviewed."""
    records.require_role(by, Role.TECHNICIAN, Role.ENGINEER)
    require_status(lock(test, seen_version), "taken back", Status.SUBMITTED)
    _back_to_bench(test, "taken back", by, reason)


@audited()
def reopen(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> None:
    """Unlock approved readings, to correct a slip."""
    records.require_role(by, Role.ENGINEER)
    require_status(lock(test, seen_version), "reopened", Status.APPROVED)
    if test.other_laboratory:
        raise ValidationError("Another laboratory's result has no readings to correct. Cancel it instead.")
    _back_to_bench(test, "reopened", by, reason)


@audited()
def recalculate_flagged(test: TestRecord, *, by: User, seen_version: int | None) -> None:
    """Take up a changed source. The new results need approving."""
    records.require_role(by, Role.ENGINEER)
    if not lock(test, seen_version).review_flag:
        raise ValidationError(f"{test} is not flagged for review.")
    before, test.comment = test.reported, test.review_flag
    status = Status.SUBMITTED if derive.recalculate(test, Laboratory.current()).complete else Status.RETURNED
    _move(test, status, "recalculated", by, test.comment, derive.result_changes(test, before))


@audited()
def retest(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> TestRecord:
    """A clean sheet in place of this run, which leaves the results and stays in the history."""
    records.require_role(by, Role.ENGINEER)
    require_status(lock(test, seen_version), "retested", Status.SUBMITTED, Status.APPROVED, Status.RETURNED)
    if test.other_laboratory:
        raise ValidationError("Cancel another laboratory's result, and order the test afresh.")
    test.comment = records.require_reason(reason)
    details = {"assignee": test.assignee, "due_on": orders.usual_due_date(Laboratory.current())}
    new = orders.add_test(
        test.sample,
        test.method,
        by=by,
        reason=test.comment,
        replaces=test,
        compaction_test=test.compaction_test,
        **details,
    )
    test.field_tests.current().update(compaction_test=new)
    _move(test, Status.REPLACED, "replaced by a retest", by, test.comment)
    return new


@audited()
def cancel(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> None:
    lock(test, seen_version)
    records.require_role(by, *([Role.ENGINEER] if test.submitted_at or test.other_laboratory else STAFF))
    theirs = [Status.IMPORTED, Status.APPROVED] if test.other_laboratory else []
    require_status(test, "cancelled", Status.ORDERED, Status.DRAFT, Status.RETURNED, *theirs)
    test.comment = records.require_reason(reason)
    _move(test, Status.CANCELLED, "cancelled", by, test.comment)


@audited()
def overrule_class(sample: Sample, *, by: User, system: str, reason: str, symbol: str = "", name: str = "") -> None:
    """A blank symbol restores the calculated class."""
    records.require_role(by, Role.ENGINEER)
    existing = records.lock(sample).overrides.filter(system=system).first()
    values = {"symbol": symbol, "name": name, "reason": records.require_reason(reason), "engineer": by.name}
    records.create_or_change(
        ClassOverride, existing, values | {"sample": sample, "system": system}, by=by, seen_version=None
    )
    derive.refresh_sample(sample, by=by)
