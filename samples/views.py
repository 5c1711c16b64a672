"""Pages for registering projects, boreholes and samples."""

import re
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any
from uuid import UUID, uuid4, uuid5

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, OuterRef, Q, Subquery
from django.forms import Form
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, senior, staff
from accounts.audit import audited
from accounts.models import Role
from accounts.pages import UUID_PATTERN, bind, form_page, paged, show_refusal, whole_number
from samples import choices, forms, services
from samples.models import Borehole, Limit, Material, Photograph, Project, Sample
from soilcalc.chainage import is_chainage, parse_chainage
from soilcalc.conformity import DECISION_RULE
from soilcalc.units import convert

MOST_GRID_ROWS = 500


def get_project(request: Request, pk: UUID) -> Project:
    return get_object_or_404(Project.objects.visible_to(request.user).select_related("client"), pk=pk)


def get_sample(request: Request, pk: UUID) -> Sample:
    return get_object_or_404(
        Sample.objects.visible_to(request.user).select_related("project__client", "borehole"), pk=pk
    )


@staff
def projects(request: Request) -> HttpResponse:
    found = Project.objects.visible_to(request.user).select_related("client").order_by("-created_at")
    if text := request.GET.get("q", "").strip():
        found = found.filter(Q(code__icontains=text) | Q(name__icontains=text) | Q(client__name__icontains=text))
    if re.fullmatch(UUID_PATTERN, client := request.GET.get("client", "")):
        found = found.filter(client=UUID(client))
    counts = Sample.objects.filter(project=OuterRef("pk")).values("project").annotate(count=Count("*")).values("count")
    return render(
        request, "samples/projects.html", {"page": paged(request, found.annotate(sample_count=Subquery(counts)), 20)}
    )


@staff
def project_edit(request: Request, pk: UUID | None = None) -> HttpResponse:
    project = get_project(request, pk) if pk else None
    initial = {} if project else {"standard": request.laboratory.default_standard}
    return form_page(
        request,
        bind(forms.ProjectForm, request, instance=project, initial=initial),
        partial(_save_project, request, project),
        title="Project details" if project else "New project",
        crumbs=project.crumbs if project else [("Projects", reverse("projects"))],
    )


def _save_project(request: Request, project: Project | None, **values: Any) -> Project | HttpResponse:
    """Once a company has been given certificates, another client is a correction with a step of its own."""
    if project is None or values["client"] == project.client or not project.current_certificates().exists():
        return services.save_project(project, by=request.user, **values)
    if not request.user.has_role(Role.ENGINEER):
        raise ValidationError({"client": f"{project.client} has certificates. An engineer can correct the client."})
    client = values.pop("client")
    if client is None:
        raise ValidationError({"client": "A project with certificates needs a client."})
    services.save_project(project, by=request.user, **values)
    messages.info(request, "The client is not changed until you confirm it here.")
    return redirect(f"{reverse('correct_client', args=[project.pk])}?client={client.pk}")


@senior
def specification(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    limits = list(project.limits.filter(is_active=True).order_by(*Limit.ORDER))
    return form_page(
        request,
        bind(forms.LimitForm, request, project=project, initial={"material": request.GET.get("material")}),
        partial(services.set_limit, project, by=request.user),
        title="Specification",
        template="samples/specification.html",
        then=request.path,
        project=project,
        limits=[limit for limit in limits if limit.material_id is None],
        materials=[_material_card(material, limits) for material in project.materials.order_by("created_at")],
        rule=DECISION_RULE,
    )


def _material_card(material: Material, limits: list[Limit]) -> dict[str, Any]:
    own = [limit for limit in limits if limit.material_id == material.pk]
    subjects = {limit.subject for limit in own}
    inherited = [limit for limit in limits if limit.material_id is None and not limit.is_covered_by(subjects)]
    return {"material": material, "limits": own, "inherited": inherited if material.inherits_limits else []}


@senior
def specification_copy(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    return form_page(
        request,
        bind(forms.CopyForm, request, project=project),
        partial(services.copy_specification, project, by=request.user),
        title="Copy a specification",
        intro="Its materials and limits are added to this project's, in place of any on the same result. "
        "Reference compaction tests are not copied.",
        then=reverse("specification", args=[pk]),
        button="Copy",
        done="The specification is copied.",
        crumbs=project.crumbs,
    )


@senior
@require_POST
def limit_remove(request: Request, pk: UUID) -> HttpResponse:
    limit = get_object_or_404(Limit, pk=pk, project__in=Project.objects.visible_to(request.user))
    return form_page(
        request,
        Form(request.POST),
        partial(services.remove_limit, limit, by=request.user),
        title=f"Remove the limit on {limit.requirement.label}",
        then=reverse("specification", args=[limit.project_id]),
        button="Remove",
        done="The limit is removed.",
        crumbs=limit.project.crumbs,
    )


@staff
def borehole_new(request: Request, pk: UUID) -> HttpResponse:
    return _borehole_page(request, get_project(request, pk), None)


@staff
def borehole_edit(request: Request, pk: UUID) -> HttpResponse:
    borehole = get_object_or_404(Borehole.objects.visible_to(request.user), pk=pk)
    return _borehole_page(request, borehole.project, borehole)


def _borehole_page(request: Request, project: Project, borehole: Borehole | None) -> HttpResponse:
    return form_page(
        request,
        bind(forms.BoreholeForm, request, instance=borehole, project=project),
        partial(services.save_borehole, borehole, by=request.user, project=project),
        title=borehole.name if borehole else "New borehole, pit, chainage, borrow area or stockpile",
        then=reverse("boreholes", args=[project.pk]),
        crumbs=project.crumbs,
    )


@staff
def register(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    posted = [whole_number(name.split(".")[1]) for name in request.POST if name.startswith("rows.")]
    data = request.POST if request.method == "POST" else None
    materials = list(project.materials.order_by("created_at"))
    day_first = request.laboratory.day_first
    rows = [
        forms.SampleRowForm(data, row=index, project=project, day_first=day_first, materials=materials)
        for index in range(min(max(posted, default=7) + 1, MOST_GRID_ROWS))
    ]
    token = request.POST.get("token") or uuid4().hex
    filled = [row for row in rows if data and row.has_changed()]
    if max(posted, default=0) >= MOST_GRID_ROWS:
        messages.error(request, f"The grid takes {MOST_GRID_ROWS} rows. Import a longer register as a spreadsheet.")
    elif data and not filled:
        messages.error(request, "Fill in at least one row.")
    elif filled and all([row.is_valid() for row in filled]):  # noqa: C419 - every row is to show its errors
        try:
            samples, repeated = _register(request, project, filled, token)
        except services.RowErrors as errors:
            for index, by_field in errors.by_row.items():
                show_refusal(filled[index], ValidationError(by_field))
        else:
            numbers = " to ".join(dict.fromkeys((samples[0].number, samples[-1].number)))
            note = " Rows that were sent twice are registered once." if repeated else ""
            messages.success(request, f"Registered {numbers}.{note} Now order the tests.")
            query = {"first": samples[0].number, "last": samples[-1].number, "registered": token}
            return redirect(reverse("order", args=[pk], query=query))
    context = {
        "project": project,
        "rows": rows,
        "token": token,
        "units": rows[0].units,
        "boreholes": project.boreholes.order_by("name"),
        "types": choices.SAMPLE_TYPES.values(),
        "materials": materials,
        "kinds": choices.BOREHOLE_KINDS,
        "described": forms.DESCRIPTION_FIELDS,
        "has_errors": any(row.errors for row in filled),
    }
    return render(request, "samples/register.html", context)


def _sample_id(project: Project, row: forms.SampleRowForm, token: str) -> UUID:
    """The same each time one form sends one row. A row typed over after going back is another sample."""
    cells = [row[name].data or "" for name in row.fields]
    return uuid5(project.pk, repr([token, row.prefix, cells]))


def _chainage_in(name: str, project: Project) -> Decimal | None:
    unit = project.unit_system.length_unit
    with suppress(ValueError):
        if is_chainage(name):
            return round(convert(parse_chainage(name, unit), unit, "m"), 3)
    return None


@audited()
def _register(
    request: Request, project: Project, rows: list[forms.SampleRowForm], token: str
) -> tuple[list[Sample], bool]:
    """The rows' samples in order of number, and whether this form had already registered any of them."""
    kind = request.POST.get("kind") if request.POST.get("kind") in dict(choices.BOREHOLE_KINDS) else "borehole"
    # The finder locks the project, so a second click waits here for the first.
    find = services.BoreholeFinder(project, by=request.user)
    ids = [_sample_id(project, row, token) for row in rows]
    earlier = project.samples.in_bulk(ids)
    new = [index for index, pk in enumerate(ids) if pk not in earlier]
    entries = []
    for index in new:
        values: dict[str, Any] = dict(rows[index].cleaned_data)
        values["received_on"] = values["received_on"] or request.laboratory.today()
        name = values.pop("borehole_name")
        chainage_m = _chainage_in(name, project)
        if chainage_m is None:
            values["borehole"] = find(name, kind=kind)
        else:
            values["borehole"] = find.existing(name) or services.place_at(project, chainage_m, by=request.user)
        entries.append(values)
    try:
        samples = services.register_samples(project, entries, by=request.user, ids=[ids[index] for index in new])
    except services.RowErrors as errors:
        raise services.RowErrors({new[index]: faults for index, faults in errors.by_row.items()}) from None
    return sorted([*earlier.values(), *samples], key=lambda sample: sample.number), bool(earlier)


@staff
def sample_edit(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    form = bind(forms.SampleForm, request, instance=sample)
    save = partial(services.change_sample, sample, by=request.user)
    certified = sample.current_certificates()
    return form_page(request, form, save, title="Sample details", certified=certified, crumbs=sample.crumbs, wide=True)


@staff
def photograph_new(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    save = partial(services.add_photograph, sample, by=request.user)
    form = bind(forms.PhotographForm, request)
    return form_page(request, form, save, title="Add a photograph", then=sample, crumbs=sample.crumbs, button="Add")


@staff
def photograph(request: Request, pk: UUID) -> HttpResponse:
    image = get_object_or_404(Photograph, pk=pk, sample__in=Sample.objects.visible_to(request.user)).image
    return HttpResponse(image.content, content_type=image.content_type)
