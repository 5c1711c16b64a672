"""Places that have failed: which are still open, testing one again after re-rolling, and closing one without."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from accounts import audit, records
from accounts.audit import audited
from accounts.models import Laboratory, Role, User
from samples.models import Project, Sample
from soilcalc.conformity import Verdict, field_results
from tests_app.models import SampleSummary, TestRecord
from tests_app.services import derive, lots, orders, verdicts
from tests_app.services.locks import lock


@dataclass(frozen=True)
class Failure:
    sample: Sample
    test: TestRecord  # the one that failed
    faults: list[str]
    repeat: TestRecord | None  # a test after re-rolling that is still at the bench


def open_places() -> QuerySet[SampleSummary]:
    """By each test singly; `open_failures` leaves out those that their lot has passed."""
    return SampleSummary.objects.filter(is_open_failure=True)


def open_failures(laboratory: Laboratory, project: Project | None = None, most: int = 500) -> list[Failure]:
    """The oldest first."""
    places = open_places().filter(sample__project=project) if project else open_places()
    ids = list(places.order_by("sample__number").values_list("sample", flat=True)[:most])
    by_the_mean = [lot for lot in lots.holding(ids) if lot.rule == lot.Rule.MEAN]
    passed = set()
    for judged in lots.as_they_stand(by_the_mean, laboratory):
        passed |= {pk for pk, judgement in judged.places.items() if judgement.verdict is Verdict.PASS}
    tests = defaultdict(list)
    found = lots.field_tests().filter(sample__in=set(ids) - passed).order_by("sample__number", "created_at")
    for test in found.select_related("sample__project", "sample__borehole", "sample__material"):
        tests[test.sample].append(test)
    requirements = {one: one.all_requirements() for one in {sample.project for sample in tests}}
    failures = []
    for sample, own in tests.items():
        made = verdicts.at_the_roadside(own)
        judgement = verdicts.in_place(sample, made, sample.requirements(requirements[sample.project]), laboratory)
        failed_ids = {line["test"] for line in judgement.failures}
        for failed in [test for test in made if str(test.pk) in failed_ids and not test.failure_closed][:1]:
            repeat = next((test for test in own if test.rerollings > failed.rerollings), None)
            failures.append(Failure(sample, failed, verdicts.warnings(judgement.of_test(str(failed.pk))), repeat))
    return failures


def has_failed(test: TestRecord, laboratory: Laboratory) -> bool:
    """True where the test stands for its place, and that has failed, singly or with its lot."""
    made = verdicts.at_the_roadside(list(test.sample.tests.current()))
    if test not in made or any(other.rerollings > test.rerollings for other in made):
        return False
    if verdicts.in_place(test.sample, made, test.sample.requirements(), laboratory).verdict is Verdict.FAIL:
        return True
    judged = lots.as_they_stand(lots.holding([test.sample_id]), laboratory)
    return any(one.verdict is Verdict.FAIL for one in judged)


@audited()
def reroll(
    test: TestRecord,
    *,
    by: User,
    seen_version: int | None,
    reason: str = "",
    method: str = "",
    request_number: str = "",
    **details: Any,
) -> TestRecord:
    """A clean sheet for the same place. Both results stay, and the later decides."""
    records.require_role(by, Role.TECHNICIAN, Role.ENGINEER)
    laboratory = Laboratory.current()
    if not has_failed(lock(test, seen_version), laboratory):
        raise ValidationError(f"{test} is not a failure that stands, so there is nothing to re-roll.")
    if test.sample.tests.current().filter(rerollings__gt=test.rerollings).exists():
        raise ValidationError(f"{test.sample.place} already has a sheet for the test after re-rolling.")
    new = orders.add_test(
        test.sample,
        method or test.method,
        by=by,
        reason=f"After re-rolling. {reason}".strip(),
        assignee=by if by.has_role(Role.TECHNICIAN) else orders.still_at_bench(test.assignee),
        due_on=laboratory.today(),
        compaction_test=test.compaction_test,
        rerollings=test.rerollings + 1,
        request_number=request_number,
        **details,
    )
    derive.refresh_sample(test.sample, by=by, laboratory=laboratory)
    return new


@audited()
def close(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> None:
    """For a place that was dug out, say. It leaves the list, and is still a failure on every document."""
    records.require_role(by, Role.ENGINEER)
    laboratory = Laboratory.current()
    if not has_failed(lock(test, seen_version), laboratory) or test.failure_closed:
        raise ValidationError(f"{test} is not an open failure.")
    test.failure_closed = f"{by.name}: {records.require_reason(reason)}"
    test.save(update_fields=["failure_closed"])
    audit.record("failure closed", test, by=by, reason=reason.strip())
    derive.refresh_sample(test.sample, by=by, laboratory=laboratory)


def on_limits_changed(*, project: Project, quantity: str | None, **signal: object) -> None:
    if quantity is None or quantity in field_results():
        judge_again(project)


def judge_again(project: Project) -> None:
    """Bring the stored verdict of each of its places up to date."""
    field_tests = lots.field_tests().filter(sample__project=project)
    places = project.samples.filter(pk__in=field_tests.values("sample"))
    samples = {sample.pk: sample for sample in places.select_for_update(no_key=True).order_by("number")}
    tests = defaultdict(list)
    for test in field_tests.defer("readings", "offers"):
        tests[test.sample_id].append(test)
    laboratory = Laboratory.current()
    requirements = project.all_requirements()
    stored = SampleSummary.objects.filter(sample__project=project)
    for pk, *was in stored.values_list("sample", "field_verdict", "is_open_failure"):
        if pk not in samples:
            continue
        verdict, is_open = verdicts.field_state(samples[pk], tests[pk], laboratory, requirements)
        if [verdict, is_open] != was:
            SampleSummary.objects.filter(sample=pk).update(field_verdict=verdict, is_open_failure=is_open)
