"""The sample report: all that is known of one sample, with the doubtful parts first."""

from itertools import groupby
from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.access import Request, staff
from accounts.models import AuditEntry, Role
from accounts.pages import paged
from accounts.templatetags.pages import day
from reports import amendments, overview
from reports.models import Certificate
from reports.overview import Row
from reports.views.charts import chart_file
from reports.views.review import after_in_queue
from samples.models import Sample
from soilcalc.charts.declared import NamedChart
from soilcalc.charts.inline import as_svg
from soilcalc.charts.phase import describe_phases
from soilcalc.conformity import DECISION_RULE, Requirement
from soilcalc.curve import CURVE_OUTPUTS
from soilcalc.display import ResultRow, result_rows
from soilcalc.errors import Json
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.registry import all_methods
from soilcalc.runs import Finding, rivals
from soilcalc.sample import SAMPLE_PHASE_OUTPUTS, sample_outputs
from soilcalc.standards import Standard
from tests_app.cards import card
from tests_app.models import SampleSummary, Stage, Status, TestRecord
from tests_app.services import derive, review, verdicts
from tests_app.services.runs import findings

MEASURED = (
    "specific_gravity",
    "water_content_pct",
    "liquid_limit_pct",
    "plastic_limit_pct",
    "shrinkage_limit_pct",
    "flow_index",
)


def _load(request: Request, pk: UUID) -> tuple[Sample, list[TestRecord]]:
    samples = Sample.with_cancelled.visible_to(request.user).select_related("project__client", "borehole", "summary")
    sample, order = get_object_or_404(samples, pk=pk), list(all_methods())
    tests = sample.tests.select_related("assignee", "approved_by")
    return sample, sorted(tests, key=lambda test: (order.index(test.method), test.place, test.created_at))


def _charts(sample: Sample, tests: list[TestRecord], requirements: list[Requirement]) -> list[NamedChart]:
    summary = SampleSummary.of(sample)
    if not summary.data:
        return []
    data = summary.values
    row, standard = Row(sample, data), Standard(sample.project.standard)
    charts = [
        ("grading", "Grain-size distribution", overview.describe_sample_grading(row, standard, requirements)),
        *overview.describe_small_charts(row, (test for test in tests if test.stage != Stage.GONE), standard),
        ("phase", "Three phases", describe_phases(data["results"], standard)),
    ]
    return [NamedChart(name, title, chart) for name, title, chart in charts if chart]


def _groups(reported: Json) -> dict[str, list[ResultRow]]:
    groups = (
        ("Particle size", CURVE_OUTPUTS),
        ("Limits and indices", [*(sample_outputs()[key] for key in MEASURED), *INDEX_OUTPUTS]),
        ("Phase relations", SAMPLE_PHASE_OUTPUTS),
    )
    if "fines_pct" in reported:
        reported = dict.fromkeys(("d10_mm", "d30_mm", "d60_mm", "cu", "cc")) | reported
    return {title: rows for title, outputs in groups if (rows := result_rows(outputs, reported))}


def _standing(test: TestRecord, found: list[Finding], sources: dict[str, str]) -> bool | None:
    """Whether it stands for the sample; None where it is the only run."""
    finding = next((one for one in found if one.id == str(test.pk)), None)
    return finding.id in sources.values() if finding and rivals(found, finding) else None


def _doubts(request: Request, sample: Sample, tests: list[TestRecord]) -> list[str]:
    doubts = []
    for test in tests:
        own = [test.review_flag, derive.outdated(test, request.laboratory)]
        own += [warning["message"] for warning in test.warnings]
        doubts += [f"{test.run_title}: {doubt}" for doubt in own if doubt]
    summary = SampleSummary.of(sample)
    doubts += [check["message"] for check in summary.values["checks"]]
    doubts += overview.outliers(sample.project, [summary.symbol]).get(sample.pk, {}).values()
    return doubts


@staff
def report(request: Request, pk: UUID) -> HttpResponse:
    sample, tests = _load(request, pk)
    summary, standard = SampleSummary.of(sample), Standard(sample.project.standard)
    current = [test for test in tests if test.stage != Stage.GONE]
    requirements, data = sample.requirements(), summary.data
    found = findings(current)
    cards = [card(test, request, _standing(test, found, summary.values["sources"])) for test in current]
    judgement = verdicts.of_sample(sample, current, summary.values, requirements, request.laboratory)
    doubts = verdicts.warnings(judgement) if found else []
    doubts += _doubts(request, sample, current)
    certificates = list(sample.certificates.order_by("-issued_at"))
    amendments.bring_up_to_date(one for one in certificates if one.kind != Certificate.Kind.PROJECT)
    approvable = [one["test"] for one in cards if one["can_approve"]]
    passed_over = review.passed_over(approvable)
    of_its_own = [one for one in certificates if one.is_current and one.kind == Certificate.Kind.SAMPLE]
    own = next((one for one in of_its_own if not one.chosen.only), None)
    uncovered = [test for test in current if not any(one.chosen.takes(test) for one in of_its_own)]
    groups = _groups(Row(sample, summary.values).shown)
    is_engineer = request.user.has_role(Role.ENGINEER)
    context = {
        "sample": sample,
        "summary": summary,
        "facts": [
            ("Client's reference", sample.client_reference),
            ("Type", sample.type_name),
            *sample.earthworks_facts,
            ("Sampled", day(sample.sampled_on)),
            ("Sampled by", sample.sampled_by or sample.project.sampled_by),
            ("Order no.", sample.order_number or sample.project.order_number),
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
        "charts": [(one.name, one.title, as_svg(one.chart)) for one in _charts(sample, tests, requirements)],
        "chart_url": f"{sample.get_absolute_url()}charts/",
        "judgement": judgement if found and judgement.verdict else None,
        "under_review": [one for one in certificates if one.is_under_review],
        "has_lapsed_overrule": any(check["code"] == "overrule_lapsed" for check in summary.values["checks"]),
        "passed_over": [test.run_title for test in passed_over],
        "rule": DECISION_RULE,
        "certificates": certificates,
        "certificate": own,
        "can_issue": is_engineer and any(test.status == Status.APPROVED for test in uncovered),
        "to_approve": " ".join(f"{test.pk}:{test.version}" for test in approvable if test not in passed_over),
        "next_in_queue": after_in_queue(sample) if is_engineer and summary.awaits_review else None,
        "photographs": sample.photographs.order_by("created_at"),
        "review_url": reverse("review"),
    }
    return render(request, "reports/sample.html", context)


@staff
def chart(request: Request, pk: UUID, name: str, extension: str) -> HttpResponse:
    sample, tests = _load(request, pk)
    for one in _charts(sample, tests, sample.requirements()):
        if one.name == name:
            return chart_file(one.chart, f"{sample.number} {one.title}", extension)
    raise Http404


@staff
def history(request: Request, pk: UUID) -> HttpResponse:
    sample = get_object_or_404(Sample.with_cancelled.visible_to(request.user), pk=pk)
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
