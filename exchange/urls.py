from django.urls import path

from exchange import logger_views, views

urlpatterns = [
    path("import/", views.upload, name="import"),
    path("import/<uuid:pk>/", views.preview, name="import_preview"),
    path("import/logger/<uuid:pk>/", logger_views.logger, name="import_logger"),
    path("import/templates/<slug:kind>.<slug:extension>", views.template, name="import_template"),
    path("projects/<uuid:pk>/export/", views.export, name="export"),
    path("exports/<uuid:pk>/", views.export_file, name="export_file"),
]
