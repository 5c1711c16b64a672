"""The manager's pages for users and clients."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts import audit, mail, services
from accounts.access import Request, manager
from accounts.forms import ClientForm, NewUserForm, UserForm
from accounts.models import Client, User
from accounts.pages import attempt, bind, form_page, next_page, paged, public_address


@manager
def users(request: Request) -> HttpResponse:
    people = User.objects.select_related("client").order_by("-is_active", "name")
    return render(request, "accounts/users.html", {"page": paged(request, people, 100)})


@manager
def user_new(request: Request) -> HttpResponse:
    def save(**values: Any) -> HttpResponse | str:
        user = services.save_user(None, by=request.user, **values)
        return "users" if values["password"] else _invitation(request, user)

    form = bind(NewUserForm, request, initial={"client": request.GET.get("client")})
    return form_page(
        request, form, save, title="New user", done="The user is added.", template="accounts/settings_form.html"
    )


@manager
def user_edit(request: Request, pk: UUID) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return form_page(
        request,
        bind(UserForm, request, instance=person),
        partial(services.save_user, person, by=request.user),
        title=person.name,
        then="users",
        template="accounts/user.html",
        person=person,
        has_authenticator=services.authenticator(person) is not None,
    )


@audit.audited()
def _invitation(request: Request, person: User) -> HttpResponse:
    site = public_address(request)
    audit.record("password link made", person, by=request.user)
    if mail.queue_password_link(request.laboratory, person, site):
        messages.success(request, f"The link is being e-mailed to {person.email}.")
    return render(request, "accounts/invitation.html", {"person": person, "link": site + mail.password_path(person)})


@manager
@require_POST
def user_access(request: Request, pk: UUID) -> HttpResponse:
    person = get_object_or_404(User, pk=pk, is_active=True)
    if "unlock" in request.POST:
        attempt(request, lambda: services.unlock(person, by=request.user), "They may try to sign in again.")
    elif "authenticator" in request.POST:
        attempt(request, lambda: services.turn_off_authenticator(person, by=request.user), "The authenticator is off.")
    else:
        return _invitation(request, person)
    return redirect("user_edit", pk)


@manager
def clients(request: Request) -> HttpResponse:
    companies = Client.objects.annotate(user_count=Count("users")).order_by("name")
    return render(request, "accounts/clients.html", {"page": paged(request, companies, 100)})


@manager
def client_edit(request: Request, pk: UUID | None = None) -> HttpResponse:
    client = get_object_or_404(Client, pk=pk) if pk else None
    return form_page(
        request,
        bind(ClientForm, request, instance=client),
        partial(services.save_client, client, by=request.user),
        title=client.name if client else "New client",
        then=next_page(request, reverse("clients")),
        template="accounts/settings_form.html",
    )
