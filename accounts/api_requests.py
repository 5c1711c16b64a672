"""Reading an API request: its token and its JSON. Apart from `api`, as REST framework loads these while it starts."""

from typing import Any

from django.utils import timezone
from rest_framework import authentication, exceptions, parsers

from accounts.models import ApiToken, User


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        live = ApiToken.objects.filter(revoked_at=None, user__is_active=True).select_related("user")
        if (token := live.filter(key_sha256=ApiToken.digest(key)).first()) is None:
            raise exceptions.AuthenticationFailed("This token is wrong or has been revoked.")
        if token.last_used_on != timezone.localdate():
            live.filter(pk=token.pk).update(last_used_on=timezone.localdate())
        return token.user, token


class JSONParser(parsers.JSONParser):
    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            return super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError("This JSON is nested too deeply.") from None
