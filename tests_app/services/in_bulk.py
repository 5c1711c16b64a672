"""One step for many tests: submitting finished sheets, and taking up a source that has changed."""

from collections.abc import Iterable, Sequence
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.urls import reverse

from accounts import records
from accounts.jobs import Progress, no_progress
from accounts.models import Role, User
from soilcalc.errors import Json
from tests_app.models import Stage, Status, TestRecord
from tests_app.services import review
from tests_app.services.sources import offers_for


def finished(tests: QuerySet[TestRecord]) -> QuerySet[TestRecord]:
    """A returned sheet has results too, but waits for someone to look at it."""
    return tests.filter(stage=Stage.BENCH, status=Status.DRAFT, in_oven=False).exclude(results={})


def submit_all(tests: Iterable[TestRecord], *, by: User) -> tuple[list[TestRecord], list[str]]:
    """Those that went for review, and why each of the others did not."""
    submitted, refusals = [], []
    for test in tests:
        try:
            review.submit(test, by=by, seen_version=None)
        except ValidationError as refusal:
            refusals.append(f"{test}: {' '.join(refusal.messages)}")
        else:
            submitted.append(test)
    return submitted, refusals


def _flagged() -> QuerySet[TestRecord]:
    return TestRecord.objects.filter(stage=Stage.DONE, status=Status.APPROVED).exclude(review_flag="")


def flagged_by(source: TestRecord) -> list[TestRecord]:
    """The flagged tests that take a value from it, or did."""
    near = _flagged().filter(Q(compaction_test=source) | Q(sample=source.sample_id)).exclude(pk=source.pk)
    tests = near.select_related("sample__project").order_by("sample__number", "created_at")
    return [test for test in tests if test.compaction_test_id == source.pk or source.pk in _changed_sources(test)]


def _changed_sources(test: TestRecord) -> set[UUID]:
    offers = offers_for(test, test.readings)
    changed = [offer for name, offer in offers.items() if offer != test.offers.get(name)]
    return {UUID(offer["test"]) for offer in changed}


def sources_of(tests: Sequence[TestRecord]) -> list[TestRecord]:
    """The tests whose change has flagged any of these."""
    ids = set()
    for test in tests:
        if test.review_flag and test.status == Status.APPROVED:
            ids |= _changed_sources(test)
    return list(TestRecord.objects.filter(pk__in=ids).select_related("sample__project").order_by("sample__number"))


def recalculate_flagged_by(source: TestRecord, *, by: User, progress: Progress = no_progress) -> list[TestRecord]:
    """Each in a transaction of its own, so that hundreds keep nobody waiting. The new results need approving."""
    records.require_role(by, Role.ENGINEER)
    tests = flagged_by(source)
    done = []
    for count, test in enumerate(tests, start=1):
        try:
            review.recalculate_flagged(test, by=by, seen_version=None)
        except ValidationError:  # someone else has seen to it
            continue
        done.append(test)
        progress(count / len(tests))
    return done


def recalculation_job(*, by: User, progress: Progress, source: str) -> Json:
    done = recalculate_flagged_by(TestRecord.objects.get(pk=source), by=by, progress=progress)
    return {
        "message": f"Tests recalculated: {len(done)}. Their new results await approval.",
        "notes": [f"{test} lacks a value, and is back at the bench." for test in done if test.is_editable],
        "links": [("Review queue", reverse("review"))],
    }
