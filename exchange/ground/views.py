"""The workbook of a project's borehole records, which is also their template."""

from uuid import UUID

from django.http import HttpResponse

from accounts.access import Request, staff
from accounts.pages import download
from exchange.exporting import CONTENT_TYPES
from exchange.ground.sheet_export import SHEET_NAMES, frames
from exchange.sheets.export import as_xlsx
from samples.views import get_project


@staff
def workbook(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    boreholes = list(project.boreholes.select_related("record").order_by("created_at", "name"))
    sheets = {SHEET_NAMES[kind]: frame for kind, frame in frames(project, boreholes).items()}
    return download(as_xlsx(sheets), f"{project.code} boreholes.xlsx", CONTENT_TYPES["xlsx"])
