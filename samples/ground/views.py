"""Entering a borehole's record, and its history."""

from functools import partial
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import Request, staff
from accounts.models import AuditEntry
from accounts.pages import bind, form_page, paged
from samples.ground.forms import RecordForm
from samples.ground.models import BoreholeRecord
from samples.ground.services import faults_of, save_record
from samples.ground.tables import MOST_ROWS, penetration_unit
from samples.models import Borehole
from soilcalc.ground.soils import LEGENDS

_METHODS = ("Auger boring", "Shell and auger", "Wash boring", "Rotary drilling", "Rotary cored", "Dug by hand")


def _get_borehole(request: Request, pk: UUID) -> Borehole:
    return get_object_or_404(Borehole.objects.visible_to(request.user).select_related("project", "record"), pk=pk)


def _crumbs(borehole: Borehole) -> list[tuple[object, str]]:
    return [*borehole.project.crumbs, (borehole.name, borehole.get_absolute_url())]


@staff
def record_edit(request: Request, pk: UUID) -> HttpResponse:
    borehole = _get_borehole(request, pk)
    record, project = BoreholeRecord.of(borehole), borehole.project
    form = bind(RecordForm, request, record=record, project=project, day_first=request.laboratory.day_first)
    return form_page(
        request,
        form,
        partial(save_record, borehole, by=request.user),
        title=f"Record of {borehole.name}",
        then=borehole,
        template="samples/borehole_record.html",
        crumbs=_crumbs(borehole),
        faults=[] if form.is_bound else faults_of(record.ground, project),
        is_in_inches=penetration_unit(form.shown_in) == "in",
        most_rows=MOST_ROWS + 1,
        lists={"methods": _METHODS, "legends": LEGENDS, "tips": ("spoon", "cone"), "answers": ("yes",)},
    )


@staff
def history(request: Request, pk: UUID) -> HttpResponse:
    borehole = _get_borehole(request, pk)
    ids = [borehole.pk, *Borehole.with_merged.filter(merged_into=borehole).values_list("pk", flat=True)]
    page = paged(request, AuditEntry.objects.filter(subject_id__in=list(map(str, ids))).order_by("-number"))
    context = {"title": f"History of {borehole.name}", "crumbs": _crumbs(borehole), "page": page}
    return render(request, "samples/borehole_history.html", context)
