"""A chart as a file."""

from django.http import Http404, HttpResponse

from accounts.pages import download
from reports import typeset
from soilcalc.charts.chart import Chart
from soilcalc.charts.files import MEDIA_TYPES, as_file


def chart_file(svg: Chart | str | None, name: str, extension: str) -> HttpResponse:
    """Text is SVG that a method drew itself, and is only converted."""
    if svg is None or extension not in MEDIA_TYPES:
        raise Http404
    if isinstance(svg, Chart):
        content = as_file(svg, extension)
    elif extension == "png":
        content = typeset.png(svg)
    elif extension == "pdf":
        content = typeset.picture_pdf(svg)
    else:
        content = svg.encode()
    return download(content, f"{name}.{extension}", MEDIA_TYPES[extension])
