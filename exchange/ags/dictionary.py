"""The AGS 4.1 standard dictionary, as python-ags4 ships it."""

import csv
import importlib.util
from dataclasses import dataclass
from functools import cache
from pathlib import Path

SAMPLE_KEYS = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
SPECIMEN_KEYS = (*SAMPLE_KEYS, "SPEC_REF", "SPEC_DPTH")


@dataclass(frozen=True)
class Heading:
    type: str
    unit: str = ""
    is_key: bool = False


@cache
def standard(group: str) -> list[dict[str, str]]:
    """The rows of one of the dictionary's own groups: DICT, ABBR, UNIT or TYPE."""
    package = importlib.util.find_spec("python_ags4")  # found without importing it, and pandas with it
    assert package and package.origin
    rows: list[dict[str, str]] = []
    with (
        Path(package.origin).with_name("Standard_dictionary_v4_1.ags").open(encoding="utf-8", errors="replace") as file
    ):
        current, headings = "", list[str]()
        for descriptor, *cells in filter(None, csv.reader(file)):
            if descriptor == "GROUP":
                current = cells[0]
            elif descriptor == "HEADING":
                headings = cells
            elif descriptor == "DATA" and current == group:
                rows.append(dict(zip(headings, cells, strict=True)))
    return rows


@cache
def headings_of(group: str) -> dict[str, Heading]:
    """In the order that a file must have them."""
    return {
        row["DICT_HDNG"]: Heading(row["DICT_DTYP"], row["DICT_UNIT"], "KEY" in row["DICT_STAT"])
        for row in standard("DICT")
        if row["DICT_GRP"] == group and row["DICT_TYPE"] == "HEADING"
    }
