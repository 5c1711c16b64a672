"""PDFs through Typst. Data goes in as JSON and is never spliced into markup, so users' text stays text."""

import base64
import io
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import segno
import typst
from django.core.exceptions import ValidationError
from PIL import Image as Pillow

from accounts import records, stationery
from accounts.models import Image
from reports import lettering, press
from reports.documents import fitting, pages
from reports.press import FONTS as FONTS
from reports.press import TEMPLATES as TEMPLATES
from soilcalc.charts import coverage

LONG_DOCUMENT = 1_500_000  # letters of JSON
_INVISIBLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ufeff\ufffe\uffff]")
# One thread, as the compilers are shared and each thread that compiled would keep a heap of its own.
_press = ThreadPoolExecutor(1, "typst")


@lru_cache(maxsize=256)
def _set_line(text: str, weight: int) -> str:
    return _compile("lettering", {"text": text, "weight": weight}, format="svg").decode()


def _printable(value: Any, is_exact: bool = False) -> Any:
    """A character that no font has is spelt in Latin letters, unless the text must be exact."""
    if callable(value):  # a chart, which is not drawn until it is printed
        value = value()
    if isinstance(value, str):
        text = _INVISIBLE.sub(" ", value.replace("\r\n", "\n"))
        if lettering.is_drawing(text):
            return lettering.lettered(text, _set_line)
        return text if is_exact else coverage.legible(text)
    if isinstance(value, dict):
        return {key: _printable(item, is_exact) for key, item in value.items()}
    return [_printable(item, is_exact) for item in value] if isinstance(value, list | tuple) else value


def _compile(template: str, data: Any, attachment: str = "", **options: Any) -> bytes:
    data = _printable(data, is_exact="pdf_standards" in options)
    inputs = {"data": json.dumps(data), "attachment": attachment}
    if len(inputs["data"]) > LONG_DOCUMENT:
        return _compile_apart(template, inputs, options, data)
    try:
        made = _press.submit(lambda: press.compiler(template).compile(sys_inputs=inputs, **options)).result()
    except typst.TypstError as error:
        _refuse_unprintable(str(error), data)
        raise
    assert isinstance(made, bytes)
    return made


def _compile_apart(template: str, inputs: dict[str, str], options: dict[str, Any], data: Any) -> bytes:
    """In a process of its own, so that no certificate waits behind it and its memory is given back."""
    order = json.dumps({"template": template, "inputs": inputs, "options": options}).encode()
    done = subprocess.run([sys.executable, "-P", press.__file__], input=order, capture_output=True, check=False)
    if done.returncode:
        said = done.stderr.decode(errors="replace")
        _refuse_unprintable(said, data)
        raise RuntimeError(f"Typesetting ended with status {done.returncode}: {said}")
    return done.stdout


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _refuse_unprintable(error: str, data: Any) -> None:
    """With the words around it, by which its field can be found."""
    if unprintable := re.search(r"text (.+) could not be displayed", error):
        what = unprintable[1].strip("`")
        for text in _texts(data):
            if not lettering.is_drawing(text) and (missing := coverage.unprintable(text)):
                start = max(text.index(missing[0]) - 30, 0)
                what = f"{coverage.named(missing[0])} in “{text[start : start + 60]}”"
                break
        raise ValidationError(f"No font can print {what}. {records.FONT_ADVICE}") from None


def archival_pdf(data: Any, attachment: str = "") -> bytes:
    """PDF/A-3b, the archival form that allows attached data."""
    document = pages.laid_out(data, stationery.PAPERS[data["paper"]])
    return _compile("document", document, attachment, format="pdf", pdf_standards=["a-3b"], pdf_tags=False)


def labels_pdf(labels: Any, sheet: stationery.LabelSheet = stationery.LABEL_SHEETS["a4-21"]) -> bytes:
    # The template gives a line at least twelve ems.
    fitted = [label | {"lines": [fitting.breakable(line, 11.5, 1) for line in label["lines"]]} for label in labels]
    return _compile("labels", {"labels": fitted, "sheet": asdict(sheet)}, format="pdf", pdf_tags=False)


def sheets_pdf(data: Any) -> bytes:
    """Logs or sections, each sheet on a page of its own at its true size."""
    return _compile("sheets", data, format="pdf", pdf_tags=False)


def worksheets_pdf(data: Any) -> bytes:
    return _compile("worksheets", data, format="pdf", pdf_tags=False)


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
