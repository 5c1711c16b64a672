"""Error pages, and their JSON twins."""

import logging

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from accounts.access import wants_json

log = logging.getLogger(__name__)


def problem(request: HttpRequest, status: int, title: str, advice: str) -> HttpResponse:
    """Drawn without the database, which may be what failed."""
    if wants_json(request):
        message = f"{title}. {advice}"
        return JsonResponse({"message": message, "errors": [{"field": "", "message": message}]}, status=status)
    return HttpResponse(render_to_string("problem.html", {"title": title, "advice": advice}), status=status)


def bad_request(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        advice = "Use its usual address, or ask whoever runs the server to add this name to SOILBENCH_HOSTS."
        return problem(request, 400, "SoilBench does not answer to this name", advice)
    return problem(request, 400, "This request was not understood", "Check the address, and try again.")


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return problem(request, 403, "This is not open to you", str(exception or "") or "Ask the laboratory's manager.")


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return problem(request, 404, "There is no such page", "Check the address, or start again from the first page.")


def server_error(request: HttpRequest) -> HttpResponse:
    return problem(request, 500, "Something went wrong", "The fault is in the server's log. Go back and try again.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    if reason.startswith("Origin checking failed"):
        advice = "Nothing was changed. If SoilBench is behind a proxy, that must pass on its name, port and scheme."
        return problem(request, 403, "This form came from another address", advice)
    return problem(request, 403, "This form has expired", "Go back, reload the page and send it again.")


def unavailable(request: HttpRequest, error: Exception) -> HttpResponse:
    log.error("The database did not answer %s: %s", request.path, error)
    advice = "It may be busy, restarting or out of disk space. Try again shortly."
    return problem(request, 503, "The database did not answer", advice)
