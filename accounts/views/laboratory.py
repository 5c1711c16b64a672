"""The manager's settings pages."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from accounts import forms, services
from accounts.access import Request, manager, senior, signed_in
from accounts.document_forms import DocumentSettingsForm, EditionsForm
from accounts.fields import RecordForm
from accounts.mail import queue_mail
from accounts.models import AuditEntry, Image, Mail
from accounts.pages import bind, form_page, paged


def _settings_page(request: Request, form_class: type[RecordForm], title: str, **context: Any) -> HttpResponse:
    form = bind(form_class, request, instance=request.laboratory)
    save = partial(services.change_laboratory, by=request.user)
    context.setdefault("template", "accounts/settings_form.html")
    return form_page(request, form, save, title=title, then=request.path, **context)


@manager
def details(request: Request) -> HttpResponse:
    return _settings_page(request, forms.LaboratoryForm, "Laboratory", picture=request.laboratory.logo_id)


@manager
def calculation(request: Request) -> HttpResponse:
    intro = (
        "Books and laboratories differ on these. A change recalculates unapproved tests, and the indices and classes "
        "of every sample. Approved results and issued certificates stay as they are."
    )
    return _settings_page(request, forms.CalculationForm, "Calculation", intro=intro)


@manager
def certificates(request: Request) -> HttpResponse:
    mark = request.laboratory.accreditation_mark_id
    return _settings_page(request, forms.CertificateSettingsForm, "Numbers and accreditation", picture=mark)


@manager
def documents(request: Request) -> HttpResponse:
    intro = "These hold for what is printed from now on. Issued certificates stay as they are, and stay valid."
    return _settings_page(request, DocumentSettingsForm, "Documents", intro=intro, picture=request.laboratory.stamp_id)


@manager
def editions(request: Request) -> HttpResponse:
    return _settings_page(request, EditionsForm, "Editions of the standards", template="accounts/editions.html")


@manager
def mail(request: Request) -> HttpResponse:
    outbox = paged(request, Mail.objects.order_by("-created_at"), 20)
    return _settings_page(request, forms.MailSettingsForm, "E-mail", template="accounts/mail.html", page=outbox)


@manager
@require_POST
def send_mail(request: Request) -> HttpResponse:
    laboratory = request.laboratory
    if "test" in request.POST:
        queue_mail(
            laboratory, request.user.email or laboratory.mail_from, "SoilBench can send e-mail", "This is a test."
        )
    Mail.objects.filter(sent_at=None).update(next_try_at=timezone.now())
    messages.success(request, "Sending. Reload this page in a moment to see how it went.")
    return redirect("mail_settings")


@senior
def audit_trail(request: Request) -> HttpResponse:
    return render(request, "accounts/audit.html", {"page": paged(request, AuditEntry.objects.order_by("-number"))})


@signed_in
def image(request: Request, pk: UUID) -> HttpResponse:
    """The logo for any user, mark and stamp for staff, a signature for its owner. Photographs have another route."""
    laboratory, user = request.laboratory, request.user
    for_staff = (laboratory.accreditation_mark_id, laboratory.stamp_id) if user.is_lab_staff else ()
    if pk not in (laboratory.logo_id, user.signature_id, *for_staff):
        raise Http404
    found = get_object_or_404(Image, pk=pk)
    return HttpResponse(found.content, content_type=found.content_type)
