"""What every API route shares: roles, paging and the shape of errors."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model
from django.http import Http404
from django_filters.rest_framework import FilterSet, UUIDFilter
from drf_spectacular.authentication import TokenScheme
from rest_framework import exceptions, negotiation, pagination, permissions, serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import User
from accounts.records import Stale
from soilcalc.errors import Refusal, join_path


class _TokenScheme(TokenScheme):
    target_class = f"{__name__}.TokenAuthentication"


class IsStaff(permissions.BasePermission):
    message = "This is for the laboratory's staff."

    def has_permission(self, request: Request, view: views.APIView) -> bool:
        return isinstance(request.user, User) and request.user.is_lab_staff


class StaffWrites(IsStaff):
    """Any user may read what their queryset holds. The services check the role of staff who write."""

    def has_permission(self, request: Request, view: views.APIView) -> bool:
        reads = request.method in permissions.SAFE_METHODS and request.user.is_authenticated
        return reads or super().has_permission(request, view)


class AnyAccept(negotiation.DefaultContentNegotiation):
    """A caller who asks for a file still gets errors, as JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> tuple[Any, str]:
        return renderers[0], renderers[0].media_type


class Pages(pagination.PageNumberPagination):
    page_size, page_size_query_param, max_page_size = 100, "page_size", 500


def filters(model: type[Model], *fields: str, **ids: str) -> type[FilterSet]:
    """Filters on plain fields, and on ids. An id is not looked up, so that no answer tells whether it exists."""
    by_id = {name: UUIDFilter(field_name=path) for name, path in ids.items()}
    meta = type("Meta", (), {"model": model, "fields": list(fields)})
    return type(f"{model.__name__}Filters", (FilterSet,), {"Meta": meta, **by_id})


def related(queryset: Any, **options: Any) -> serializers.PrimaryKeyRelatedField[Any]:
    return serializers.PrimaryKeyRelatedField(queryset=queryset, pk_field=serializers.UUIDField(), **options)


class Strict(serializers.Serializer[Any]):
    """A misspelt key is an error, not a value quietly lost."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := sorted(data.keys() - self.fields.keys())):
            raise serializers.ValidationError({key: ["Unknown key."] for key in unknown})
        return super().to_internal_value(data)


class Versioned(Strict):
    version = serializers.IntegerField(help_text="The version that you last read. A later one is answered with 409.")


class Reasoned(Versioned):
    reason = serializers.CharField(max_length=1000)


def user_of(request: Request) -> User:
    assert isinstance(request.user, User)
    return request.user


def valid(serializer_class: Any, request: Request, **options: Any) -> dict[str, Any]:
    """The request's values, with `version` under the name that services know it by."""
    serializer = serializer_class(data=request.data, context={"request": request}, **options)
    serializer.is_valid(raise_exception=True)
    values = dict(serializer.validated_data)
    if "version" in values:
        values["seen_version"] = values.pop("version")
    return values


def valid_change(serializer_class: Any, request: Request) -> dict[str, Any]:
    values = valid(serializer_class, request, partial=True)
    if "seen_version" not in values:
        raise ValidationError({"version": "Send the version that you last read."})
    return values


def _messages(detail: Any, path: str = "") -> Iterator[dict[str, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            general = key in (NON_FIELD_ERRORS, "non_field_errors", "detail")
            yield from _messages(inner, path if general else join_path(path, key))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _messages(inner, path)
    else:
        yield {"field": path, "message": str(detail)}


def explain(error: Exception, context: Any) -> Response | None:
    """Every refusal is `{"errors": [{"field", "message"}]}`, as from `calculate`."""
    if isinstance(error, Refusal):
        return Response(error.as_json(), 400)
    if isinstance(error, Stale):
        return Response({"errors": list(_messages({"version": error.messages})), "version": error.version}, 409)
    if isinstance(error, ValidationError):
        detail = error.message_dict if hasattr(error, "error_dict") else error.messages
        return Response({"errors": list(_messages(detail))}, 400)
    response = views.exception_handler(exceptions.NotFound() if isinstance(error, Http404) else error, context)
    if response is not None:
        response.data = {"errors": list(_messages(response.data))}
    return response
