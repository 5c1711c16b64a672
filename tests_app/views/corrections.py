"""Cancelling a sample, merging boreholes, and moving readings."""

from functools import partial
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from accounts.access import Request, bench, staff
from accounts.fields import ReasonForm
from accounts.pages import bind, form_page
from samples.merging import merge_boreholes
from samples.models import Borehole
from samples.views import get_sample
from tests_app.forms import MergeForm, MoveForm
from tests_app.services import corrections
from tests_app.views.worksheet import get_test


@staff
def cancel_sample(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    return form_page(
        request,
        bind(ReasonForm, request, initial={"version": sample.version}),
        partial(corrections.cancel_sample, sample, by=request.user),
        title=f"Cancel {sample.number}",
        intro="For a duplicate, or one registered by mistake. Its tests are cancelled too. It leaves the project's "
        "lists and the client's, and keeps its number and history. This cannot be undone.",
        button="Cancel the sample",
        done=f"{sample.number} is cancelled.",
        certified=sample.current_certificates(),
        crumbs=sample.crumbs,
    )


@staff
def merge(request: Request, pk: UUID) -> HttpResponse:
    borehole = get_object_or_404(Borehole.objects.visible_to(request.user), pk=pk)
    return form_page(
        request,
        bind(MergeForm, request, borehole=borehole),
        partial(merge_boreholes, borehole, by=request.user),
        title=f"Merge {borehole.name} into another",
        intro="Its samples move to the other, and each one's history says so. Its name then leads there too.",
        button="Merge",
        done="The two are merged.",
        certified=borehole.current_certificates(),
        crumbs=borehole.project.crumbs,
    )


@bench
def move(request: Request, pk: UUID) -> HttpResponse:
    test = get_test(request, pk)
    return form_page(
        request,
        bind(MoveForm, request, initial={"version": test.version}),
        partial(corrections.move_readings, test, by=request.user),
        title=f"Move to another sample: {test.run_title}",
        intro=f"The readings go to the right sample, and the test is ordered again for {test.sample.number}. "
        "Moving them counts as entering them, so someone else approves them.",
        button="Move",
        done="The readings are moved.",
        certified=test.sample.current_certificates(),
        crumbs=test.sample.crumbs,
    )
