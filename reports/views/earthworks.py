"""A project's Earthworks tab."""

from decimal import Decimal
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.access import Request, staff
from accounts.models import Role
from reports import earthworks
from reports.views.charts import chart_file
from samples.models import Material, Project, Sample
from samples.views import get_project
from soilcalc.chainage import parse_chainage
from soilcalc.charts.earthworks import WAITING
from soilcalc.charts.inline import as_svg
from soilcalc.conformity import Requirement, field_results
from soilcalc.errors import Json
from soilcalc.units import convert
from tests_app.forms import reference_name
from tests_app.services import failures, orders

_NO_MATERIAL = "other"


def _window(request: Request, project: Project) -> earthworks.Window:
    unit = project.unit_system.length_unit

    def chainage_m(name: str) -> Decimal | None:
        try:
            return convert(parse_chainage(request.GET[name], unit), unit, "m") if request.GET.get(name) else None
        except ValueError as error:
            messages.error(request, str(error))
            return None

    return chainage_m("from"), chainage_m("to")


def _materials(project: Project) -> dict[str, Material | None]:
    by_name: dict[str, Material | None] = {str(one.pk): one for one in project.materials.order_by("created_at")}
    return by_name | {_NO_MATERIAL: None}


@staff
def overview(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    window = _window(request, project)
    requirements = project.all_requirements()
    layers = []
    for name, material in _materials(project).items():
        standing = earthworks.standing(project, material, window, request.laboratory)
        if material or standing.places or standing.counts.keys() - {WAITING}:
            layers.append(_layer(standing, name, requirements))
    context = {
        "project": project,
        "layers": layers,
        "failures": failures.open_failures(request.laboratory, project),
        "is_senior": request.user.has_role(Role.ENGINEER, Role.MANAGER),
    }
    return render(request, "reports/earthworks.html", context)


def _layer(standing: earthworks.Standing, name: str, requirements: list[Requirement]) -> Json:
    material = standing.material
    own = Sample(material=material).requirements(requirements)
    reference = orders.reference_of(material.pk) if material else None
    return {
        "name": standing.name,
        "material": material,
        "limits": "; ".join(f"{one.label} {one.wording}" for one in own if one.quantity in field_results()),
        "reference": reference,
        "reference_name": reference and reference_name(reference),
        "tally": standing.tally,
        "lots": standing.lots,
        "svg": as_svg(standing.chart()),
        "chart_url": reverse("earthworks", args=[standing.project.pk]) + name,
    }


@staff
def chart(request: Request, pk: UUID, name: str, extension: str) -> HttpResponse:
    project = get_project(request, pk)
    materials = _materials(project)
    if name not in materials:
        raise Http404
    standing = earthworks.standing(project, materials[name], _window(request, project), request.laboratory)
    return chart_file(standing.chart(), f"{project.code} {standing.name}", extension)
