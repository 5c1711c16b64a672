"""The worksheet: open, recalculate, save, submit."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, bench, staff
from accounts.models import Role
from accounts.pages import attempt, show_refusal
from accounts.records import Stale
from soilcalc import series
from soilcalc.customary_sheets import nodes_in, starting_readings, to_show, to_store
from soilcalc.errors import Json, Refusal
from soilcalc.layout import find, layout, path_label
from soilcalc.sheet import Sheet
from soilcalc.sieves import designation
from soilcalc.typed import nest
from soilcalc.unit_systems import Units, units_named
from tests_app import cards
from tests_app.equipment_kinds import KINDS
from tests_app.forms import WorksheetForm
from tests_app.models import Equipment, SieveSet, Status, TestRecord
from tests_app.services import derive, review, verdicts, worksheets
from tests_app.sheet_view import SheetView


def get_test(request: Request, pk: UUID) -> TestRecord:
    return get_object_or_404(TestRecord.objects.visible_to(request.user), pk=pk)


def _posted_units(request: Request) -> Units:
    """Those that the page was drawn in: the project's may have changed since."""
    return units_named(request.POST.get("units"))


def _kept(request: Request) -> list[str]:
    """The series that are too long for the page, and that it has left as they are."""
    return [path for path, text in request.POST.items() if series.stands_for_stored(text)]


def _posted_view(request: Request, test: TestRecord, typed: Json, faults: dict[str, str]) -> SheetView:
    return _view(request, test, series.with_stored(typed, test.readings, _kept(request)), faults)


def posted_readings(request: Request, method: Any) -> tuple[Json, dict[str, str]]:
    """The readings, without any cell that cannot even be stored; and what is wrong with those."""
    cells: Json = request.POST.dict()
    if _posted_units(request) is not Units.SI:
        cells = to_store(nodes_in(_posted_units(request), method), cells)
    for path in _kept(request):
        del cells[path]
    faults: dict[str, str] = {}
    while True:
        try:
            return nest(layout(method.readings), cells), faults
        except Refusal as refusal:
            error = refusal.errors[0]
            faults[error.field] = error.message
            within = f"{error.field}."
            cells = {
                path: value
                for path, value in cells.items()
                if not (f"{path}.".startswith(within) or within.startswith(f"{path}."))
            }


def _view(request: Request, test: TestRecord, typed: Json, faults: dict[str, str] | None = None) -> SheetView:
    offers = derive.offers_for(test, typed)
    sheet = derive.work_out(test, typed, offers, request.laboratory)
    sheet.errors |= faults or {}
    return _view_of(request, test, typed, sheet, offers)


def _view_of(request: Request, test: TestRecord, typed: Json, sheet: Sheet, offers: Json) -> SheetView:
    warnings = derive.record_warnings(test, typed, offers, request.laboratory)
    units = _posted_units(request) if request.method == "POST" else test.units
    view = SheetView(test.definition, typed, sheet, test.rules, offers, warnings, units)
    if sheet.complete:
        view.judgement = verdicts.of_test(test, test.sample.requirements(), request.laboratory, sheet.outcome)
    return view


def _starting_readings(test: TestRecord) -> Json:
    if test.status != Status.ORDERED:
        return test.readings
    return starting_readings(test.definition, test.rules, test.units) | test.readings


def _save(request: Request, test: TestRecord, form: WorksheetForm, typed: Json) -> Sheet:
    if not form.is_valid():
        raise ValidationError({name: [f"{form[name].label}: {errors[0]}"] for name, errors in form.errors.items()})
    values = dict(form.cleaned_data)
    values["seen_version"] = values.pop("version")
    if not values["tested_on"]:
        del values["tested_on"]
    if not test.submitted_at:
        values["reason"] = ""
    values["kept"] = _kept(request)
    return worksheets.save_readings(test, typed, by=request.user, laboratory=request.laboratory, **values)


@staff
def worksheet(request: Request, pk: UUID) -> HttpResponse:
    test = get_test(request, pk)
    can_enter = request.user.has_role(Role.TECHNICIAN, Role.ENGINEER)
    if request.method != "POST":
        if not (test.is_editable and can_enter):
            context = {"test": test, "card": cards.card(test, request), "charts": test.charts()}
            return render(request, "tests_app/test.html", context)
        return _page(request, test, WorksheetForm(test=test), _view(request, test, _starting_readings(test)))
    if not can_enter:
        raise PermissionDenied("Entering readings needs the role of technician or engineer.")
    form = WorksheetForm(request.POST, test=test)
    typed, faults = posted_readings(request, test.definition)
    try:
        if not faults:
            _save(request, test, form, typed)
            return _after_saving(request, test)
    except ValidationError as refusal:
        if form.is_valid():
            show_refusal(form, refusal)
    view = _posted_view(request, test, typed, faults)
    view.posted = request.POST.dict()
    return _page(request, test, form, view)


def _after_saving(request: Request, test: TestRecord) -> HttpResponse:
    if request.POST.get("then") == "logger":
        return redirect("import_logger", test.pk)
    if request.POST.get("then") not in ("submit", "next"):
        messages.success(request, "Saved.")
    elif attempt(
        request, lambda: review.submit(test, by=request.user, seen_version=test.version), f"{test} is submitted."
    ):
        return (
            redirect(_next_sheet(request, test) or "queue") if request.POST["then"] == "next" else redirect(test.sample)
        )
    return redirect(test)


def _next_sheet(request: Request, test: TestRecord) -> TestRecord | None:
    """The same test on the project's next sample; failing that, the next thing to do."""
    open_to_me = TestRecord.objects.at_bench().filter(Q(assignee=request.user) | Q(assignee=None))
    alike = open_to_me.filter(method=test.method, sample__project=test.sample.project_id).order_by("sample__number")
    options = (alike.filter(sample__number__gt=test.sample.number), alike, open_to_me.filter(sample=test.sample_id))
    return next(filter(None, (option.first() for option in options)), None)


def _page(request: Request, test: TestRecord, form: WorksheetForm, view: SheetView) -> HttpResponse:
    chosen = request.POST.getlist("equipment") if form.is_bound else [item["id"] for item in test.equipment_used]
    kinds = test.definition.equipment
    items = Equipment.objects.filter(Q(is_active=True) | Q(pk__in=[item["id"] for item in test.equipment_used]))
    register = list(items.filter(kind__in=[*kinds, *(["tin"] if view.has_tins() else [])]).order_by("code"))
    sieve_sets = SieveSet.offered() if view.has_cell("sieves.0.size_mm") else {}
    names = {}
    if view.units is Units.US:
        names = {size: designation(size) for sizes in sieve_sets.values() for size in sizes.split()}
    context = {
        "test": test,
        "form": form,
        "sheet": view.form(),
        "panel": view.panel(),
        "takes_compaction": form.fields["compaction_test"].queryset.exists(),  # type: ignore[attr-defined]
        "equipment": [
            (KINDS[kind].label, of_kind)
            for kind in kinds
            if (of_kind := [(item, str(item.pk) in chosen) for item in register if item.kind == kind])
        ],
        "constants": {
            "equipment": {str(item.pk): to_show(view.nodes, item.cells) for item in register if item.kind != "tin"},
            "tins": {item.code.upper(): item.constants.get("tin_g") for item in register if item.kind == "tin"},
            "sieves": names,
        },
        "sieve_sets": sieve_sets,
        "siblings": test.sample.tests.current().exclude(pk=test.pk),
    }
    return render(request, "tests_app/worksheet.html", context)


@bench
@require_POST
def calculate(request: Request, pk: UUID) -> HttpResponse:
    test = get_test(request, pk)
    if not request.POST.get("compaction_test"):
        test.compaction_test_id = None
    with suppress(ValueError, KeyError):
        linked = UUID(request.POST["compaction_test"])
        if worksheets.compaction_choices(test).filter(pk=linked).exists():
            test.compaction_test_id = linked
    return JsonResponse(_posted_view(request, test, *posted_readings(request, test.definition)).answer())


def require_owner(request: Request) -> HttpResponse | None:
    """Readings kept on a device are sent only under the sign-in of the person who typed them."""
    if request.POST.get("owner", str(request.user.pk)) != str(request.user.pk):
        return JsonResponse({"message": "Someone else is now signed in here."}, status=401)
    return None


@bench
@require_POST
def save(request: Request, pk: UUID) -> HttpResponse:
    if refused := require_owner(request):
        return refused
    # The rest is read under the lock.
    test = get_object_or_404(
        TestRecord.objects.visible_to(request.user).only("method", "sample", "submitted_at"), pk=pk
    )
    typed, faults = posted_readings(request, test.definition)
    if faults:
        return JsonResponse({"message": " ".join(faults.values())}, status=400)
    try:
        sheet = _save(request, test, WorksheetForm(request.POST, test=test), typed)
    except Stale as stale:
        return JsonResponse(_conflict(test, stale, _posted_units(request)), status=409)
    except ValidationError as refusal:
        needs_reason = "reason" in getattr(refusal, "error_dict", ())
        message = "Give the reason for changing a submitted test." if needs_reason else " ".join(refusal.messages)
        return JsonResponse({"message": message}, status=400)
    state = {"version": test.version, "status": test.status, "status_label": Status(test.status).label}
    return JsonResponse(_view_of(request, test, test.readings, sheet, test.offers).answer() | state)


def _conflict(test: TestRecord, stale: Stale, units: Units) -> Json:
    cells = {}
    for path, value in to_show(nodes_in(units, test.definition), worksheets.cells_of(test)).items():
        node = find(layout(test.definition.readings), path)
        if node and node.is_series:
            value = series.as_text(node, value)
        cells[path] = "on" if value is True else value
    details = {name: test.serializable_value(name) for name in worksheets.DETAILS}
    if units is not Units.SI:
        details["units"] = units
    return {
        "message": stale.message + ("" if test.is_editable else f" It is now {test.status}, and locked."),
        "version": test.version,
        "is_editable": test.is_editable,
        "theirs": cells | {name: str(value or "") for name, value in details.items()},
        "equipment": [item["id"] for item in test.equipment_used],
        "labels": {path: path_label(layout(test.definition.readings), path) for path in cells},
    }
