"""One lock, the sample's, covers all its tests, since a change to one can reach the others."""

from django.core.exceptions import ValidationError

from accounts.records import Stale
from samples.models import Sample
from tests_app.models import Status, TestRecord


def lock(test: TestRecord, seen_version: int | None = None) -> TestRecord:
    sample = Sample.objects.select_for_update(no_key=True, of=["self"]).select_related("project").get(pk=test.sample_id)
    test.refresh_from_db()
    test.sample = sample
    if seen_version is not None and seen_version != test.version:
        raise Stale(test)
    return test


def require_status(test: TestRecord, to: str, *statuses: Status) -> None:
    if test.status not in statuses:
        raise ValidationError(f"{test} is {test.status}, so it cannot be {to}.")
