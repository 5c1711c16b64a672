"""Calculators: sheets that belong to no sample and store nothing."""

from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import render

from accounts.access import Request, staff, wants_json
from soilcalc.registry import all_methods
from soilcalc.sheet import evaluate
from soilcalc.standards import Standard
from tests_app.sheet_view import SheetView
from tests_app.views.worksheet import posted_readings

CALCULATORS = {
    "phase": "Give any values that you know. All that follows from them is worked out as you type.",
    "phase_mix": "Describe each soil as far as you can, and say how much of it goes in.",
    "indices": "The indices that follow from a soil's limits.",
    "classify": "A class from known values, with the reason for each step.",
}


@staff
def calculator(request: Request, key: str) -> HttpResponse:
    if key not in CALCULATORS:
        raise Http404
    method = all_methods()[key]
    wanted = request.POST.get("standard", "")
    standard = Standard(wanted if wanted in method.standards else request.laboratory.default_standard)
    typed, faults = posted_readings(request, method)
    sheet = evaluate(method, typed, standard, request.laboratory.settings)
    sheet.errors |= faults
    if key == "phase":
        sheet.missing.clear()  # no one value is the one that is needed
    view = SheetView(method, typed, sheet, standard)
    if wants_json(request):
        return JsonResponse(view.answer())
    context = {
        "method": method,
        "intro": CALCULATORS[key],
        "standard": standard,
        "sheet": view.form(),
        "panel": view.panel(),
        "calculators": [all_methods()[other] for other in CALCULATORS],
    }
    return render(request, "tests_app/calculator.html", context)
