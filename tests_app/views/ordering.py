"""Ordering tests for many samples at once, and the laboratory's own suites and sieve sets."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.defaultfilters import pluralize

from accounts.access import Request, manager, staff
from accounts.pages import bind, chosen, form_page
from samples.views import get_project
from soilcalc.registry import all_methods
from tests_app.forms import OrderForm, SieveSetForm, SuiteForm
from tests_app.models import SieveSet, Suite
from tests_app.models.presets import READY_SUITES
from tests_app.services import equipment, orders

MOST_LISTED = 500
PRESETS: dict[str, Any] = {"suite": (Suite, SuiteForm, "suite"), "sieves": (SieveSet, SieveSetForm, "sieve set")}


@staff
def order(request: Request, pk: UUID) -> HttpResponse:
    """Opened with `first` and `last` numbers, with ticked samples posted from the project, or with neither."""
    project = get_project(request, pk)
    samples = project.samples.select_related("borehole").order_by("number")
    if request.method == "POST":
        listed = ticked = chosen(request, "samples", samples)
    elif "first" in request.GET:
        listed = ticked = list(
            samples.filter(number__range=(request.GET["first"], request.GET.get("last", "")))[:MOST_LISTED]
        )
    else:
        listed = ticked = []

    def save(**values: Any) -> Any:
        if not ticked:
            raise ValidationError("Tick at least one sample.")
        count = len(orders.order_tests(ticked, by=request.user, **values))
        passed_over = len(ticked) * len(values["methods"]) - count
        messages.success(
            request,
            f"Ordered {count} test{pluralize(count)}."
            + (f" {passed_over} had been ordered already." if passed_over else ""),
        )
        return ticked[0] if len(ticked) == 1 else project

    initial = {"due_on": orders.usual_due_date(request.laboratory)}
    return form_page(
        request,
        OrderForm(request.POST if "order" in request.POST else None, initial=initial),
        save,
        title="Order tests",
        done="",
        template="tests_app/order.html",
        project=project,
        samples=listed or samples.reverse()[:MOST_LISTED],
        ticked=bool(ticked),
        suites={name: " ".join(methods) for name, methods in Suite.offered().items()},
    )


@manager
def presets(request: Request) -> HttpResponse:
    def titles(methods: list[str]) -> str:
        return ", ".join(all_methods()[key].title for key in methods)

    context = {
        "ready_suites": [(name, titles(methods)) for name, methods in READY_SUITES.items()],
        "suites": [(suite, titles(suite.methods)) for suite in Suite.objects.order_by("name")],
        "sieve_sets": SieveSet.objects.order_by("name"),
    }
    return render(request, "tests_app/presets.html", context)


@manager
def preset_edit(request: Request, kind: str, pk: UUID | None = None) -> HttpResponse:
    if kind not in PRESETS:
        raise Http404
    model, form_class, noun = PRESETS[kind]
    preset = get_object_or_404(model, pk=pk) if pk else None
    return form_page(
        request,
        bind(form_class, request, instance=preset),
        partial(equipment.save_preset, model, preset, by=request.user),
        title=str(preset or f"New {noun}"),
        then="presets",
        template="accounts/settings_form.html",
    )
