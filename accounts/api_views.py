"""API routes for tokens, clients and staff."""

from typing import Any

from axes.utils import reset as clear_failures
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, permissions, serializers, throttling, views, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import api, services
from accounts.api_requests import JSONParser, TokenAuthentication
from accounts.models import ApiToken, Client, User
from accounts.sign_in import check_credentials


class Credentials(serializers.Serializer[Any]):
    username = serializers.CharField(max_length=150)
    password = serializers.CharField(trim_whitespace=False, write_only=True)
    code = serializers.CharField(default="", allow_blank=True, help_text="From the authenticator app, if it is on.")
    name = serializers.CharField(default="API", max_length=100, help_text="Shown beside the token on the account page.")


class Token(serializers.Serializer[Any]):
    token = serializers.CharField()


class TokenView(views.APIView):
    authentication_classes = [TokenAuthentication]
    parser_classes = [JSONParser, parsers.FormParser, parsers.MultiPartParser]
    throttle_classes = [throttling.AnonRateThrottle]

    def get_permissions(self) -> list[permissions.BasePermission]:
        return [] if self.request.method == "POST" else [permissions.IsAuthenticated()]

    @extend_schema(request=Credentials, responses=Token, auth=[])
    def post(self, request: Request) -> Response:
        """Exchange a username and password for a token, to send as `Authorization: Token …`."""
        values = api.valid(Credentials, request)
        name = values.pop("name")
        user = check_credentials(request._request, **values)
        clear_failures(username=user.username)
        return Response({"token": services.create_token(user, name)})

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        """Revoke the token that this request is sent with."""
        assert isinstance(request.auth, ApiToken)
        services.revoke_token(request.auth, by=api.user_of(request))
        return Response(status=204)


class ClientSerializer(serializers.ModelSerializer[Client]):
    class Meta:
        model = Client
        fields = ["id", "name"]


class Clients(viewsets.ReadOnlyModelViewSet[Client]):
    """The client companies, for a project's `client`."""

    queryset = Client.objects.all()
    serializer_class = ClientSerializer
    permission_classes = [api.IsStaff]


class AssigneeSerializer(serializers.ModelSerializer[User]):
    class Meta:
        model = User
        fields = ["id", "name"]


class Assignees(viewsets.ReadOnlyModelViewSet[User]):
    """The people to whom a test can be assigned."""

    queryset = User.objects.at_bench()
    serializer_class = AssigneeSerializer
    permission_classes = [api.IsStaff]
