from django.urls import path

from reports.views import boreholes

urlpatterns = [
    path("projects/<uuid:pk>/boreholes/", boreholes.boreholes, name="boreholes"),
    path("boreholes/<uuid:pk>/", boreholes.borehole, name="borehole"),
    path("boreholes/<uuid:pk>/log.<slug:extension>", boreholes.borehole, name="borehole_log"),
]
