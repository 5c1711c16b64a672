"""What pages share: a form around a service, a page of a list, a download."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme

from accounts.access import Request
from accounts.certified import ReasonNeeded, asking_why
from accounts.records import Stale

F = TypeVar("F", bound=forms.BaseForm)
T = TypeVar("T")
UUID_PATTERN = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"


def bind(form_class: type[F], request: HttpRequest, **arguments: Any) -> F:
    return form_class(*((request.POST, request.FILES) if request.method == "POST" else ()), **arguments)


def show_refusal(form: forms.BaseForm, refusal: ValidationError) -> None:
    """Put a service's messages at the form's fields, or above it where it has no such field."""
    if isinstance(refusal, Stale):
        data = form.data = form.data.copy()  # type: ignore[attr-defined]
        data["version"] = str(refusal.version)
        form.add_error(None, f"{refusal.message} What you typed is below: check the record, then send it again.")
        return
    by_field = refusal.message_dict if hasattr(refusal, "error_dict") else {NON_FIELD_ERRORS: refusal.messages}
    for field, texts in by_field.items():
        for text in texts:
            form.add_error(field if field in form.fields and not form[field].is_hidden else None, text)


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    save: Callable[..., Any],
    *,
    title: str,
    then: Any = None,
    done: str = "Saved.",
    template: str = "form.html",
    **context: Any,
) -> HttpResponse:
    """Call `save(**values)`, then go to `then`, or else to what it returned.

    If that would alter a certified fact, the form comes back first, showing what would differ and asking why.
    """
    if form.is_bound and form.is_valid():
        values = dict(form.cleaned_data)
        if "version" in values:
            values["seen_version"] = values.pop("version")
        reason = request.POST.get("certified_reason") or values.get("reason") or ""
        try:
            with asking_why(reason[:1000].replace("\x00", "")):
                saved = save(**values)
        except ReasonNeeded as question:
            context["certified_change"] = question
        except ValidationError as refusal:
            show_refusal(form, refusal)
        else:
            if done:
                messages.success(request, done)
            return saved if isinstance(saved, HttpResponse) else redirect(then or saved)
    return render(request, template, {"form": form, "title": title, **context})


def attempt(request: HttpRequest, act: Callable[[], Any], done: str = "") -> bool:
    """Run a button's service, and tell the user how it went."""
    try:
        act()
    except ValidationError as refusal:
        advice = " Look at it again." if isinstance(refusal, Stale) else ""
        messages.error(request, " ".join(refusal.messages) + advice)
        return False
    if done:
        messages.success(request, done)
    return True


def next_page(request: HttpRequest, otherwise: str) -> str:
    wanted = request.POST.get("next") or request.GET.get("next") or ""
    return wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None) else otherwise


def public_address(request: Request) -> str:
    """Where links on paper lead: the laboratory's setting, or else where this user reached it."""
    return (request.laboratory.public_url or request.build_absolute_uri("/")).rstrip("/")


def whole_number(text: str | None, otherwise: int = 0) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,9}", text) else otherwise


@dataclass
class Page(Generic[T]):
    rows: list[T]
    number: int
    has_next: bool


def paged(request: HttpRequest, rows: QuerySet[Any, T], size: int = 50) -> Page[T]:
    """No total is counted, so a page costs the same however long the list."""
    number = whole_number(request.GET.get("page")) or 1
    found = list(rows[(number - 1) * size : number * size + 1])
    return Page(found[:size], number, len(found) > size)


def safe_filename(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip("-.") or "download"


def download(content: bytes | memoryview | str, name: str, content_type: str, *, inline: bool = False) -> HttpResponse:
    disposition = content_disposition_header(not inline, safe_filename(name)) or ""
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def capped_count(rows: QuerySet[Any]) -> str:
    """Counting stops at 100, so that it costs the same however long the list."""
    count = rows.order_by().values("pk")[:100].count()
    return str(count) if count < 100 else "99+"


def chosen(request: HttpRequest, name: str, rows: QuerySet[Any, T]) -> list[T]:
    """The rows whose boxes were ticked."""
    ids = [value for value in request.POST.getlist(name) if re.fullmatch(UUID_PATTERN, value)]
    return list(rows.filter(pk__in=ids))
