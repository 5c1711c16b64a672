"""The manager's page on the seal: its key, and its time-stamps."""

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect

from accounts.access import Request, manager
from accounts.models import Laboratory
from accounts.pages import attempt, bind, form_page, show_refusal
from reports import seal
from reports.forms import SealForm


class _AuthorityForm(forms.ModelForm[Laboratory]):
    class Meta:
        model = Laboratory
        fields = ["time_stamp_url"]


def _name_authority(request: Request, form: _AuthorityForm) -> bool:
    if not form.is_valid():
        return False
    url = form.cleaned_data["time_stamp_url"]
    try:
        seal.name_authority(url, by=request.user)
    except ValidationError as refusal:
        show_refusal(form, refusal)
        return False
    done = "The authority answered. New seals carry its time-stamp." if url else "New seals carry no time-stamp."
    messages.success(request, done)
    return True


@manager
def seal_settings(request: Request) -> HttpResponse:
    if "renew" in request.POST:
        attempt(
            request, lambda: seal.make_key(request.laboratory, by=request.user), "A new key now seals certificates."
        )
        return redirect("seal")
    is_of_authority = "time_stamp_url" in request.POST
    stored = {"time_stamp_url": request.laboratory.time_stamp_url}
    authority_form = _AuthorityForm(request.POST if is_of_authority else None, initial=stored)
    if _name_authority(request, authority_form):
        return redirect("seal")
    return form_page(
        request,
        SealForm() if is_of_authority else bind(SealForm, request),
        lambda file, password: seal.install_key(file, password, by=request.user),
        title="Seal",
        then="seal",
        button="Use this key",
        done="This key now seals certificates.",
        template="reports/seal.html",
        key=seal.current_key(request.laboratory),
        authority_form=authority_form,
    )
