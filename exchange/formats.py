"""Files of formats that are not read, so that a refusal can say what they are."""

import re
import zipfile

from exchange.limits import Unreadable

_STARTS = (
    (rb"%PDF", "a PDF"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\x00|MM\x00\*", "a picture"),
    (rb"SQLite format", "an SQLite database"),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database, such as a gINT project"),
    (rb"\x1f\x8b|Rar!|7z\xbc\xaf", "a compressed archive"),
    (rb"\{\\rtf", "an RTF document"),
    (rb"#GEFID", "a GEF file"),
)
_TEXTS = (
    (r"<(!doctype html|html|table)\b", "an HTML page"),
    (r"<(\?xml.*?<)?(\w+:)?diggs\b", "DIGGS XML"),
    (r"<\?xml.*urn:schemas-microsoft-com:office:spreadsheet", "an Excel 2003 XML spreadsheet"),
    (r"<(\?xml|!--|[a-z][\w:.-]*(\s+[\w:]+=|>\s*<))", "XML"),
    (r'(\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[', "JSON"),
)
_MEMBERS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}


def _refusal(what: str) -> Unreadable:
    return Unreadable(f"This is {what}, which SoilBench does not read. It reads CSV, xlsx, xls, ods and AGS.")


def refuse_other_bytes(content: bytes) -> None:
    for start, what in _STARTS:
        if re.match(start, content):
            raise _refusal(what)


def refuse_other_text(text: str) -> None:
    for start, what in _TEXTS:
        if re.match(start, text[:2000].lstrip(), re.IGNORECASE | re.DOTALL):
            raise _refusal(what)


def refuse_other_archive(archive: zipfile.ZipFile) -> None:
    names = set(archive.namelist())
    for member, what in _MEMBERS.items():
        if member in names:
            raise _refusal(what)
    if "mimetype" in names and b"spreadsheet" not in archive.read("mimetype"):
        raise _refusal("an OpenDocument file that is no spreadsheet")
    if names.isdisjoint({"content.xml", "xl/workbook.xml"}):
        raise Unreadable("This ZIP file is not an xlsx or ods workbook. Unpack it, and import each file.")
