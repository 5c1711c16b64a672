"""The technician's day: the work queue, and the tins in the oven."""

from collections import Counter
from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, bench, staff
from accounts.pages import attempt, capped_count, chosen, next_page, paged
from soilcalc.errors import Json, Refusal
from soilcalc.layout import layout, path_label
from tests_app import due
from tests_app.forms import AssignForm
from tests_app.models import Status, TestRecord
from tests_app.services import derive, failures, in_bulk, orders, verdicts, worksheets
from tests_app.tins import number_of
from tests_app.views.worksheet import get_test, require_owner

MOST_IN_OVEN = 300


def _lists(request: Request) -> dict[str, tuple[str, QuerySet[TestRecord]]]:
    visible = TestRecord.objects.visible_to(request.user)
    at_bench, today = visible.at_bench(), request.laboratory.today()
    returned = visible.filter(status=Status.RETURNED).order_by("due_on", "created_at")
    return {
        "mine": ("Mine", at_bench.filter(assignee=request.user)),
        "returned": ("Returned to me", returned.filter(assignee=request.user)),
        "finished": ("Finished", in_bulk.finished(at_bench.filter(assignee=request.user))),
        "due": ("Due and overdue", at_bench.filter(due_on__lte=today + timedelta(days=1))),
        "unassigned": ("Unassigned", at_bench.filter(assignee=None)),
        "all": ("All open", at_bench),
    }


def _tabs(request: Request) -> Json:
    tabs = [(key, label, capped_count(tests)) for key, (label, tests) in _lists(request).items()]
    return {
        "tabs": tabs,
        "in_oven": capped_count(TestRecord.objects.filter(in_oven=True)),
        "has_failures": failures.open_places().exists(),
    }


@staff
def failed_places(request: Request) -> HttpResponse:
    context = {"failures": failures.open_failures(request.laboratory), "shown": "failed", **_tabs(request)}
    return render(request, "tests_app/failed_places.html", context)


def _submit(request: Request, tests: list[TestRecord]) -> None:
    submitted, refusals = in_bulk.submit_all(tests, by=request.user)
    if submitted:
        messages.success(request, f"Submitted: {'; '.join(map(str, submitted))}.")
    for refusal in refusals:
        messages.warning(request, refusal)
    for test in submitted:
        judgement = verdicts.of_test(test, test.sample.requirements(), request.laboratory)
        if judgement.failures:
            messages.error(request, f"Fail: {test}, {test.sample.place}. {' '.join(verdicts.warnings(judgement))}")


@bench
@require_POST
def submit_finished(request: Request) -> HttpResponse:
    """The user's own, and those whose tins were on the oven sheet before them."""
    finished = in_bulk.finished(TestRecord.objects.visible_to(request.user)).order_by("sample__number", "created_at")
    own = finished.filter(assignee=request.user)[:MOST_IN_OVEN]
    tests = list(dict.fromkeys([*chosen(request, "tests", finished), *own]))
    if tests:
        _submit(request, tests)
    else:
        messages.info(request, "No sheet is finished yet.")
    return redirect("oven")


@staff
def queue(request: Request) -> HttpResponse:
    lists, tabs = _lists(request), _tabs(request)
    shown = request.GET.get("show", "")
    if shown not in lists:
        shown = "mine" if tabs["tabs"][0][2] != "0" else "all"
    tests = lists[shown][1].select_related("sample__project", "sample__borehole", "assignee")
    context = {
        **tabs,
        "shown": shown,
        "page": paged(request, tests.defer("readings", "results", "reported", "imported"), 30),
        "form": AssignForm(),
        "waiting": due.waiting_among(lists[shown][1]),
    }
    return render(request, "tests_app/queue.html", context)


@staff
@require_POST
def act_on_tests(request: Request) -> HttpResponse:
    """Submit or assign the ticked tests, or print their blank worksheets."""
    visible = TestRecord.objects.visible_to(request.user).select_related("sample__project", "sample__borehole")
    tests = chosen(request, "tests", visible.order_by("sample__number", "created_at"))
    form = AssignForm(request.POST)
    if not tests:
        messages.error(request, "Tick at least one test.")
    elif "submit" in request.POST:
        _submit(request, tests)
    elif "print" in request.POST:
        return redirect("blank_worksheets", preserve_request=True)
    elif form.is_valid():
        name = "due_on" if "due" in request.POST else "assignee"
        if name == "due_on" and not form.cleaned_data[name]:
            messages.error(request, "Choose the due date.")
        else:
            attempt(
                request, lambda: orders.assign(tests, by=request.user, **{name: form.cleaned_data[name]}), "Changed."
            )
    else:
        messages.error(request, "Choose a person from the list, and a real date.")
    return redirect(next_page(request, reverse("queue")))


@bench
def oven(request: Request) -> HttpResponse:
    tests = (
        TestRecord.objects.visible_to(request.user).filter(in_oven=True).select_related("sample").order_by("created_at")
    )
    tins: list[Json] = [
        {
            "test": test,
            "path": path,
            "row": row,
            "tare": row.get("tin_g") or row.get("dish_g", ""),
            "label": path_label(layout(test.definition.readings), path),
        }
        for test in tests[:MOST_IN_OVEN]
        for path, row in derive.tins_in_oven(test)
    ]
    tins.sort(key=lambda tin: (not (number := tin["row"].get("tin_no", "")), len(number), number.upper()))
    counts = Counter(number_of(tin["row"]) for tin in tins if "tin_no" in tin["row"])
    for tin in tins:
        tin["is_shared"] = counts[number_of(tin["row"])] > 1
    finished = in_bulk.finished(TestRecord.objects.filter(assignee=request.user))
    context = {"tins": tins, "shown": "oven", "has_finished": finished.exists(), **_tabs(request)}
    return render(request, "tests_app/oven.html", context)


@bench
@require_POST
def dry_mass(request: Request, pk: UUID) -> HttpResponse:
    if refused := require_owner(request):
        return refused
    row, dry_g, *seen = (request.POST.get(name, "") for name in ("row", "dry_g", "seen_wet_g", "seen_dry_g"))
    try:
        sheet = worksheets.enter_dry_mass(get_test(request, pk), row, dry_g, by=request.user, seen=(seen[0], seen[1]))
    except ValidationError as refusal:
        return JsonResponse({"message": " ".join(refusal.messages)}, status=400)
    except Refusal as refusal:
        return JsonResponse({"message": refusal.errors[0].message}, status=400)
    return JsonResponse(
        {"water_content_pct": sheet.cells.get(f"{row}.water_content_pct", ""), "complete": sheet.complete}
    )
