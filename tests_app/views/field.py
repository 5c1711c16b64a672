"""New field test: one screen from the weighings to the verdict, with or without a signal."""

import re
from datetime import date, timedelta
from typing import Any
from uuid import UUID, uuid5

from django.contrib.staticfiles import finders
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.http import require_POST

from accounts.access import Request, bench
from samples.forms import EARTHWORKS_FIELDS
from samples.models import Material, Project, Sample
from samples.views import get_project
from soilcalc.conformity import COMPACTION
from soilcalc.customary_sheets import to_show
from soilcalc.errors import Json
from soilcalc.layout import find, layout
from soilcalc.method import Method
from soilcalc.registry import orderable_methods
from soilcalc.sheet import Sheet
from soilcalc.standards import Standard
from soilcalc.supply import OVERSIZE
from tests_app.earthworks_forms import FieldTestForm
from tests_app.equipment_kinds import KINDS
from tests_app.models import Equipment, TestRecord
from tests_app.services import derive, failures, lots, orders, roadside, verdicts
from tests_app.sheet_view import SheetView
from tests_app.views.worksheet import posted_readings, require_owner

MOST_LISTED = 20
_OF_ONE_HOLE = ("trials", OVERSIZE, "oversize_water_content_pct", "oversize_specific_gravity", "water_content_pct")
_LONGEST_WAIT = timedelta(days=60)  # beyond it, the phone's clock has more likely been reset


def _methods() -> dict[str, Method[Any]]:
    return {method.key: method for method in orderable_methods() if method.is_field_density}


def _method(key: str | None) -> Method[Any]:
    if key not in _methods():
        raise Http404
    return _methods()[key]


def _own_tests(request: Request, project: Project) -> QuerySet[TestRecord]:
    tests = lots.field_tests().filter(sample__project=project, assignee=request.user).exclude(readings={})
    return tests.select_related("sample__project", "sample__borehole").order_by("-created_at")


@bench
def projects(request: Request) -> HttpResponse:
    has_materials = Exists(Material.objects.filter(project=OuterRef("pk")))
    found = Project.objects.visible_to(request.user).order_by(has_materials.desc(), "-created_at")
    return render(request, "tests_app/field_projects.html", {"projects": found[:60]})


def worker(request: HttpRequest) -> FileResponse:
    """A service worker looks after only the pages beneath its own address."""
    return FileResponse(open(str(finders.find("js/field-worker.js")), "rb"), content_type="text/javascript")


@bench
def new_test(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    own = _own_tests(request, project)
    last = own.first()
    method = _method(request.GET.get("method") or (last.method if last else next(iter(_methods()))))
    last_alike = own.filter(method=method.key).first()
    view = SheetView(
        method, _carried_readings(last_alike), Sheet(), Standard(project.standard), units=project.unit_system
    )
    sheet = view.form()
    (table,) = [part for part in sheet["parts"] if part["kind"] == "table"]
    table["rows"] = table["rows"][:1]
    cells = [cell for part in sheet["parts"] for cell in part.get("cells", ())]
    context = {
        "project": project,
        "method": method,
        "methods": _methods().values(),
        "form": FieldTestForm(project=project, initial=_carried_details(last)),
        "sheet": sheet,
        "table": table,
        "of_hole": {"parts": [{"cells": [cell for cell in cells if cell["path"] in _OF_ONE_HOLE]}]},
        "carried": {"parts": [{"cells": [cell for cell in cells if cell["path"] not in _OF_ONE_HOLE]}]},
        "last_at": int(last.created_at.timestamp() * 1000) if last else 0,
        "is_first": last_alike is None,
        **_equipment(view, last_alike),
        **_latest(request, project),
    }
    return render(request, "tests_app/field.html", context)


def _carried_readings(last: TestRecord | None) -> Json:
    """The apparatus's constants, and nothing that was measured in the last hole."""
    if last is None:
        return {}
    carried = {name: value for name, value in last.readings.items() if name not in _OF_ONE_HOLE}
    first_trial: Json = next(iter(last.readings.get("trials", ())), {})
    table = find(layout(last.definition.readings), "trials")
    names = [node.name for node in table.children if node.hints.preset] if table else []
    presets = {name: first_trial[name] for name in names if name in first_trial}
    return carried | {"trials": [presets]}


def _carried_details(last: TestRecord | None) -> Json:
    if last is None:
        return {}
    sample = last.sample
    is_the_materials = sample.material_id and last.compaction_test == orders.reference_of(sample.material_id)
    return {
        "material": sample.material_id,
        "layer": sample.layer,
        "request_number": last.request_number or sample.request_number,
        "compaction_test": None if is_the_materials else last.compaction_test_id,
    }


def _equipment(view: SheetView, last: TestRecord | None) -> Json:
    kinds = view.method.equipment
    chosen = [item["id"] for item in last.equipment_used] if last else []
    register = list(Equipment.objects.filter(is_active=True, kind__in=[*kinds, "tin"]).order_by("code"))
    by_kind = {kind: [(item, str(item.pk) in chosen) for item in register if item.kind == kind] for kind in kinds}
    return {
        "equipment": [(KINDS[kind].label, items) for kind, items in by_kind.items() if items],
        "constants": {
            "equipment": {str(item.pk): to_show(view.nodes, item.cells) for item in register if item.kind != "tin"},
            "tins": {item.code.upper(): item.constants.get("tin_g") for item in register if item.kind == "tin"},
        },
    }


def _latest(request: Request, project: Project) -> Json:
    requirements = project.all_requirements()
    latest = []
    for test in _own_tests(request, project)[:MOST_LISTED]:
        judgement = verdicts.of_test(test, test.sample.requirements(requirements), request.laboratory)
        latest.append((test, judgement.verdict if test.results else None))
    return {"latest": latest, "failures": failures.open_failures(request.laboratory, project, most=100)}


def _unsaved(project: Project, method: Method[Any], values: Json) -> TestRecord:
    """The test as it would be stored, for working out."""
    failed = values.get("failed")
    sample = failed.sample if failed else Sample(project=project, material=values.get("material"))
    reference = values.get("compaction_test")
    if reference is None and failed:
        reference = failed.compaction_test
    elif reference is None and sample.material_id:
        reference = orders.reference_of(sample.material_id)
    test = TestRecord(sample=sample, method=method.key, standard=project.standard, compaction_test=reference)
    test.equipment_used = [item.as_used() for item in values.get("equipment", ())]
    return test


@bench
@require_POST
def calculate(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    method = _method(request.POST.get("method"))
    form = FieldTestForm(request.POST, project=project)
    form.is_valid()
    test = _unsaved(project, method, form.cleaned_data)
    typed, faults = posted_readings(request, method)
    offers: Json = derive.offers_for(test, typed)
    sheet = derive.work_out(test, typed, offers, request.laboratory)
    sheet.errors |= faults
    warnings = derive.record_warnings(test, typed, offers, request.laboratory)
    view = SheetView(method, typed, sheet, test.rules, offers, warnings, form.units)
    if sheet.complete:
        view.judgement = verdicts.of_test(test, test.sample.requirements(), request.laboratory, sheet.outcome)
    answer = view.answer()
    for name, errors in form.errors.as_data().items():
        answer["missing" if errors[0].code == "required" else "errors"][name] = errors[0].messages[0]
    compaction_pct = view.reported.get(COMPACTION) if sheet.complete else None
    return JsonResponse(answer | {"figure": f"{compaction_pct} %" if compaction_pct else ""})


def _day_of_test(request: Request) -> date:
    """From how long it waited on the device, so that a wrong clock there does no harm."""
    times = [request.POST.get(name, "") for name in ("recorded_at", "sent_at")]
    waited = timedelta()
    if all(re.fullmatch(r"[0-9]{1,14}", text) for text in times):
        waited = timedelta(milliseconds=int(times[1]) - int(times[0]))
    return timezone.localdate(timezone.now() - (waited if timedelta() < waited < _LONGEST_WAIT else timedelta()))


def _refused(messages: list[str]) -> JsonResponse:
    return JsonResponse({"message": " ".join(messages)}, status=400)


@bench
@require_POST
def record(request: Request, pk: UUID) -> HttpResponse:
    if refused := require_owner(request):
        return refused
    project = get_project(request, pk)
    token = request.POST.get("token", "")
    if not re.fullmatch(r"[\w-]{8,60}", token):
        return _refused(["This test has no token of its own. Open the page again."])
    test_id = uuid5(project.pk, f"{request.user.pk} {token}")
    if earlier := TestRecord.objects.filter(pk=test_id).first():
        return _recorded(request, project, earlier)
    method = _method(request.POST.get("method"))
    form = FieldTestForm(request.POST, project=project)
    typed, faults = posted_readings(request, method)
    if not form.is_valid() or faults:
        return _refused(
            [*(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()), *faults.values()]
        )
    values = form.cleaned_data
    made = roadside.FieldTest(
        id=test_id,
        method=method.key,
        readings=typed,
        tested_on=values["tested_on"] or _day_of_test(request),
        place={name: values[name] for name in EARTHWORKS_FIELDS if name in values},
        **{
            name: values[name]
            for name in ("chainage_m", "location", "failed", "compaction_test", "equipment", "deviations")
        },
    )
    try:
        test = roadside.record(project, made, by=request.user)
    except ValidationError as refusal:
        return _refused(refusal.messages)
    return _recorded(request, project, test)


def _recorded(request: Request, project: Project, test: TestRecord) -> JsonResponse:
    judgement = verdicts.of_test(test, test.sample.requirements(), request.laboratory)
    verdict = judgement.verdict if test.results else None
    if test.in_oven:
        words = ["Saved. Its verdict follows when the tin leaves the oven."]
    elif not test.results:
        words = ["Saved, but the sheet has a gap or a slip. Open it to put that right."]
    else:
        figure = test.reported.get(COMPACTION)
        outcome = verdict.label if verdict else "Submitted, with no limit to judge it by"
        words = [f"{outcome}, at {figure} %." if figure else f"{outcome}.", *verdicts.warnings(judgement)]
        words += [warning["message"] for warning in test.warnings]
    is_doubtful = not test.results or test.warnings or verdict == "incomplete"
    told = {
        "label": f"{test.sample.number}, {test.sample.place}",
        "url": test.get_absolute_url(),
        "text": " ".join(words),
        "kind": "error" if verdict == "fail" else "warning" if is_doubtful else "success",
    }
    latest = render_to_string("tests_app/_field_latest.html", _latest(request, project))
    return JsonResponse({"told": told, "verdict": verdict, "latest": latest})
