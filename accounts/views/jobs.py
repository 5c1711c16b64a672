"""The progress of long work."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRefresh

from accounts.access import Request, staff
from accounts.jobs import LIVE_PROGRESS
from accounts.pages import download, paged


@staff
def job(request: Request, pk: UUID) -> HttpResponse:
    found = get_object_or_404(request.user.jobs.defer("file"), pk=pk)
    found.progress_pct = LIVE_PROGRESS.get(found.pk, found.progress_pct)
    if "HX-Request" in request.headers:
        return (
            HttpResponseClientRefresh() if found.is_over else render(request, "accounts/_progress.html", {"job": found})
        )
    if "redirect" in found.result:
        return redirect(found.result["redirect"])
    return render(request, "accounts/job.html", {"job": found})


@staff
def job_file(request: Request, pk: UUID) -> HttpResponse:
    found = get_object_or_404(request.user.jobs, pk=pk)
    if found.file is None:
        messages.info(request, "Only your latest file is kept. Make this one again.")
        return redirect(found)
    return download(found.file, found.result["filename"], "application/pdf", inline=True)


@staff
def jobs(request: Request) -> HttpResponse:
    latest = request.user.jobs.defer("file").order_by("-created_at")
    return render(request, "accounts/jobs.html", {"page": paged(request, latest)})
