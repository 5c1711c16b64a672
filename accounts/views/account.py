"""A user's own password, authenticator, signature and API tokens."""

import base64
from uuid import UUID

import segno
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_otp import verify_token
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import services
from accounts.access import Request, engineer, signed_in
from accounts.forms import CodeForm, SignatureForm, TokenForm
from accounts.pages import attempt, bind, form_page


def _crumbs() -> list[tuple[str, str]]:
    return [("My account", reverse("account"))]


@signed_in
def account(request: Request) -> HttpResponse:
    form, key = bind(TokenForm, request), ""
    if form.is_valid():
        form, key = TokenForm(), services.create_token(request.user, form.cleaned_data["name"])
    context = {
        "form": form,
        "key": key,
        "tokens": request.user.tokens.filter(revoked_at=None).order_by("-created_at"),
        "has_authenticator": services.authenticator(request.user) is not None,
    }
    return render(request, "accounts/account.html", context)


@signed_in
@require_POST
def revoke_token(request: Request, pk: UUID) -> HttpResponse:
    token = get_object_or_404(request.user.tokens, pk=pk, revoked_at=None)
    attempt(request, lambda: services.revoke_token(token, by=request.user), "The token is revoked.")
    return redirect("account")


@signed_in
def password_change(request: Request) -> HttpResponse:
    def save(new_password1: str, **others: str) -> None:
        services.set_password(request.user, new_password1, by=request.user)
        update_session_auth_hash(request, request.user)

    form = PasswordChangeForm(request.user, request.POST if request.method == "POST" else None)
    form.fields["new_password1"].help_text = "At least 10 characters. Changing it revokes your API tokens."
    return form_page(request, form, save, title="Change password", then="account", crumbs=_crumbs())


@engineer
def signature(request: Request) -> HttpResponse:
    def save(**values: object) -> None:
        if "signature" in values:
            services.set_signature(request.user, form.cleaned_data["signature"])

    form = bind(SignatureForm, request, instance=request.user)
    intro = "It is printed on the certificates that you issue."
    picture = request.user.signature_id
    return form_page(
        request, form, save, title="Signature", intro=intro, then="account", crumbs=_crumbs(), picture=picture
    )


@signed_in
def authenticator(request: Request) -> HttpResponse:
    user = request.user
    device = services.authenticator(user) or TOTPDevice.objects.get_or_create(user=user, confirmed=False)[0]
    is_on = device.confirmed

    def save(code: str) -> None:
        if not (verified := verify_token(user, device.persistent_id, code.replace(" ", ""))):
            raise ValidationError({"code": "This code is wrong or has been used. Wait for the next one."})
        if is_on:
            services.turn_off_authenticator(user, by=user)
        else:
            services.turn_on_authenticator(verified, by=user)

    return form_page(
        request,
        bind(CodeForm, request),
        save,
        title="Authenticator app",
        template="accounts/authenticator.html",
        button="Turn it off" if is_on else "Turn it on",
        done=f"The authenticator is {'off' if is_on else 'on'}.",
        then="account",
        crumbs=_crumbs(),
        qr=None if is_on else segno.make(device.config_url).svg_data_uri(scale=4),
        secret=None if is_on else base64.b32encode(device.bin_key).decode(),
    )
