"""The sample report: all that is known of one sample, with the doubtful parts first."""

from itertools import groupby
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.access import Request, staff
from accounts.models import AuditEntry, Role
from accounts.pages import paged
from accounts.templatetags.pages import day
from reports import overview
from reports.models import Certificate
from reports.overview import Row
from reports.views.charts import chart_file
from reports.views.review import after_in_queue
from samples.models import Sample
from samples.views import get_sample
from soilcalc.charts.phase import phase_diagram
from soilcalc.conformity import DECISION_RULE, Requirement, judge
from soilcalc.curve import CURVE_OUTPUTS
from soilcalc.display import result_rows
from soilcalc.errors import Json
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.registry import all_methods
from soilcalc.sample import SAMPLE_PHASE_OUTPUTS, sample_outputs
from soilcalc.standards import Standard
from tests_app.cards import card
from tests_app.models import SampleSummary, Stage, Status, TestRecord

MEASURED = (
    "specific_gravity",
    "water_content_pct",
    "liquid_limit_pct",
    "plastic_limit_pct",
    "shrinkage_limit_pct",
    "flow_index",
)


def _load(request: Request, pk: UUID) -> tuple[Sample, list[TestRecord]]:
    samples = Sample.objects.visible_to(request.user).select_related("project__client", "borehole", "summary")
    sample, order = get_object_or_404(samples, pk=pk), list(all_methods())
    tests = sample.tests.select_related("assignee", "approved_by").order_by("created_at")
    return sample, sorted(tests, key=lambda test: order.index(test.method))


def _charts(sample: Sample, tests: list[TestRecord], requirements: list[Requirement]) -> list[tuple[str, str, str]]:
    if not (data := SampleSummary.of(sample).data):
        return []
    row, standard = Row(sample, data), Standard(sample.project.standard)
    charts = [
        ("grading", "Grain-size distribution", overview.sample_grading(row, standard, requirements)),
        *overview.small_charts(row, (test for test in tests if test.stage != Stage.GONE), standard),
        ("phase", "Three phases", phase_diagram(data["results"], standard)),
    ]
    return [(name, title, svg) for name, title, svg in charts if svg]


def _groups(reported: Json) -> dict[str, list[Json]]:
    groups = (
        ("Particle size", CURVE_OUTPUTS),
        ("Limits and indices", [*(sample_outputs()[key] for key in MEASURED), *INDEX_OUTPUTS]),
        ("Phase relations", SAMPLE_PHASE_OUTPUTS),
    )
    if "fines_pct" in reported:
        reported = dict.fromkeys(("d10_mm", "d30_mm", "d60_mm", "cu", "cc")) | reported
    return {title: rows for title, outputs in groups if (rows := result_rows(outputs, reported))}


@staff
def report(request: Request, pk: UUID) -> HttpResponse:
    sample, tests = _load(request, pk)
    summary, standard = SampleSummary.of(sample), Standard(sample.project.standard)
    current = [test for test in tests if test.stage != Stage.GONE]
    requirements, data = sample.project.requirements(), summary.data
    cards = [card(test, request) for test in current]
    doubts = [f"{test.title}: {test.review_flag}" for test in current if test.review_flag]
    doubts += [f"{test.title}: {warning['message']}" for test in current for warning in test.warnings]
    doubts += [check["message"] for check in data.get("checks", ())]
    doubts += overview.outliers(sample.project, [summary.symbol]).get(sample.pk, {}).values()
    certificates = list(sample.certificates.order_by("-issued_at"))
    own = next((one for one in certificates if one.is_current and one.kind == Certificate.Kind.SAMPLE), None)
    groups = _groups(data.get("reported", {}))
    is_engineer = request.user.has_role(Role.ENGINEER)
    context = {
        "sample": sample,
        "summary": summary,
        "facts": [
            ("Client's reference", sample.client_reference),
            ("Type", sample.type_name),
            ("Sampled", day(sample.sampled_on)),
            ("Received", day(sample.received_on)),
            ("Condition", sample.condition),
            ("Description", sample.full_description),
        ],
        "cards": cards,
        "gone": [test for test in tests if test.stage == Stage.GONE],
        "doubts": doubts,
        "classes": overview.classes(data, standard) if data else [],
        "grading_rows": groups.pop("Particle size", None),
        "groups": groups.items(),
        "charts": _charts(sample, tests, requirements),
        "chart_url": f"{sample.get_absolute_url()}charts/",
        "judged": [line for line in judge(requirements, data, standard) if line["passes"] is not None],
        "rule": DECISION_RULE,
        "certificates": certificates,
        "certificate": own,
        "can_issue": is_engineer and any(test.status == Status.APPROVED for test in current),
        "to_approve": " ".join(f"{one['test'].pk}:{one['test'].version}" for one in cards if one["can_approve"]),
        "next_in_queue": after_in_queue(sample) if is_engineer and summary.awaits_review else None,
        "photographs": sample.photographs.order_by("created_at"),
        "review_url": reverse("review"),
    }
    return render(request, "reports/sample.html", context)


@staff
def chart(request: Request, pk: UUID, name: str, extension: str) -> HttpResponse:
    sample, tests = _load(request, pk)
    charts = {key: (title, svg) for key, title, svg in _charts(sample, tests, sample.project.requirements())}
    title, svg = charts.get(name, ("", None))
    return chart_file(svg, f"{sample.number} {title}", extension)


@staff
def history(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    page = paged(request, AuditEntry.objects.filter(sample_id=pk).order_by("-number"), 400)
    # A worksheet saves itself cell by cell; a sitting reads better as one event.
    sittings = groupby(page.rows, lambda row: (row.subject_id, row.user_id, row.action, row.reason, row.at.date()))
    events = []
    for _, group in sittings:
        rows = list(group)
        changes: list[Any] = [(row.at, *change) for row in reversed(rows) for change in row.changes]
        corrections = [change for change in changes if change[2] and not change[1].startswith(("Result: ", "Status"))]
        entries = [change for change in changes if change not in corrections and change[1] != "Status"]
        events.append({"entry": rows[0], "corrections": corrections, "entries": entries})
    return render(request, "reports/history.html", {"sample": sample, "page": page, "events": events})
