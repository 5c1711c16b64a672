"""A project at a glance: its table, charts and boreholes."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from uuid import UUID

from django.contrib import messages
from django.db.models import F, FloatField, Q, QuerySet
from django.db.models.fields.json import KeyTextTransform, KeyTransform
from django.db.models.functions import Cast
from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import Request, staff
from accounts.pages import UUID_PATTERN, Page, paged, whole_number
from reports import overview
from reports.overview import SITE_CHARTS, Row, Site
from reports.views import columns as chosen_columns
from reports.views.boreholes import borehole, boreholes  # noqa: F401  (released under this module's name)
from reports.views.charts import chart_file
from reports.views.stationery import label, labels  # noqa: F401  (as above)
from samples.models import Borehole, Project, Sample
from samples.views import get_project
from soilcalc import listing
from soilcalc.conformity import Requirement, Verdict
from soilcalc.display import as_printed, printed
from soilcalc.numbers import parse_number
from soilcalc.sample import sample_outputs
from soilcalc.units import convert
from tests_app.models import Progress, SampleSummary, TestRecord
from tests_app.services import verdicts

CHARTED_AT_ONCE = 500
SORTS = {
    "number": ("number",),
    "borehole": ("borehole__name", "depth_top_m"),
    "depth": ("depth_top_m",),
    "reference": ("client_reference",),
    "class": ("summary__symbol",),
    "progress": ("summary__progress",),
}


def _ranges(project: Project, chosen: Sequence[str] | None) -> dict[str, str]:
    numeric = [key for key in (*listing.listed(), *(chosen or ())) if sample_outputs()[key].rounding]
    heads = {key: chosen_columns.head(project, key) for key in numeric}
    return {"depth": project.unit_system.converter().head("Depth (m)")} | heads


def _bound(project: Project, key: str, text: str) -> Decimal:
    """Typed in the unit of its column, and wanted in that of its key."""
    unit = "m" if key == "depth" else sample_outputs()[key].unit
    shown = project.unit_system.converter().unit(unit)
    return convert(parse_number(text, shown), shown, unit)


def _fields(key: str) -> tuple[str, ...]:
    """To sort or filter by. The commonest results have columns of their own, which are quicker."""
    if key in SampleSummary.COLUMNS:
        return (f"summary__{key}",)
    return (f"value_of_{key}",) if key in sample_outputs() else SORTS.get(key, ())


def _with_values(samples: QuerySet[Sample], *keys: str) -> QuerySet[Sample]:
    for key in set(keys) & (sample_outputs().keys() - set(SampleSummary.COLUMNS)):
        value = KeyTextTransform(key, KeyTransform("results", "summary__data"))
        is_number = sample_outputs()[key].rounding is not None
        samples = samples.alias(**{_fields(key)[0]: Cast(value, FloatField()) if is_number else value})
    return samples


def _borehole(request: Request, project: Project) -> Borehole | None:
    wanted = request.GET.get("borehole", "")
    return project.boreholes.filter(pk=wanted).first() if re.fullmatch(UUID_PATTERN, wanted) else None


def _filtered(request: Request, project: Project, ranges: Collection[str]) -> QuerySet[Sample]:
    wanted = request.GET
    samples: QuerySet[Sample] = project.samples.select_related("borehole", "summary")
    if wanted_borehole := _borehole(request, project):
        samples = samples.filter(borehole=wanted_borehole)
    if symbol := wanted.get("class"):
        samples = samples.filter(summary__symbol=symbol)
    if progress := wanted.get("progress"):
        samples = samples.filter(
            Q(summary__progress=progress) | Q(**{"summary": None} if progress == "registered" else {})
        )
    if text := wanted.get("q", "").strip():
        samples = samples.filter(
            Q(number__icontains=text) | Q(client_reference__icontains=text) | Q(description__icontains=text)
        )
    key, sort = wanted.get("range", ""), wanted.get("sort", "")
    samples = _with_values(samples, key, sort.removeprefix("-"))
    if key in ranges:
        for name, lookup in (("least", "gte"), ("most", "lte")):
            try:
                if wanted.get(name, "").strip():
                    samples = samples.filter(**{f"{_fields(key)[0]}__{lookup}": _bound(project, key, wanted[name])})
            except ValueError as error:
                messages.error(request, f"{error} That bound is not applied.")
    fields = map(F, _fields(sort.removeprefix("-")))
    return samples.order_by(*((f.desc if sort.startswith("-") else f.asc)(nulls_last=True) for f in fields), "number")


def _options(project: Project) -> list[tuple[str, str]]:
    """Each location's id and name."""
    names = project.boreholes.values_list("pk", "name")
    return sorted(((str(pk), name) for pk, name in names), key=lambda pair: overview.natural(pair[1]))


def _filters(project: Project) -> dict[str, object]:
    symbols = project.samples.values_list("summary__symbol", flat=True).distinct()
    return {
        "project": project,
        "boreholes": _options(project),
        "symbols": sorted(filter(None, symbols)),
    }


def _verdicts(request: Request, samples: list[Sample], requirements: list[Requirement]) -> dict[UUID, Verdict | None]:
    """Of those that have a result."""
    if not requirements:
        return {}
    tests: dict[UUID, list[TestRecord]] = {sample.pk: [] for sample in samples}
    for test in TestRecord.objects.filter(sample__in=samples).current().defer("readings"):
        tests[test.sample_id].append(test)
    judged = {}
    for sample in samples:
        if any(test.results for test in tests[sample.pk]):
            summary = SampleSummary.of(sample).values
            judgement = verdicts.of_sample(
                sample, tests[sample.pk], summary, sample.requirements(requirements), request.laboratory
            )
            judged[sample.pk] = judgement.verdict
    return judged


@staff
def table(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    chosen = chosen_columns.chosen(request, project)
    columns = _ranges(project, chosen)
    page = paged(request, _filtered(request, project, columns), 100)
    requirements = project.all_requirements()
    summaries = [SampleSummary.of(sample) for sample in page.rows]
    far = overview.outliers(project, (summary.symbol for summary in summaries))
    present = {key for summary in summaries for key in summary.data.get("reported", ())}
    shown = [key for key in listing.listed() if key in present] if chosen is None else chosen
    judged = _verdicts(request, page.rows, requirements)
    rows = []
    for sample, summary in zip(page.rows, summaries, strict=True):
        reported = Row(sample, summary.values).shown
        cells = [(as_printed(printed(reported, key) or ""), far.get(sample.pk, {}).get(key)) for key in shown]
        rows.append({"sample": sample, "summary": summary, "cells": cells, "verdict": judged.get(sample.pk)})
    heads = [
        ("number", "Sample", 0),
        ("borehole", "Location", 0),
        ("depth", columns["depth"], 1),
        ("reference", "Ref.", 0),
    ]
    heads += [
        *((key, chosen_columns.head(project, key), 1) for key in shown),
        ("class", "Class", 0),
        ("progress", "Status", 0),
    ]
    context = {
        "page": page,
        "rows": rows,
        "heads": heads,
        "has_limits": bool(requirements),
        "cancelled": Sample.with_cancelled.filter(project=project, is_cancelled=True).order_by("number")[:100],
        "stages": Progress.choices,
        "ranges": columns.items(),
        "shown": shown,
        "topics": chosen_columns.offered(project, [*present, *shown]),
        "kept_filters": [pair for pair in request.GET.items() if pair[0] not in chosen_columns.PARAMETERS],
    }
    return render(request, "reports/project.html", context | _filters(project))


def _site(request: Request, project: Project) -> tuple[Site, Page[Row]]:
    """One page of its samples: more curves than that could not be told apart."""
    number = whole_number(request.GET.get("page")) or 1
    which = slice((number - 1) * CHARTED_AT_ONCE, number * CHARTED_AT_ONCE + 1)
    site = Site.as_it_stands(project, _borehole(request, project), request.GET.get("class", ""), which)
    page = Page(list(site.rows[:CHARTED_AT_ONCE]), number, len(site.rows) > CHARTED_AT_ONCE)
    site.rows = page.rows
    return site, page


@staff
def charts(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    site, page = _site(request, project)
    titles = {name: title for name, title in SITE_CHARTS.items() if name != "plan"}
    drawn = [(name, title, site.chart(name)) for name, title in titles.items()]
    if (by_date := site.chart("compaction-by-date")) != drawn[-1][2]:
        drawn.append(("compaction-by-date", "Field compaction by date", by_date))
    context = {
        "charts": [chart for chart in drawn if chart[2]],
        "has_imported": any(row.data["theirs"] for row in site.rows),
        "page": page,
    }
    return render(request, "reports/project_charts.html", context | _filters(project))


@staff
def chart(request: Request, pk: UUID, name: str, extension: str) -> HttpResponse:
    project = get_project(request, pk)
    site, _ = _site(request, project)
    site.links = False
    described = site.describe(name) if name in (*SITE_CHARTS, "compaction-by-date") else None
    return chart_file(described, f"{project.code} {name}", extension)
