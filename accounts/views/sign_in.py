"""Setting up, signing in, and forgotten passwords."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from accounts import mail, services
from accounts.access import Request
from accounts.forms import ResetForm, SetupForm, SignInForm
from accounts.models import Mail, User
from accounts.pages import bind, form_page, next_page
from accounts.sign_in import LOCKED_OUT, check_credentials
from accounts.views.errors import problem

DEMO_USERS = ("technician", "engineer", "manager", "client", "client2")


def _start_session(request: Request, user: User) -> str:
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    request.session.set_expiry(60 * request.laboratory.idle_minutes)
    return next_page(request, reverse("home"))


def _is_demo(request: Request) -> bool:
    return bool(settings.ONE_CLICK_SIGN_IN and request.laboratory.is_demo)


@sensitive_post_parameters()
def sign_in(request: Request) -> HttpResponse:
    if services.needs_setup():
        return redirect("setup")
    return form_page(
        request,
        bind(SignInForm, request),
        lambda **typed: _start_session(request, check_credentials(request, **typed)),
        title="Sign in",
        button="Sign in",
        done="",
        template="accounts/sign_in.html",
        demo_users=sorted(
            User.objects.filter(username__in=DEMO_USERS), key=lambda user: DEMO_USERS.index(user.username)
        )
        if _is_demo(request)
        else (),
    )


@require_POST
def demo_sign_in(request: Request) -> HttpResponse:
    if not _is_demo(request) or request.POST.get("username") not in DEMO_USERS:
        raise Http404
    user = get_object_or_404(User, username=request.POST["username"], is_active=True)
    return redirect("login" if services.authenticator(user) else _start_session(request, user))


def locked_out(request: HttpRequest, *details: object) -> HttpResponse:
    return problem(request, 429, "Signing in is paused", LOCKED_OUT)


@sensitive_post_parameters()
def setup(request: Request) -> HttpResponse:
    if not services.needs_setup():
        return redirect("login")
    if not constant_time_compare(request.GET.get("key", ""), services.setup_key()):
        return render(request, "accounts/setup_needed.html", status=403 if request.method == "POST" else 200)

    def save(manager_name: str, password: str, seen_version: int, **values: Any) -> str:
        manager = {name: values.pop(name) for name in ("username", "is_technician", "is_engineer")}
        _start_session(request, services.set_up(values, manager | {"name": manager_name}, password))
        return "home"

    return form_page(
        request,
        bind(SetupForm, request, initial={"name": ""}),
        save,
        title="Set up your laboratory",
        intro="You will be its manager. All of this can be changed later.",
        button="Set up",
        done="Your laboratory is ready.",
    )


def password_reset(request: Request) -> HttpResponse:
    laboratory = request.laboratory
    if not (laboratory.smtp_host and laboratory.public_url):  # a link built from the request could be forged
        return render(request, "accounts/ask_manager.html")

    def send(email: str) -> None:
        recent = Mail.objects.filter(created_at__gt=timezone.now() - timedelta(minutes=5))
        for user in User.objects.filter(email__iexact=email, is_active=True):
            if not recent.filter(about=user.pk).exists():
                mail.queue_password_link(laboratory, user, laboratory.public_url)

    done = "If that address belongs to a user, a link is on its way."
    form = bind(ResetForm, request)
    return form_page(request, form, send, title="Forgotten password", button="Send me a link", done=done, then="login")


class ChoosePassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/choose_password.html"

    def get_user(self, uidb64: str) -> User | None:
        user = super().get_user(uidb64)
        return user if isinstance(user, User) and user.is_active else None

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text = "At least 10 characters."
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        services.set_password(form.user, form.cleaned_data["new_password1"], by=form.user)
        del self.request.session[auth_views.INTERNAL_RESET_SESSION_TOKEN]
        messages.success(self.request, f"Your password is set. Sign in as {form.user.username}.")
        return redirect("login")
