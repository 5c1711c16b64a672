"""How much one import may hold, and the text that a file's bytes stand for."""

import codecs
import re
from dataclasses import dataclass

MOST_BYTES = 50 * 2**20
MOST_ROWS = 500_000
MOST_COLUMNS = 500
MOST_CELLS = 20_000_000
MOST_UNPACKED_BYTES = 500 * 2**20
LONGEST_CELL = 4500  # more than any field takes, so that what is cut here is still refused as too long
SPARE_ROWS = 50  # headings and titles are not held against a file

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WINDOWS_NOTE = "The file is not UTF-8, so it was read as Windows-1252. Check any accented letters."
_STRAY = re.compile("[\udc80-\udcff]")
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff\u200b\ud800-\udfff]")

_EACH_CONTROL = _CONTROLS.findall("".join(map(chr, range(128))) + "\ufeff\u200b")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]{0,20}m")


class Unreadable(Exception):
    """A file that cannot be imported at all; the message names the cause."""


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise Unreadable(f"This file is larger than {MOST_BYTES // 2**20} MB, which is the limit. Split it.")
    if not size:
        raise Unreadable("This file is empty.")


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise Unreadable(f"This file has more than {MOST_ROWS:,} rows, which is the limit. Split it.")


@dataclass
class Tally:
    """A running count of a file's rows and cells, which raises Unreadable as soon as it passes a limit."""

    rows: int = 0
    cells: int = 0

    def add(self, width: int, times: int = 1) -> None:
        if width > MOST_COLUMNS:
            raise Unreadable(f"This file has more than {MOST_COLUMNS} columns, which is the limit.")
        self.rows += times
        check_rows(self.rows - SPARE_ROWS)
        self.add_cells(width * times)

    def add_rows(self, widths: list[int]) -> None:
        self.add(max(widths, default=0), times=0)
        self.add(0, times=len(widths))
        self.add_cells(sum(widths))

    def add_cells(self, count: int) -> None:
        self.cells += count
        if self.cells > MOST_CELLS:
            raise Unreadable(f"This file has more than {MOST_CELLS:,} cells, which is the limit. Split it.")


def without_controls(text: str) -> str:
    return _CONTROLS.sub("", text)


def _decode_mixed(content: bytes) -> tuple[str, str]:
    """Windows-1252, or UTF-8 into which a few such bytes have strayed."""
    text = content.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(text) - len(text.encode("ascii", errors="ignore")) <= 2 * strays:
        return content.decode("cp1252", errors="replace"), WINDOWS_NOTE
    text = _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)
    return text, "A few bytes are not UTF-8, and were read as Windows-1252. Check any accented letters."


def check_code_page(text: str, note: str) -> None:
    """Western text has no long runs of accented letters; another code page read as Windows-1252 does."""
    if note == WINDOWS_NOTE and (garbled := re.search(r"[^\x00-\x7f\xa0–—…]{4,}|ƒ.ƒ", text)):
        line = text.count("\n", 0, garbled.start()) + 1
        raise Unreadable(f"Line {line} is in an unknown encoding (“{garbled[0][:12]}”). Save the file as CSV UTF-8.")


def decode(content: bytes) -> tuple[str, str]:
    """The text, with plain line ends, and a note if its encoding had to be assumed."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    start, note = content[:2000], ""
    if encoding == "utf-8" and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeError:
        if not encoding.startswith("utf-8"):
            raise Unreadable("This file starts as UTF-16 text but does not go on so. It may be damaged.") from None
        text, note = _decode_mixed(content.removeprefix(codecs.BOM_UTF8))
    if len(_CONTROLS.findall(text[:2000])) > 20:
        raise Unreadable("This is not a CSV, xlsx, xls, ods or AGS file.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_rows(text.count("\n") - SPARE_ROWS)
    if any(control in text for control in _EACH_CONTROL):  # many times quicker than the patterns
        text = without_controls(_COLOUR_CODE.sub("", text))
    return text, note
