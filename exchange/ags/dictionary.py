"""As much of the AGS 4.1 dictionary as SoilBench uses, from `headings.toml` and `codes.toml`."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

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
def _table(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _entries(text: str) -> Iterator[tuple[str, str]]:
    for entry in text.split(";"):
        code, *words = entry.split()
        yield code.replace("_", " ").replace("  ", "_"), " ".join(words)


def _types() -> dict[str, str]:
    numbers = {"DP": "A number to {} decimal places", "SF": "A number to {} significant figures"}
    numbers["SCI"] = "A number to {} decimal places, times a power of ten"
    worded = {f"{count}{kind}": words.format(count) for kind, words in numbers.items() for count in range(5)}
    return worded | dict(_entries(_table("codes.toml")["types"]))


def _abbreviations() -> Iterator[tuple[str, str, str]]:
    table = _table("codes.toml")
    for headings, text in table["codes"].items():
        for heading in headings.split():
            yield from ((heading, code, meaning) for code, meaning in _entries(text))
    for soil, text in table["legends"].items():
        yield from (("GEOL_LEG", code, f"{words.capitalize()} {soil}".strip()) for code, words in _entries(text))
    yield from (("DICT_DTYP", kind, meaning) for kind, meaning in _types().items())


def _definitions() -> Iterator[tuple[str, ...]]:
    for group in filter(str.isalpha, _table("headings.toml")):
        for name, heading in _standard_headings(group).items():
            yield "HEADING", group, name, "KEY" if heading.is_key else "OTHER", heading.type, heading.unit


@cache
def standard(group: str) -> list[dict[str, str]]:
    """The rows of one of the dictionary's own groups: DICT, ABBR, UNIT or TYPE."""
    columns, rows = {
        "DICT": ("TYPE GRP HDNG STAT DTYP UNIT", _definitions()),
        "ABBR": ("HDNG CODE DESC", _abbreviations()),
        "UNIT": ("UNIT DESC", _entries(_table("codes.toml")["units"])),
        "TYPE": ("TYPE DESC", _types().items()),
    }.get(group, ("", ()))
    headings = [f"{group}_{column}" for column in columns.split()]
    return [dict(zip(headings, row, strict=True)) for row in rows]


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
    headings: dict[str, Heading] = {}
    for entry in _table("headings.toml").get(group, "").split():
        if entry.startswith("@"):
            headings |= _standard_headings(entry)
            continue
        name, _, rest = entry.partition(":")
        kind, _, unit = rest.partition(":")
        headings[name.lstrip("*")] = Heading(kind or "X", unit.replace("_", " "), name.startswith("*"))
    return headings
