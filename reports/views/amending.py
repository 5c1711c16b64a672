"""Certificates that differ from the records: amending many, letting them stand, and correcting a client."""

import re
from functools import partial
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts import jobs
from accounts.access import Request, engineer
from accounts.models import Client
from accounts.pages import UUID_PATTERN, bind, form_page, paged, public_address
from reports import amendments, batch
from reports.documents import facts
from reports.forms import ClientCorrectionForm, SettleForm, StandsForm
from reports.views.certificates import get_certificate
from reports.views.review import tabs, to_amend
from samples.views import get_project


@engineer
def marked(request: Request) -> HttpResponse:
    form = bind(SettleForm, request)
    ticked = [re.fullmatch(rf"({UUID_PATTERN}):(\w+)", value) for value in request.POST.getlist("certificates")]
    seen = {match[1]: match[2] for match in ticked if match}
    if form.is_valid() and not seen:
        form.add_error(None, "Tick at least one certificate.")
    if form.is_valid():
        amend = "amend" in request.POST
        job = jobs.start(
            batch.settle,
            "Amending certificates" if amend else "Letting certificates stand",
            by=request.user,
            seen=seen,
            amend=amend,
            reason=form.cleaned_data["reason"],
            site=public_address(request),
        )
        return redirect(job)
    page = paged(request, to_amend().select_related("project"), 50)
    amendments.bring_up_to_date(page.rows)
    rows = [
        {
            "certificate": certificate,
            "differences": certificate.facts.differences,
            "seen": f"{certificate.pk}:{facts.digest(certificate.facts.differences)}",
            "is_ticked": str(certificate.pk) in seen,
        }
        for certificate in page.rows
        if certificate.needs_amendment
    ]
    context = {"page": page, "rows": rows, "form": form, "review_tabs": tabs("amend")}
    return render(request, "reports/to_amend.html", context)


@engineer
def stands(request: Request, pk: UUID) -> HttpResponse:
    certificate = get_certificate(request, pk)
    if not certificate.is_under_review:
        messages.info(request, f"{certificate.number} does not need amending.")
        return redirect(certificate)
    differences = certificate.facts.differences
    return form_page(
        request,
        bind(StandsForm, request, initial={"seen": facts.digest(differences)}),
        partial(amendments.let_stand, certificate, by=request.user),
        title=f"Let {certificate.number} stand",
        intro="It will show as valid again, unchanged. Your reason goes in the audit trail, and not to the client.",
        button="Let it stand",
        done="The certificate stands as issued.",
        template="reports/stands.html",
        differences=differences,
        crumbs=[*certificate.project.crumbs, (certificate.number, certificate.get_absolute_url())],
    )


@engineer
def correct_client(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)

    def start(client: Client, reason: str) -> HttpResponse:
        arguments = {"project": str(project.pk), "client": str(client.pk), "reason": reason}
        title = f"Correcting the client of {project.code}"
        job = jobs.start(batch.correct_client, title, by=request.user, site=public_address(request), **arguments)
        return redirect(job)

    return form_page(
        request,
        bind(ClientCorrectionForm, request, initial={"client": request.GET.get("client")}),
        start,
        title="Correct the client",
        button="Withdraw, and issue afresh",
        done="",
        template="reports/correct_client.html",
        project=project,
        certificates=project.current_certificates(),
        crumbs=project.crumbs,
    )
