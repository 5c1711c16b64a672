"""The readings and loads that running tests are waiting for."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from soilcalc.registry import all_methods
from tests_app.models import Status, TestRecord

MOST_RUNNING = 100


class Waiting(NamedTuple):
    at: datetime
    what: str
    test: TestRecord
    is_late: bool


def waiting_among(tests: QuerySet[TestRecord]) -> list[Waiting]:
    """The soonest first. A time that was typed with no zone is by the laboratory's clock."""
    timed = {key: method.next_due for key, method in all_methods().items() if method.next_due}
    # The ids first, or the database would go through every draft in order of its due date.
    ids = TestRecord.objects.filter(method__in=timed, status=Status.DRAFT).order_by().values_list("pk", flat=True)
    running = tests.filter(pk__in=list(ids)).select_related("sample__project", "sample__borehole")
    now = timezone.now()
    found = []
    for test in running.defer("results", "reported", "imported").order_by("due_on", "created_at")[:MOST_RUNNING]:
        if due := timed[test.method](test.readings):
            at = due.at if due.at.tzinfo else timezone.make_aware(due.at)
            found.append(Waiting(at, due.what, test, at <= now))
    return sorted(found, key=lambda waiting: waiting.at)
