"""A project's boreholes, each one's log, and sections through them."""

from decimal import Decimal
from urllib.parse import urlencode
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import Request, staff
from accounts.pages import Page, paged, whole_number
from reports import overview
from reports.logs import results, review
from reports.logs.files import sheets_file
from reports.logs.log import SCALES, SIZES_MM, log_pages
from reports.logs.penetration import worked
from reports.logs.section import LANDSCAPE_MM, section_pages
from reports.logs.wording import supplier
from reports.overview import Site
from reports.views.charts import chart_file
from samples.ground.models import BoreholeRecord
from samples.ground.services import faults_of
from samples.models import Borehole, Project
from samples.views import get_project
from soilcalc.charts.inline import as_svg
from soilcalc.errors import Json

_LISTED_AT_ONCE = 50
_MOST_UNASKED = 8  # a section is drawn through them all, before any is chosen


def _page_of(request: Request, project: Project) -> Page[Borehole]:
    number = whole_number(request.GET.get("page")) or 1
    names = sorted(project.boreholes.values_list("name", flat=True), key=overview.natural)
    wanted = names[(number - 1) * _LISTED_AT_ONCE : number * _LISTED_AT_ONCE]
    return Page(_in_order(project.boreholes.filter(name__in=wanted)), number, len(names) > number * _LISTED_AT_ONCE)


def _in_order(found: QuerySet[Borehole]) -> list[Borehole]:
    counted = found.annotate(sample_count=Count("samples", filter=Q(samples__is_cancelled=False)))
    return sorted(counted.prefetch_related("record"), key=lambda one: overview.natural(one.name))


@staff
def boreholes(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    listed = []
    page = _page_of(request, project)
    for one in page.rows:
        ground = BoreholeRecord.of(one).ground
        listed.append((one, ground, bool(faults_of(ground, project))))
    located = [one for one in page.rows if one.easting_m is not None and one.northing_m is not None]
    context = {
        "project": project,
        "boreholes": listed,
        "page": page,
        "has_records": any(
            not record.is_empty for record in BoreholeRecord.objects.filter(borehole__project=project).iterator(20)
        ),
        "plan": as_svg(overview.describe_places(project, located, links=True)),
    }
    return render(request, "reports/boreholes.html", context)


@staff
def borehole(request: Request, pk: UUID, extension: str = "") -> HttpResponse:
    visible = Borehole.with_merged.visible_to(request.user)
    found = get_object_or_404(visible.select_related("project", "record"), pk=pk)
    if found.merged_into:
        messages.info(request, f"{found.name} has been merged into {found.merged_into.name}.")
        return redirect(found.merged_into)
    has_record = not BoreholeRecord.of(found).is_empty
    if extension:
        return _log_file(request, found, extension) if has_record else _samples_file(found, extension)
    samples = found.samples.select_related("summary", "project").order_by("depth_top_m", "number")
    context = _logged(request, found) if has_record else {"log": Site.as_it_stands(found.project, found).log(found)}
    context |= {"borehole": found, "page": paged(request, samples, 100)}
    return render(request, "reports/borehole.html", context)


def _samples_file(found: Borehole, extension: str) -> HttpResponse:
    """Without a record, a log is of the samples alone."""
    site = Site.as_it_stands(found.project, found)
    site.links = False
    return chart_file(site.describe_log(found), f"{found.project.code} {found.name} log", extension)


def _choices(request: Request) -> tuple[list[str], int | None]:
    """The results and the scale. The form always sends a scale, so with it, no tick means no result."""
    scale = whole_number(request.GET.get("scale"))
    is_chosen = "scale" in request.GET or "result" in request.GET
    keys = request.GET.getlist("result")[:100] if is_chosen else list(results.USUAL_RESULTS)
    return keys, scale if scale in SCALES else None


def _log_file(request: Request, found: Borehole, extension: str) -> HttpResponse:
    keys, scale = _choices(request)
    sheets = log_pages(found, review.rows_as_they_stand(found), keys, paper=request.laboratory.paper, scale=scale)
    name = f"{found.project.code} {found.name} log"
    try:
        return sheets_file(request, sheets, SIZES_MM[request.laboratory.paper], name, extension)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect(found)


def _logged(request: Request, found: Borehole) -> Json:
    record, rows = BoreholeRecord.of(found), review.rows_as_they_stand(found)
    keys, scale = _choices(request)
    offered = results.offered(rows)
    if results.track_count([key for key in keys if key in offered]) > results.MOST_TRACKS:
        messages.warning(request, f"A log has room for {results.MOST_TRACKS} columns of results, and shows the first.")
    return {
        "sheets": log_pages(found, rows, keys, paper=request.laboratory.paper, scale=scale, on_screen=True),
        "base": f"{found.get_absolute_url()}log",
        "query": "?" + urlencode({"scale": scale or 0, "result": keys}, doseq=True),
        "supplier": supplier(found),
        "faults": faults_of(record.ground, found.project),
        "doubts": review.doubts(found, rows),
        "tests": worked(found.project, record.ground),
        "details": _details(record),
        "offered": offered,
        "results": keys,
        "most_tracks": results.MOST_TRACKS,
        "scales": SCALES,
        "scale": scale,
    }


def _details(record: BoreholeRecord) -> list[tuple[str, str]]:
    """An AGS file's remarks on parts of the strata, which a log has no room for."""
    found = []
    for row in record.ags_groups.get("DETL", ()):
        (top, unit), (base, _), (text, _) = (row.get(f"DETL_{name}", ("", "")) for name in ("TOP", "BASE", "DESC"))
        order = Decimal(top) if top.replace(".", "", 1).isdecimal() else 0
        found.append((order, f"{'–'.join(dict.fromkeys(filter(None, [top, base])))} {unit}", text))
    return [(depths, text) for _, depths, text in sorted(found)]


@staff
def section(request: Request, pk: UUID, extension: str = "") -> HttpResponse:
    project, paper = get_project(request, pk), request.laboratory.paper
    offered = [one for one in _in_order(project.boreholes.exclude(record=None)) if not BoreholeRecord.of(one).is_empty]
    wanted = set(request.GET.getlist("borehole"))
    chosen = [one for one in offered if str(one.pk) in wanted or (not wanted and len(offered) <= _MOST_UNASKED)]
    sheets = section_pages(chosen, paper=paper, on_screen=not extension)
    if extension and sheets:
        try:
            return sheets_file(request, sheets, LANDSCAPE_MM[paper], f"{project.code} section", extension)
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
    if extension:
        return redirect("section", pk)
    context = {
        "project": project,
        "offered": offered,
        "chosen": chosen,
        "sheets": sheets,
        "base": reverse("section", args=[pk]).rstrip("/"),
        "query": "?" + urlencode({"borehole": [one.pk for one in chosen]}, doseq=True),
    }
    return render(request, "reports/section.html", context)
