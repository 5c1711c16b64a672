"""A chart as a file."""

from django.http import Http404, HttpResponse

from accounts.pages import download
from reports import typeset


def chart_file(svg: str | None, name: str, extension: str) -> HttpResponse:
    if svg is None or extension not in ("svg", "png"):
        raise Http404
    if extension == "png":
        return download(typeset.png(svg), f"{name}.png", "image/png")
    return download(svg, f"{name}.svg", "image/svg+xml")
