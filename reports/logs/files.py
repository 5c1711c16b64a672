"""Logs and sections as files."""

from collections.abc import Sequence

from django.http import Http404, HttpResponse

from accounts.access import Request
from accounts.pages import download, whole_number
from reports import typeset
from reports.views.charts import chart_file

_TYPST_PAPERS = {"a4": "a4", "letter": "us-letter"}


def sheets_file(
    request: Request, sheets: Sequence[str], size_mm: tuple[float, float], name: str, extension: str
) -> HttpResponse:
    """A PDF has them all, to scale. A picture is of the one that `sheet` numbers."""
    if extension == "pdf":
        data = {
            "title": name,
            "paper": _TYPST_PAPERS[request.laboratory.paper],
            "is_landscape": size_mm[0] > size_mm[1],
            "width_mm": size_mm[0],
            "sheets": sheets,
        }
        return download(typeset.sheets_pdf(data), f"{name}.pdf", "application/pdf")
    number = whole_number(request.GET.get("sheet"), 1)
    if not 1 <= number <= len(sheets):
        raise Http404
    return chart_file(sheets[number - 1], f"{name} {number}" if len(sheets) > 1 else name, extension)
