"""Who may open a page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse

from accounts.models import STAFF, Laboratory, Role, User

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """A request that has passed `requires`."""

    user: User
    laboratory: Laboratory


def wants_json(request: HttpRequest) -> bool:
    return request.headers.get("Accept") == "application/json" or request.path.startswith("/api/")


def requires(*roles: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            user = request.user
            if not user.is_authenticated:
                if wants_json(request):
                    return JsonResponse({"message": "You have been signed out."}, status=401)
                return redirect_to_login(request.get_full_path())
            if user.has_role(*roles):
                return view(request, *args, **kwargs)
            if not user.is_lab_staff:
                raise Http404  # an outsider learns nothing, not even that the page exists
            raise PermissionDenied(f"This page needs the role of {' or '.join(roles)}.")

        return guarded

    return decorate


signed_in = requires(*Role)
staff = requires(*STAFF)
bench = requires(Role.TECHNICIAN, Role.ENGINEER)
engineer = requires(Role.ENGINEER)
manager = requires(Role.MANAGER)
senior = requires(Role.ENGINEER, Role.MANAGER)
