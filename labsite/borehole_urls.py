"""The borehole pages, which three apps serve between them."""

from django.urls import path

from exchange.ground import views as files
from reports.views import boreholes
from samples.ground import views as records

urlpatterns = [
    path("projects/<uuid:pk>/boreholes/", boreholes.boreholes, name="boreholes"),
    path("projects/<uuid:pk>/boreholes.xlsx", files.workbook, name="borehole_workbook"),
    path("projects/<uuid:pk>/section/", boreholes.section, name="section"),
    path("projects/<uuid:pk>/section.<slug:extension>", boreholes.section, name="section_file"),
    path("boreholes/<uuid:pk>/", boreholes.borehole, name="borehole"),
    path("boreholes/<uuid:pk>/log.<slug:extension>", boreholes.borehole, name="borehole_log"),
    path("boreholes/<uuid:pk>/record/", records.record_edit, name="borehole_record"),
    path("boreholes/<uuid:pk>/history/", records.history, name="borehole_history"),
]
