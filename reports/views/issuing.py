"""Previewing, issuing, amending and withdrawing."""

from collections.abc import Sequence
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
from accounts.pages import bind, chosen, download, form_page, public_address, show_refusal
from reports import cautions, services
from reports.documents import paper
from reports.forms import AmendForm, IssueForm
from reports.models import Certificate
from reports.views.certificates import get_certificate
from samples.models import Project, Sample
from samples.views import get_project, get_sample
from soilcalc.registry import all_methods
from tests_app.models import Status, TestRecord

Kind = Certificate.Kind


def _issue_page(
    request: Request, kind: str, project: Project, samples: Sequence[Sample], old: Certificate | None = None
) -> HttpResponse:
    subject = samples[0] if kind == Kind.SAMPLE and samples else project
    is_sent = "preview" in request.POST or "issue" in request.POST
    form = (AmendForm if old else IssueForm)(
        request.POST if is_sent else None, initial={"remarks": old.remarks if old else ""}
    )
    if "issue" in request.POST and form.is_valid():
        values: dict[str, Any] = form.cleaned_data | {"by": request.user, "site": public_address(request)}
        try:
            new = services.amend(old, **values) if old else services.issue(kind, project, samples, **values)
        except ValidationError as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, f"{new.number} is issued.")
            return redirect(new)
    try:
        draft = services.compose(kind, project, samples)
        if not old and not is_sent and (existing := services.standing(draft)):
            messages.info(request, f"{existing.number} already covers this. To change it, issue a revision.")
            return redirect("amend", existing.pk)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect(old or subject)
    if "preview" in request.POST and form.is_valid():
        words = {name: text for name, text in form.cleaned_data.items() if name != "seen"}
        try:
            pdf = services.preview(draft, by=request.user, replaces=old, **words)
        except ValidationError as refusal:
            show_refusal(form, refusal)
        else:
            return download(pdf, "preview.pdf", "application/pdf", inline=True)
    unapproved = TestRecord.objects.filter(sample__in=draft.samples).current().exclude(status=Status.APPROVED)
    context = {
        "title": f"Amend {old.number}" if old else f"Issue a {draft.kind.label.lower()}",
        "form": form,
        "crumbs": subject.crumbs,
        "draft": draft,
        "old": old,
        "changes": paper.changes_since(old, draft, old.remarks) if old else [],
        "cautions": cautions.before_issue(draft, request.laboratory),
        "left_out": unapproved.select_related("sample")[:20],
        "is_accredited": draft.is_accredited(request.laboratory),
    }
    return render(request, "reports/issue.html", context)


@engineer
def issue_sample(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    return _issue_page(request, Kind.SAMPLE, sample.project, [sample])


@engineer
def issue_project(request: Request, pk: UUID) -> HttpResponse:
    return _issue_page(request, Kind.PROJECT, get_project(request, pk), [])


@engineer
def issue_field_density(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    if samples := chosen(request, "samples", project.samples.all()):
        return _issue_page(request, Kind.FIELD_DENSITY, project, samples)
    if request.method == "POST":
        messages.error(request, "Tick at least one location.")
    methods = [key for key, method in all_methods().items() if method.is_field_density]
    covered = Certificate.objects.filter(
        kind=Kind.FIELD_DENSITY, status=Certificate.State.CURRENT, samples=OuterRef("sample")
    )
    tests = TestRecord.objects.filter(
        ~Exists(covered), sample__project=project, method__in=methods, status=Status.APPROVED
    )
    context = {
        "project": project,
        "tests": tests.select_related("sample__borehole", "sample__project").order_by("sample__number")[:500],
        "density_unit": project.unit_system.converter().unit("g/cm³"),
    }
    return render(request, "reports/choose_locations.html", context)


@engineer
def amend(request: Request, pk: UUID) -> HttpResponse:
    old = get_certificate(request, pk)
    if not old.is_current and "issue" not in request.POST:
        messages.error(request, f"{old.number} is {old.status}, so it cannot be amended.")
        return redirect(old)
    return _issue_page(request, old.kind, old.project, list(old.samples.all()), old)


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
