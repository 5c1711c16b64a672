"""The buttons of review."""

from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from accounts.access import Request, engineer, staff, wants_json
from accounts.fields import ReasonForm
from accounts.pages import attempt, bind, form_page, next_page, whole_number
from samples.views import get_sample
from tests_app.choices_view import ChoicesView
from tests_app.forms import ChoicesForm, OverrideForm
from tests_app.models import Status
from tests_app.services import judgements, review
from tests_app.services.derive import class_system
from tests_app.views.worksheet import get_test

REASONED: dict[str, tuple[Callable[..., Any], str, str]] = {
    "return": (review.return_test, "Return to the bench", "The technician sees your comment on the worksheet."),
    "recall": (review.recall, "Take back", "The sheet leaves the review queue, and can be changed again."),
    "reopen": (
        review.reopen,
        "Reopen",
        "The readings are unlocked, and need approving again. A certificate that reports them will need amending.",
    ),
    "retest": (
        review.retest,
        "Order a retest",
        "A clean worksheet takes this one's place. This run leaves the results, and stays in the history.",
    ),
    "cancel": (review.cancel, "Cancel the test", "It leaves the sample's work and results, and stays in the history."),
    "choose": (
        judgements.choose_run,
        "Use for the sample",
        "This run will give the sample's indices and class, and the certificate will say so. "
        "The other runs are still printed and judged.",
    ),
}


@staff
def reasoned_step(request: Request, pk: UUID, step: str) -> HttpResponse:
    if step not in REASONED:
        raise Http404
    test, (service, title, intro) = get_test(request, pk), REASONED[step]
    return form_page(
        request,
        bind(ReasonForm, request, initial={"version": test.version}),
        partial(service, test, by=request.user),
        title=f"{title}: {test.run_title}",
        intro=intro,
        button=title,
        done="Done.",
        then=next_page(request, test.sample.get_absolute_url()),
        certified=test.sample.current_certificates() if test.status == Status.APPROVED else (),
        crumbs=test.sample.crumbs,
    )


@engineer
def choices(request: Request, pk: UUID) -> HttpResponse:
    """Asked for JSON, it shows what the choices would give, and stores nothing."""
    test = get_test(request, pk)
    view = ChoicesView(test, request.laboratory)
    form = bind(ChoicesForm, request, test=test, placed=view.placed())
    if form.is_bound:
        form.is_valid()
        view = ChoicesView(test, request.laboratory, form.chosen())
        if wants_json(request):
            return JsonResponse(view.answer())

    def save(seen_version: int, reason: str, **typed: Any) -> None:
        judgements.make_choices(test, form.chosen(), by=request.user, seen_version=seen_version, reason=reason)

    return form_page(
        request,
        form,
        save,
        title=f"Adjust the curve: {test.run_title}",
        intro="This changes no reading, so you may still approve. The certificate prints it, with your reason.",
        done="The results follow your choice.",
        then=f"{test.sample.get_absolute_url()}#test-{test.pk}",
        template="tests_app/choices.html",
        sections=view.sections(form),
        panel=view.panel(),
        crumbs=test.sample.crumbs,
    )


@engineer
@require_POST
def approve(request: Request, pk: UUID) -> HttpResponse:
    """Approve the tests named as `id:version`, or take up a flagged one's changed source."""
    sample = get_sample(request, pk)
    tests = {str(test.pk): test for test in sample.tests.current()}
    if flagged := request.POST.get("recalculate"):
        test_id, _, version = flagged.partition(":")
        if test_id in tests:
            act = partial(
                review.recalculate_flagged, tests[test_id], by=request.user, seen_version=whole_number(version)
            )
            attempt(request, act, "Recalculated. The new results await approval.")
        return redirect(sample)
    named = (value.partition(":") for value in request.POST.get("tests", "").split())
    seen = [(tests[test_id], whole_number(version)) for test_id, _, version in named if test_id in tests]
    left = review.passed_over([test for test, _ in seen]) if len(seen) > 1 else {}
    for test, why in left.items():
        messages.warning(request, f"{test.run_title} needs a look of its own. {why}")
    seen = [(test, version) for test, version in seen if test not in left]
    done = f"Approved: {'; '.join(test.run_title for test, _ in seen)}."
    if seen and attempt(request, lambda: review.approve_together(seen, by=request.user), done):
        return redirect(next_page(request, sample.get_absolute_url()))
    return redirect(sample)


@engineer
def overrule(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    made = sample.overrides.exclude(symbol="").order_by("created_at").values("system", "symbol", "name", "reason")
    return form_page(
        request,
        bind(OverrideForm, request, initial=made.first() or {"system": class_system(sample.project.standard)}),
        partial(review.overrule_class, sample, by=request.user),
        title="Overrule the class",
        intro="The calculated class stays on record, and the certificate shows both. If the results behind the "
        "class change, the overrule lapses until you save it again.",
        certified=sample.current_certificates(),
        then=sample,
        crumbs=sample.crumbs,
    )
