from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

from accounts import api_views
from exchange import api as exchange_api
from labsite import api_reference, views
from reports import api as reports_api
from reports.logs import api as logs_api
from samples import api as samples_api
from tests_app import api as tests_api
from tests_app import earthworks_api

router = SimpleRouter(use_regex_path=False)
for prefix, routes in {
    "clients": api_views.Clients,
    "assignees": api_views.Assignees,
    "projects": reports_api.CertifiedProjects,
    "limits": samples_api.Limits,
    "boreholes": logs_api.LoggedBoreholes,
    "materials": earthworks_api.Materials,
    "lots": earthworks_api.Lots,
    "samples": tests_api.TestedSamples,
    "tests": tests_api.Tests,
    "equipment": tests_api.EquipmentRegister,
    "certificates": reports_api.Certificates,
    "imports": exchange_api.Imports,
    "exports": exchange_api.Exports,
}.items():
    router.register(prefix, routes, basename=f"api-{prefix}")

api = [
    path("", api_reference.reference, name="api_reference"),
    path("token/", api_views.TokenView.as_view(), name="token"),
    path("calculate/", tests_api.CalculateView.as_view(), name="calculate"),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    *router.urls,
]
urlpatterns = [
    *(path("", include(f"{app}.urls")) for app in ("accounts", "samples", "tests_app", "reports", "exchange")),
    path("", include("labsite.borehole_urls")),
    path("settings/backups/", views.backups, name="backups"),
    path("settings/serials/", views.move_serials, name="serials"),
    path("healthz", views.health, name="health"),
    path("favicon.ico", views.favicon, name="favicon"),
    path("api/v1/", include(api)),
]

handler400 = "accounts.views.errors.bad_request"
handler403 = "accounts.views.errors.forbidden"
handler404 = "accounts.views.errors.not_found"
handler500 = "accounts.views.errors.server_error"
