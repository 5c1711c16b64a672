"""A test's way from the bench to approval, and back."""

from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError
from django.dispatch import Signal
from django.utils import timezone

from accounts import audit, records
from accounts.audit import audited
from accounts.models import STAFF, Laboratory, Role, User
from soilcalc.layout import layout, path_label
from tests_app.models import Status, TestRecord
from tests_app.services import derive, orders
from tests_app.services.judgements import overrule_class as overrule_class
from tests_app.services.locks import lock, require_status
from tests_app.services.sources import require_approved_sources as require_approved_sources

approval_given = Signal()
approval_withdrawn = Signal()
FINGERPRINT = "Fingerprint"
FULL_FINGERPRINT = "Fingerprint of the whole record"


def change_status(
    test: TestRecord,
    status: Status,
    action: str,
    by: User | None,
    reason: str = "",
    changes: Iterable[audit.Change] = (),
) -> None:
    """For a locked test whose step has been checked."""
    was = test.status
    test.move_to(status)
    test.review_flag = ""
    if was == Status.APPROVED:
        test.approved_at = None
        test.approved_by = None
        test.self_approved = False
        test.is_certified = False
    test.version += 1
    test.saved_from = ""
    test.save()
    audit.record(action, test, by=by, changes=[("Status", was, status), *changes], reason=reason)
    if status == Status.APPROVED:
        approval_given.send(TestRecord, test=test)
    derive.refresh_sample(test.sample, by=by)
    if test.is_reference:  # even one that has just left its sample's current tests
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
    change_status(test, Status.SUBMITTED, "submitted", by)


def require_other_hands(test: TestRecord, by: User, laboratory: Laboratory) -> None:
    if test.was_entered_by(by) and not laboratory.allow_self_approval:
        raise ValidationError(f"You entered readings of {test}, so another engineer must approve it.")


@audited()
def approve(test: TestRecord, *, by: User, seen_version: int | None) -> None:
    records.require_role(by, Role.ENGINEER)
    require_other_hands(lock(test, seen_version), by, Laboratory.current())
    require_status(test, "approved", Status.SUBMITTED, Status.IMPORTED)
    if not test.results:
        raise ValidationError(f"{test} has lost a value that it needs. Return it to the bench.")
    require_approved_sources([test])
    test.approved_at = timezone.now()
    test.approved_by = by
    test.self_approved = test.was_entered_by(by)
    reason = "Approved by a person who entered its readings, as the laboratory allows." if test.self_approved else ""
    fingerprints = [(FINGERPRINT, None, test.fingerprint()), (FULL_FINGERPRINT, None, test.full_fingerprint())]
    change_status(test, Status.APPROVED, "approved", by, reason, fingerprints)


@audited()
def approve_together(seen: Sequence[tuple[TestRecord, int]], *, by: User) -> None:
    """All or none, each source before the tests that use it."""
    waiting = {str(test.pk): (test, version) for test, version in seen}
    while waiting:
        ready = [pk for pk, (test, _) in waiting.items() if not _sources(test) & waiting.keys()]
        test, version = waiting.pop(ready[0] if ready else next(iter(waiting)))
        approve(test, by=by, seen_version=version)


def passed_over(tests: Sequence[TestRecord]) -> dict[TestRecord, str]:
    """Those that an approval of many at once must leave for a look of their own, each with the reason."""
    left = {}
    for test in tests:
        unusual = [warning["message"] for warning in test.warnings if warning["code"] == "unusual_value"]
        if unusual or test.review_flag:
            left[test] = " ".join(unusual) or test.review_flag
    for _ in range(derive.LONGEST_CHAIN):
        left_ids = {str(test.pk) for test in left}
        for test in tests:
            if _sources(test) & left_ids:
                left.setdefault(test, "It uses a value from a test that was passed over.")
    return left


def _sources(test: TestRecord) -> set[str]:
    return {offer["test"] for offer in test.supplied.values()}


def _back_to_bench(test: TestRecord, action: str, by: User, reason: str) -> None:
    test.comment = records.require_reason(reason)
    test.assignee = orders.still_at_bench(test.assignee)
    if test.calculation_version < test.definition.version:
        derive.recalculate(test, Laboratory.current())
    change_status(test, Status.RETURNED, action, by, test.comment)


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
    before = test.reported
    test.comment = test.review_flag
    sheet = derive.recalculate(test, Laboratory.current())
    status = Status.SUBMITTED if sheet.complete else Status.RETURNED
    change_status(test, status, "recalculated", by, test.comment, derive.result_changes(test, before))


@audited()
def retest(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> TestRecord:
    """A clean sheet in place of this run, which leaves the results and stays in the history."""
    records.require_role(by, Role.ENGINEER)
    require_status(lock(test, seen_version), "retested", Status.SUBMITTED, Status.APPROVED, Status.RETURNED)
    if test.other_laboratory:
        raise ValidationError("Cancel another laboratory's result, and order the test afresh.")
    test.comment = records.require_reason(reason)
    new = orders.order_again(test, test.sample, by=by, reason=test.comment, replaces=test, **test.place_for_successor())
    derive.relink_field_tests(test, new, by=by)
    change_status(test, Status.REPLACED, "replaced by a retest", by, test.comment)
    return new


@audited()
def cancel(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> None:
    lock(test, seen_version)
    records.require_role(by, *([Role.ENGINEER] if test.needs_engineer_to_cancel else STAFF))
    theirs = [Status.IMPORTED, Status.APPROVED] if test.other_laboratory else []
    require_status(test, "cancelled", Status.ORDERED, Status.DRAFT, Status.RETURNED, *theirs)
    test.comment = records.require_reason(reason)
    change_status(test, Status.CANCELLED, "cancelled", by, test.comment)
