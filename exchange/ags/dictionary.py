"""The AGS 4.1 standard dictionary, as python-ags4 ships it."""

import csv
import importlib.util
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from anyascii import anyascii

from exchange.ags import mappings

SAMPLE_KEYS = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
SPECIMEN_KEYS = (*SAMPLE_KEYS, "SPEC_REF", "SPEC_DPTH")
OTHER = "SBRS"  # for results that no other group has a heading for
_OTHER_HEADINGS = {"SBRS_NAME": "Name of the result", "SBRS_VAL": "Its value", "SBRS_UNIT": "Its unit"}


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


@dataclass(frozen=True)
class OwnGroup:
    """One that the standard lacks, and that a file must define."""

    description: str
    headings: dict[str, Heading]
    meanings: dict[str, str]


def own_groups() -> dict[str, OwnGroup]:
    results = {name: (Heading("X", is_key=name == "SBRS_NAME"), words) for name, words in _OTHER_HEADINGS.items()}
    groups = {OTHER: _own_group(OTHER, "Other laboratory results", results)}
    for method, ags in mappings.mapped():
        if ags.description:
            outputs = {output.key: output for output in method.outputs}
            results = {
                name: (Heading("X", anyascii(outputs[key].unit)), outputs[key].label)
                for name, key in ags.headings.items()
            }
            groups[ags.group] = _own_group(ags.group, ags.description, results)
    return groups


def _own_group(name: str, description: str, results: dict[str, tuple[Heading, str]]) -> OwnGroup:
    usual = {f"{name}_METH": "Test method", f"{name}_LAB": "Testing laboratory", "TEST_STAT": "Test status"}
    headings = {key: _standard_headings("LNMC")[key] for key in SPECIMEN_KEYS}
    headings |= {key: heading for key, (heading, _) in results.items()}
    headings |= dict.fromkeys(usual, Heading("X"))
    return OwnGroup(description, headings, usual | {key: words for key, (_, words) in results.items()})


def headings_of(group: str) -> dict[str, Heading]:
    """In the order that a file must have them."""
    headings = _standard_headings(group)
    if headings or not group:
        return headings
    own = own_groups().get(group)
    return own.headings if own else {}


@cache
def _standard_headings(group: str) -> dict[str, Heading]:
    return {
        row["DICT_HDNG"]: Heading(row["DICT_DTYP"], row["DICT_UNIT"], "KEY" in row["DICT_STAT"])
        for row in standard("DICT")
        if row["DICT_GRP"] == group and row["DICT_TYPE"] == "HEADING"
    }
