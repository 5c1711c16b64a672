"""The public page behind a certificate's QR code."""

import hashlib

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.pages import bind
from reports import amendments
from reports.documents import paper
from reports.forms import CheckForm
from reports.models import Certificate


def check(request: HttpRequest, key: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate, check_key=key)
    amendments.bring_up_to_date([certificate])
    revisions = Certificate.objects.filter(project=certificate.project_id, first_number=certificate.first_number)
    form = bind(CheckForm, request)
    context = {
        "certificate": certificate,
        "snapshot": paper.snapshot_of(certificate),
        "latest": revisions.latest("revision"),
        "form": form,
    }
    if form.is_valid():
        digest = hashlib.sha256()
        for chunk in form.cleaned_data["pdf"].chunks():
            digest.update(chunk)
        context |= {"was_checked": True, "match": revisions.filter(sha256=digest.hexdigest()).first()}
    response = render(request, "reports/check.html", context)
    response["X-Robots-Tag"] = "noindex"
    return response
