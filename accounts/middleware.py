"""What every request passes through."""

import time
from collections.abc import Callable
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from accounts.models import Laboratory
from accounts.views.errors import problem, unavailable

Respond = Callable[[HttpRequest], HttpResponse]
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
LARGEST_REQUEST = 51 * 2**20


def guard_headers(respond: Respond) -> Respond:
    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if str(length).isdecimal() and int(length) > LARGEST_REQUEST:
            response = problem(request, 413, "This file is too large", "A file may be at most 50 MB.")
        elif "%00" in request.META.get("QUERY_STRING", ""):  # PostgreSQL can neither store nor search for one
            response = problem(request, 400, "This address is not valid", "It holds a null character.")
        else:
            response = respond(request)
        if response.get("Content-Type") != "application/pdf":  # the policy would shut out a browser's own viewer
            response["Content-Security-Policy"] = POLICY
        response.setdefault("Cache-Control", "private, no-store")  # bench tablets are shared
        return response

    return middleware


class LaboratoryMiddleware:
    """Applies the laboratory's time zone and idle time-out, and answers plainly when the database cannot."""

    def __init__(self, respond: Respond) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            laboratory = request.laboratory = Laboratory.current()  # type: ignore[attr-defined]
            _note_activity(request, laboratory)
        except (OperationalError, InterfaceError) as error:
            return unavailable(request, error)
        with timezone.override(laboratory.zone):
            return self.respond(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return unavailable(request, error) if isinstance(error, OperationalError | InterfaceError) else None


def _note_activity(request: HttpRequest, laboratory: Laboratory) -> None:
    now = int(time.time())
    if "_auth_user_id" in request.session and now - request.session.get("active_at", 0) >= 60:
        request.session["active_at"] = now  # once a minute, as each is a write
        request.session.set_expiry(60 * laboratory.idle_minutes)


def laboratory_context(request: HttpRequest) -> dict[str, Any]:
    return {"laboratory": getattr(request, "laboratory", None)}
