"""Setting up materials and lots, and dealing with a failed place."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts import jobs
from accounts.access import Request, bench, engineer, senior
from accounts.fields import ReasonForm
from accounts.pages import bind, form_page
from samples.models import Material, Project
from samples.views import get_project
from tests_app.earthworks_forms import LotForm, MaterialForm, RerollForm
from tests_app.models import Lot
from tests_app.services import failures, in_bulk, lots, materials, orders
from tests_app.views.worksheet import get_test


def _page(project: Project) -> dict[str, Any]:
    address = reverse("earthworks", args=[project.pk])
    return {"then": address, "crumbs": [*project.crumbs, ("Earthworks", address)]}


@senior
def material_new(request: Request, pk: UUID) -> HttpResponse:
    return _material_page(request, get_project(request, pk), None)


@senior
def material_edit(request: Request, pk: UUID) -> HttpResponse:
    material = get_object_or_404(Material.objects.visible_to(request.user), pk=pk)
    return _material_page(request, material.project, material)


def _material_page(request: Request, project: Project, material: Material | None) -> HttpResponse:
    initial = {"reference": orders.reference_of(material.pk)} if material else {}
    return form_page(
        request,
        bind(MaterialForm, request, instance=material, project=project, initial=initial),
        partial(materials.save_with_reference, material, by=request.user, project=project),
        title=material.name if material else "New material",
        intro="Its limits are set on the Specification tab.",
        **_page(project),
    )


@senior
def lot_new(request: Request, pk: UUID) -> HttpResponse:
    return _lot_page(request, get_project(request, pk), None)


@senior
def lot_edit(request: Request, pk: UUID) -> HttpResponse:
    lot = get_object_or_404(Lot.objects.visible_to(request.user), pk=pk)
    return _lot_page(request, lot.material.project, lot)


def _lot_page(request: Request, project: Project, lot: Lot | None) -> HttpResponse:
    initial = {} if lot else {"material": request.GET.get("material")}
    return form_page(
        request,
        bind(LotForm, request, instance=lot, project=project, initial=initial),
        partial(lots.save_lot, lot, by=request.user),
        title=str(lot) if lot else "New lot",
        intro="Every field test of this material and layer within the stretch belongs to the lot, and is certified "
        "with it. Where two lots meet, a test belongs to the one that starts there.",
        wide=True,
        **_page(project),
    )


@bench
def reroll(request: Request, pk: UUID) -> HttpResponse:
    test = get_test(request, pk)
    return form_page(
        request,
        bind(RerollForm, request, initial={"version": test.version}),
        partial(failures.reroll, test, by=request.user),
        title=f"Test again after re-rolling: {test.sample.place}",
        intro="You get a clean sheet for the same place. Both results stay on its certificate, and the later decides.",
        button="Open a new sheet",
        done="",
        crumbs=test.sample.crumbs,
    )


@engineer
def close_failure(request: Request, pk: UUID) -> HttpResponse:
    test = get_test(request, pk)
    return form_page(
        request,
        bind(ReasonForm, request, initial={"version": test.version}),
        partial(failures.close, test, by=request.user),
        title=f"Close the failure at {test.sample.place}",
        intro="For a place that will not be tested again, such as one that was dug out. It leaves the list of open "
        "failures, and is still a Fail on every document.",
        button="Close it",
        done="The failure is closed.",
        **_page(test.sample.project),
    )


@engineer
@require_POST
def recalculate_flagged(request: Request, pk: UUID) -> HttpResponse:
    source = get_test(request, pk)
    title = f"Recalculating the tests that use {source}"
    return redirect(jobs.start(in_bulk.recalculation_job, title, by=request.user, source=str(source.pk)))
