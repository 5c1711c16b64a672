"""The engineer's queue."""

import re

from django.contrib import messages
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts import jobs
from accounts.access import Request, engineer
from accounts.pages import UUID_PATTERN, capped_count, paged
from reports.batch import approve_and_issue
from reports.models import Certificate
from samples.models import Sample
from tests_app.models import Progress, SampleSummary, Status, TestRecord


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


@engineer
def queue(request: Request) -> HttpResponse:
    to_issue = request.GET.get("show") == "issue"
    tests = TestRecord.objects.current().defer("readings", "results", "reported", "imported")
    summaries = (ready_to_issue() if to_issue else awaiting_review()).select_related(
        "sample__project", "sample__borehole"
    )
    page = paged(request, summaries.prefetch_related(Prefetch("sample__tests", tests)), 30)
    rows = []
    for summary in page.rows:
        all_tests = summary.sample.tests.all()
        submitted = [test for test in all_tests if test.status == Status.SUBMITTED]
        doubts = [test.review_flag for test in all_tests if test.review_flag]
        doubts += [warning["message"] for test in submitted for warning in test.warnings]
        rows.append(
            {
                "summary": summary,
                "tests": all_tests
                if to_issue
                else [test for test in all_tests if test in submitted or test.review_flag],
                "doubts": doubts + [check["message"] for check in summary.data["checks"]],
                "seen": " ".join([str(summary.sample_id), *(f"{test.pk}:{test.version}" for test in submitted)]),
            }
        )
    context = {
        "page": page,
        "rows": rows,
        "to_issue": to_issue,
        "review_count": capped_count(awaiting_review()),
        "issue_count": capped_count(ready_to_issue()),
        "to_amend": Certificate.objects.filter(needs_amendment=True).order_by("issued_at")[:20],
    }
    return render(request, "reports/review.html", context)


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
