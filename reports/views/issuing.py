"""Previewing, issuing, amending and withdrawing."""

from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import Request, engineer
from accounts.fields import ReasonForm
from accounts.pages import bind, chosen, download, form_page
from reports import services
from reports.documents import paper
from reports.documents.draft import Draft
from reports.forms import AmendForm, IssueForm
from reports.models import Certificate
from reports.views.certificates import get_certificate
from samples.views import get_project, get_sample
from soilcalc.registry import all_methods
from tests_app.models import Stage, Status, TestRecord

Kind = Certificate.Kind


def _issue_page(
    request: Request, compose: Callable[[], Draft], back: Any, old: Certificate | None = None
) -> HttpResponse:
    try:
        draft = compose()
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect(back)
    is_sent = "preview" in request.POST or "issue" in request.POST
    if not old and "issue" not in request.POST and (existing := services.standing(draft)):
        messages.info(request, f"{existing.number} already covers this. To change it, issue a revision.")
        return redirect("amend", existing.pk)
    initial = {"seen": draft.digest, "remarks": old.remarks if old else ""}
    form = (AmendForm if old else IssueForm)(request.POST.copy() if is_sent else None, initial=initial)

    def save(seen: str, **values: Any) -> Certificate | HttpResponse:
        form.data["seen"] = draft.digest  # type: ignore[index]  # should this be refused, the page shows the new draft
        if "preview" in request.POST:
            pdf = services.preview(draft, by=request.user, replaces=old, **values)
            return download(pdf, "preview.pdf", "application/pdf", inline=True)
        values |= {"by": request.user, "site": request.build_absolute_uri("/"), "seen": seen}
        new = (
            services.amend(old, **values) if old else services.issue(draft.kind, draft.project, draft.samples, **values)
        )
        messages.success(request, f"{new.number} is issued.")
        return new

    left_out = (
        TestRecord.objects.filter(sample__in=draft.samples).exclude(stage=Stage.GONE).exclude(status=Status.APPROVED)
    )
    return form_page(
        request,
        form,
        save,
        title=f"Amend {old.number}" if old else f"Issue a {draft.kind.label.lower()}",
        done="",
        template="reports/issue.html",
        crumbs=(draft.samples[0] if draft.kind == Kind.SAMPLE else draft.project).crumbs,
        draft=draft,
        old=old,
        changes=old and paper.changes_between(paper.snapshot_of(old)["statements"], paper.stated(draft, old.remarks)),
        left_out=left_out.select_related("sample")[:20],
        is_accredited=draft.is_accredited(request.laboratory),
    )


@engineer
def issue_sample(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    return _issue_page(request, partial(services.compose, Kind.SAMPLE, sample.project, [sample]), sample)


@engineer
def issue_project(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    return _issue_page(request, partial(services.compose, Kind.PROJECT, project), project)


@engineer
def issue_field_density(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    if samples := chosen(request, "samples", project.samples.all()):
        return _issue_page(request, partial(services.compose, Kind.FIELD_DENSITY, project, samples), request.path)
    if request.method == "POST":
        messages.error(request, "Tick at least one location.")
    methods = [key for key, method in all_methods().items() if method.is_field_density]
    covered = Certificate.objects.filter(
        kind=Kind.FIELD_DENSITY, status=Certificate.State.CURRENT, samples=OuterRef("sample")
    )
    tests = TestRecord.objects.filter(
        ~Exists(covered), sample__project=project, method__in=methods, status=Status.APPROVED
    )
    context = {"project": project, "tests": tests.select_related("sample__borehole").order_by("sample__number")[:500]}
    return render(request, "reports/choose_locations.html", context)


@engineer
def amend(request: Request, pk: UUID) -> HttpResponse:
    old = get_certificate(request, pk)
    if not old.is_current and "issue" not in request.POST:
        messages.error(request, f"{old.number} is {old.status}, so it cannot be amended.")
        return redirect(old)
    return _issue_page(request, partial(services.recompose, old), old, old)


@engineer
def withdraw(request: Request, pk: UUID) -> HttpResponse:
    certificate = get_certificate(request, pk)
    return form_page(
        request,
        bind(ReasonForm, request, initial={"version": certificate.version}),
        partial(services.withdraw, certificate, by=request.user),
        title=f"Withdraw {certificate.number}",
        intro="The client and the public check page will show it as withdrawn, and why. This cannot be undone.",
        button="Withdraw",
        done="The certificate is withdrawn.",
        crumbs=[*certificate.project.crumbs, (certificate.number, certificate.get_absolute_url())],
    )
