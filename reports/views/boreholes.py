"""A project's boreholes, and each one's log."""

from uuid import UUID

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import Request, staff
from accounts.pages import paged
from reports import overview
from reports.overview import Site
from reports.views.charts import chart_file
from samples.models import Borehole
from samples.views import get_project


@staff
def boreholes(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    counted = project.boreholes.annotate(sample_count=Count("samples", filter=Q(samples__is_cancelled=False)))
    listed = sorted(counted, key=lambda one: overview.natural(one.name))
    context = {"project": project, "boreholes": listed, "plan": Site(project, [], []).chart("plan")}
    return render(request, "reports/boreholes.html", context)


@staff
def borehole(request: Request, pk: UUID, extension: str = "") -> HttpResponse:
    found = get_object_or_404(Borehole.with_merged.visible_to(request.user).select_related("project"), pk=pk)
    if found.merged_into:
        messages.info(request, f"{found.name} has been merged into {found.merged_into.name}.")
        return redirect(found.merged_into)
    site = Site.as_it_stands(found.project, found)
    site.links = not extension
    if extension:
        return chart_file(site.describe_log(found), f"{found.project.code} {found.name} log", extension)
    samples = found.samples.select_related("summary", "project").order_by("depth_top_m", "number")
    context = {"borehole": found, "log": site.log(found), "page": paged(request, samples, 100)}
    return render(request, "reports/borehole.html", context)
