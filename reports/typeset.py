"""PDFs through Typst. Data goes in as JSON and is never spliced into markup, so users' text stays text."""

import base64
import io
import json
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import fontpkg_ibm_plex_sans
import fontpkg_noto_sans_devanagari
import fontpkg_noto_sans_tamil
import fontpkg_noto_sans_telugu
import segno
import typst
from django.core.exceptions import ValidationError
from PIL import Image as Pillow

from accounts.models import Image

TEMPLATES = Path(__file__).parent / "typst"
FONTS = (fontpkg_ibm_plex_sans, fontpkg_noto_sans_devanagari, fontpkg_noto_sans_tamil, fontpkg_noto_sans_telugu)
_INVISIBLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ufeff\ufffe\uffff]")
# One thread, as the compilers are shared and each thread that compiled would keep a heap of its own.
_press = ThreadPoolExecutor(1, "typst")


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(font_paths=[str(package.ROOT / "files") for package in FONTS])


@cache
def _compiler(template: str) -> typst.Compiler:
    return typst.Compiler(str(TEMPLATES / f"{template}.typ"), root=str(TEMPLATES), font_paths=_fonts())


def _printable(value: Any) -> Any:
    if callable(value):  # a chart, which is not drawn until it is printed
        value = value()
    if isinstance(value, str):
        return _INVISIBLE.sub(" ", value.replace("\r\n", "\n"))
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    return [_printable(item) for item in value] if isinstance(value, list | tuple) else value


def _compile(template: str, data: Any, attachment: str = "", **options: Any) -> bytes:
    inputs = {"data": json.dumps(_printable(data)), "attachment": attachment}
    try:
        made = _press.submit(lambda: _compiler(template).compile(sys_inputs=inputs, **options)).result()
    except typst.TypstError as error:
        if unprintable := re.search(r"text (.+) could not be displayed", str(error)):
            advice = "Remove it, or install a font for it on the server and restart."
            raise ValidationError(f"No font can print {unprintable[1].strip('`')}. {advice}") from None
        raise
    assert isinstance(made, bytes)
    return made


def archival_pdf(data: Any, attachment: str = "") -> bytes:
    """PDF/A-3b, the archival form that allows attached data."""
    return _compile("document", data, attachment, format="pdf", pdf_standards=["a-3b"], pdf_tags=False)


def labels_pdf(labels: Any) -> bytes:
    return _compile("labels", labels, format="pdf", pdf_tags=False)


def png(svg: str) -> bytes:
    return _compile("picture", svg, format="png", ppi=200)


def picture_pdf(svg: str) -> bytes:
    return _compile("picture", svg, format="pdf", pdf_tags=False)


def picture(image: Image | None) -> str | None:
    """An upload wrapped in SVG, the one kind of picture that JSON can carry."""
    if image is None:
        return None
    width, height = Pillow.open(io.BytesIO(image.content)).size
    source = f"data:{image.content_type};base64,{base64.b64encode(image.content).decode()}"
    size = f'width="{width}" height="{height}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image href="{source}" {size}/></svg>'


def qr_code(text: str) -> str:
    # Any mask reads well at this size; searching for the best takes eight times as long.
    code = segno.make(text, error="m", micro=False, mask=2, boost_error=False)
    code.save(svg := io.BytesIO(), kind="svg", xmldecl=False, border=2, light="#fff")
    return svg.getvalue().decode()
