"""The table of every result, as a workbook: as a report issued it, or as the approved results now stand."""

from collections.abc import Sequence
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from accounts.access import Request, signed_in, staff
from accounts.pages import download
from accounts.templatetags.pages import day
from reports import choosing, workbook
from reports.contents import Contents
from reports.documents import paper, project
from reports.documents.summary import Sheet
from reports.documents.work import Kind, gather
from reports.models import Download
from reports.views.certificates import get_certificate
from samples.views import get_project


def _download(request: Request, tables: Sequence[Sheet], heading: Sequence[str], name: str) -> HttpResponse:
    content = workbook.as_xlsx(tables, heading, request.laboratory.paper)
    return download(content, f"{name} summary.xlsx", workbook.MEDIA_TYPE)


@staff
def of_project(request: Request, pk: UUID) -> HttpResponse:
    found, laboratory = get_project(request, pk), request.laboratory
    contents = choosing.settled(Contents(), Kind.PROJECT, found, [], laboratory)
    work = gather(Kind.PROJECT, found, list(found.samples.only("project")), laboratory, contents=contents)
    if not work.rows:
        messages.info(request, "No test has been approved yet, so there is nothing to summarise.")
        return redirect(found)
    heading = [
        f"{found.name} ({found.code})",
        f"{laboratory.name}, for {found.client}" if found.client else laboratory.name,
        f"Approved results as they stood on {day(laboratory.today())}. This is not an issued report.",
    ]
    tables = project.tables(work)
    tables[0]["notes"] += [f"{test} {obstacle}" for test, obstacle in work.obstacles.items()]
    return _download(request, tables, heading, found.code)


@signed_in
def of_report(request: Request, pk: UUID) -> HttpResponse:
    report = get_certificate(request, pk)
    issued = paper.snapshot_of(report)
    if not issued.get("tables"):
        raise Http404
    is_valid = report.is_current and not report.needs_amendment
    standing = "The sealed PDF is the report." if is_valid else f"It is {report.state[1].lower()}: do not rely on it."
    heading = [
        f"{issued['project']['name']} ({issued['project']['code']})",
        f"{issued['laboratory']}, for {issued['project']['client']}",
        f"From project report {report.number} of {day(report.issued_at)}. {standing}",
    ]
    Download.objects.create(certificate=report, user=request.user)
    return _download(request, issued["tables"], heading, report.filename.removesuffix(".pdf"))
