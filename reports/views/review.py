"""The engineer's queue."""

import re

from django.contrib import messages
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts import jobs
from accounts.access import Request, engineer
from accounts.pages import UUID_PATTERN, capped_count, paged
from reports.batch import approve_and_issue
from reports.models import Certificate
from samples.models import Sample
from soilcalc.conformity import Requirement
from soilcalc.errors import Json
from tests_app.models import Progress, SampleSummary, Status, TestRecord
from tests_app.services import in_bulk, verdicts
from tests_app.services.runs import name_runs


def awaiting_review() -> QuerySet[SampleSummary]:
    return SampleSummary.objects.filter(awaits_review=True).order_by("-warning_count", "waiting_since")


def ready_to_issue() -> QuerySet[SampleSummary]:
    return SampleSummary.objects.filter(progress=Progress.APPROVED).order_by("waiting_since")


def after_in_queue(sample: Sample) -> Sample | None:
    ids = list(awaiting_review().values_list("sample", flat=True)[:200])
    if sample.pk in ids:
        place = ids.index(sample.pk)
        ids = ids[place + 1 :] + ids[:place]
    return Sample(pk=ids[0]) if ids else None


def to_amend() -> QuerySet[Certificate]:
    return Certificate.objects.filter(needs_amendment=True).order_by("issued_at")


def tabs(shown: str) -> list[tuple[str, str, str, bool]]:
    """Each as its label, address, count, and whether it is the one shown."""
    return [
        ("To review", reverse("review"), capped_count(awaiting_review()), shown == "review"),
        ("Ready to issue", reverse("review") + "?show=issue", capped_count(ready_to_issue()), shown == "issue"),
        ("To amend", reverse("to_amend"), capped_count(to_amend()), shown == "amend"),
    ]


@engineer
def queue(request: Request) -> HttpResponse:
    to_issue = request.GET.get("show") == "issue"
    summaries = ready_to_issue() if to_issue else awaiting_review()
    tests = Prefetch("sample__tests", TestRecord.objects.current().defer("readings"))
    page = paged(request, summaries.select_related("sample__project", "sample__borehole").prefetch_related(tests), 30)
    limits = {project: project.all_requirements() for project in {summary.sample.project for summary in page.rows}}
    context = {
        "page": page,
        "rows": [_row(request, summary, limits[summary.sample.project], to_issue) for summary in page.rows],
        "to_issue": to_issue,
        "changed_sources": _changed_sources(page.rows),
        "review_tabs": tabs("issue" if to_issue else "review"),
        "to_amend": to_amend()[:20],
    }
    return render(request, "reports/review.html", context)


def _changed_sources(summaries: list[SampleSummary]) -> list[tuple[TestRecord, int]]:
    """Each that has flagged several approved tests, with how many."""
    flagged = TestRecord.objects.filter(sample__in=[summary.sample_id for summary in summaries]).exclude(review_flag="")
    counted = [(source, len(in_bulk.flagged_by(source))) for source in in_bulk.sources_of(list(flagged))]
    return [(source, count) for source, count in counted if count > 1]


def _row(request: Request, summary: SampleSummary, requirements: list[Requirement], to_issue: bool) -> Json:
    tests = list(summary.sample.tests.all())
    name_runs(tests)
    submitted = [test for test in tests if test.status == Status.SUBMITTED]
    judgement = verdicts.of_sample(
        summary.sample, tests, summary.values, summary.sample.requirements(requirements), request.laboratory
    )
    doubts = [test.review_flag for test in tests if test.review_flag]
    doubts += [warning["message"] for test in submitted for warning in test.warnings]
    doubts += [check["message"] for check in summary.values["checks"]]
    return {
        "summary": summary,
        "tests": [test for test in tests if to_issue or test in submitted or test.review_flag],
        "verdict": judgement.verdict,
        "doubts": verdicts.warnings(judgement) + doubts,
        "seen": " ".join([str(summary.sample_id), *(f"{test.pk}:{test.version}" for test in submitted)]),
    }


@engineer
@require_POST
def batch(request: Request) -> HttpResponse:
    seen = {
        value[:36]: {pk: int(version) for pk, version in re.findall(rf"({UUID_PATTERN}):([0-9]{{1,9}})", value)}
        for value in request.POST.getlist("samples")
        if re.match(UUID_PATTERN, value)
    }
    if not seen:
        messages.error(request, "Tick at least one sample.")
        return redirect("review")
    issue = "issue" in request.POST
    title = f"{'Approving and issuing' if issue else 'Approving'} {len(seen)} samples"
    site = request.build_absolute_uri("/")
    return redirect(jobs.start(approve_and_issue, title, by=request.user, seen=seen, issue=issue, site=site))
