"""What is printed for the bench: labels and blank worksheets."""

from collections.abc import Callable, Sequence
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from accounts.access import Request, staff
from accounts.pages import chosen, download, public_address
from reports import typeset
from reports.documents.worksheets import blank_pdf
from samples.models import Project, Sample
from samples.views import get_project, get_sample
from tests_app.models import TestRecord


def _printed(request: Request, make: Callable[[], bytes], name: str, back: Project | Sample | str) -> HttpResponse:
    try:
        return download(make(), name, "application/pdf", inline=True)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect(back)


def _labels(request: Request, samples: Sequence[Sample], of: Project | Sample) -> HttpResponse:
    site = public_address(request)
    labels = []
    for sample in samples:
        lines = [sample.project.code, sample.place]
        if sample.client_reference:
            lines.append(f"Ref. {sample.client_reference}")
        labels.append({"number": sample.number, "qr": typeset.qr_code(f"{site}/s/{sample.number}"), "lines": lines})
    return _printed(request, lambda: typeset.labels_pdf(labels, request.laboratory.label_sheet), f"{of} labels.pdf", of)


@staff
@require_POST
def labels(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    if samples := chosen(request, "samples", project.samples.select_related("borehole").order_by("number")):
        return _labels(request, samples, project)
    messages.error(request, "Tick at least one sample.")
    return redirect(project)


@staff
def label(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    return _labels(request, [sample], sample)


@staff
@require_POST
def blank_worksheets(request: Request) -> HttpResponse:
    visible = TestRecord.objects.visible_to(request.user).select_related("sample__project", "sample__borehole")
    tests = chosen(request, "tests", visible.filter(other_laboratory="").order_by("sample__number", "created_at"))
    if not tests:
        messages.error(request, "Tick at least one test.")
        return redirect("queue")
    site = public_address(request)
    return _printed(request, lambda: blank_pdf(tests, request.laboratory, site), "worksheets.pdf", "queue")
