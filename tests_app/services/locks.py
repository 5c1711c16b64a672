"""One lock, the sample's, covers all its tests, since a change to one can reach the others."""

from django.core.exceptions import ValidationError

from accounts.records import Stale
from samples.models import Sample
from tests_app.models import Stage, Status, TestRecord


def _lock_sample(test: TestRecord) -> Sample:
    samples = Sample.with_cancelled.select_related("project").select_for_update(no_key=True, of=["self"])
    return samples.get(pk=test.sample_id)


def lock(test: TestRecord, seen_version: int | None = None) -> TestRecord:
    sample = _lock_sample(test)
    test.refresh_from_db()
    if test.sample_id != sample.pk:  # it has been moved meanwhile
        return lock(test, seen_version)
    test.sample = sample
    if seen_version is not None and seen_version != test.version:
        raise Stale(test)
    return test


def lock_with_siblings(test: TestRecord) -> list[TestRecord]:
    """As `lock`, in as many queries; also gives the sample's current tests, with this very instance among them."""
    sample = _lock_sample(test)
    tests = sorted(TestRecord.objects.filter(sample=sample), key=lambda one: one.place)
    if test not in tests:  # it has been moved meanwhile
        return lock_with_siblings(lock(test))
    for one in tests:
        one.sample = sample
    place = tests.index(test)
    vars(test).update(vars(tests[place]))
    tests[place] = test
    return [one for one in tests if one.stage != Stage.GONE]


def require_status(test: TestRecord, to: str, *statuses: Status) -> None:
    if test.status not in statuses:
        raise ValidationError(f"{test} is {test.status}, so it cannot be {to}.")
