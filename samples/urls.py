from django.urls import path

from samples import views

urlpatterns = [
    path("projects/", views.projects, name="projects"),
    path("projects/new/", views.project_edit, name="project_new"),
    path("projects/<uuid:pk>/edit/", views.project_edit, name="project_edit"),
    path("projects/<uuid:pk>/specification/", views.specification, name="specification"),
    path("projects/<uuid:pk>/specification/copy/", views.specification_copy, name="specification_copy"),
    path("projects/<uuid:pk>/boreholes/new/", views.borehole_new, name="borehole_new"),
    path("projects/<uuid:pk>/register/", views.register, name="register"),
    path("limits/<uuid:pk>/remove/", views.limit_remove, name="limit_remove"),
    path("boreholes/<uuid:pk>/edit/", views.borehole_edit, name="borehole_edit"),
    path("samples/<uuid:pk>/edit/", views.sample_edit, name="sample_edit"),
    path("samples/<uuid:pk>/photographs/new/", views.photograph_new, name="photograph_new"),
    path("photographs/<uuid:pk>/", views.photograph, name="photograph"),
]
