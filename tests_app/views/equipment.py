"""The equipment register."""

from functools import partial
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import F
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, senior, staff
from accounts.models import AuditEntry
from accounts.pages import bind, form_page, paged
from soilcalc.display import reading_tables
from soilcalc.errors import Json
from soilcalc.method import Method
from soilcalc.sheet import evaluate
from soilcalc.standards import Standard
from tests_app.equipment_kinds import KINDS, Kind
from tests_app.forms import EquipmentForm, TinsForm
from tests_app.models import Equipment
from tests_app.services import equipment
from tests_app.sheet_view import SheetView
from tests_app.views.worksheet import posted_readings


def _crumbs() -> list[tuple[str, str]]:
    return [("Equipment", reverse("equipment"))]


def _kind(key: str) -> Kind:
    if key not in KINDS:
        raise Http404
    return KINDS[key]


def _view(method: Method[Any], typed: Json, faults: dict[str, str]) -> SheetView:
    sheet = evaluate(method, typed, Standard.IS)
    sheet.errors |= faults
    return SheetView(method, typed, sheet, Standard.IS)


@staff
def register(request: Request) -> HttpResponse:
    tins = request.GET.get("show") == "tins"
    items = Equipment.objects.filter(kind="tin") if tins else Equipment.objects.exclude(kind="tin")
    order = ("code",) if tins else (F("due_on").asc(nulls_last=True), "kind", "code")
    context = {"page": paged(request, items.order_by("-is_active", *order), 100), "tins": tins, "kinds": KINDS}
    return render(request, "tests_app/equipment.html", context)


@staff
def item(request: Request, pk: UUID) -> HttpResponse:
    found = get_object_or_404(Equipment, pk=pk)
    facts: list[Any] = []
    tables: list[Any] = []
    if (method := KINDS[found.kind].sheet) and found.constants:
        facts, tables = reading_tables(method, found.constants, evaluate(method, found.constants, Standard.IS).cells)
    context = {
        "item": found,
        "facts": facts,
        "tables": tables,
        "page": paged(request, found.tests.select_related("sample").order_by("-created_at"), 25),
        "entries": AuditEntry.objects.filter(subject_id=str(pk)).order_by("-number")[:50],
        "crumbs": _crumbs(),
    }
    return render(request, "tests_app/equipment_item.html", context)


@senior
def edit(request: Request, pk: UUID | None = None, kind: str = "") -> HttpResponse:
    found = get_object_or_404(Equipment, pk=pk) if pk else None
    kind = found.kind if found else kind
    method, typed, faults = _kind(kind).sheet, found.constants if found else {}, dict[str, str]()
    if method and request.method == "POST":
        typed, faults = posted_readings(request, method)
        if typed.keys() <= {"hydrometer"}:  # a list always posts its first choice
            typed = {}
    view = _view(method, typed, faults) if method else None

    def save(**values: Any) -> Equipment:
        if faults:
            raise ValidationError("Correct the constants.")
        return equipment.save_equipment(found, by=request.user, kind=kind, constants=typed, **values)

    return form_page(
        request,
        bind(EquipmentForm, request, instance=found),
        save,
        title=str(found or f"New: {KINDS[kind].label.lower()}"),
        template="tests_app/equipment_form.html",
        crumbs=_crumbs(),
        kind=kind,
        sheet=view and view.form(),
        panel=view and view.panel(),
    )


@senior
@require_POST
def calculate_constants(request: Request, kind: str) -> HttpResponse:
    if (method := _kind(kind).sheet) is None:
        raise Http404
    return JsonResponse(_view(method, *posted_readings(request, method)).answer())


@senior
def tins(request: Request) -> HttpResponse:
    save, then = partial(equipment.save_tins, by=request.user), reverse("equipment") + "?show=tins"
    return form_page(request, bind(TinsForm, request), save, title="Add or reweigh tins", then=then, crumbs=_crumbs())
