"""The columns of a register and of each method's sheet, and the headings that they go by."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from samples.forms import DESCRIPTION_FIELDS
from soilcalc.display import heading
from soilcalc.errors import join_path
from soilcalc.layout import Node, Nodes, layout
from soilcalc.registry import all_methods, orderable_methods
from soilcalc.sample import sample_outputs

REGISTER = "register"
_UNIT = r"g|gm|gms|kg|mg|mm|cm|m|ft|feet|in|inch|%|[µμu]m?|microns?|cm[3³]|cc|ml|n|kn|kgf|min|sec|s|°c|°f"
_WRITTEN_UNIT = re.compile(rf"[(\[]([^()\[\]]*)[)\]]\s*$|(?:,|\s+in|_|\s)\s*({_UNIT})\s*$", re.IGNORECASE)
_FILLERS = re.compile(r"\b(wt|weight|mass|of|the|and|with)\b")
_SAME = {"container": "tin", "can": "tin", "number": "no", "moisture": "water", "ref": "reference", "lab": "laboratory"}


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    unit: str = ""
    also: str = ""  # other headings, separated by commas
    node: Node | None = None
    is_read: bool = True  # False for what an export adds and an import passes over

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


IDENTITY = (
    Column("number", "Laboratory no.", also="laboratory number, lab sample no"),
    Column("borehole", "Borehole", also="bh, bh no, borehole no, borehole id, hole, hole id, location, loca id, pit"),
    Column(
        "client_reference", "Client's reference", also="sample, sample no, sample id, sample ref, reference, client ref"
    ),
    Column("depth_top_m", "Top depth", "m", "depth, top, from, depth from, sample depth, depth top"),
    Column("sample_type", "Sample type", also="type"),
)
BOREHOLE = (
    Column("kind", "Location type", also="borehole type"),
    Column("easting_m", "Easting", "m"),
    Column("northing_m", "Northing", "m"),
    Column("chainage_m", "Chainage", "m"),
    Column("ground_level_m", "Ground level", "m", "gl, rl, reduced level"),
    Column("water_table_m", "Water table", "m", "depth to water table, gwt"),
)
SAMPLE = (
    Column("depth_base_m", "Base depth", "m", "base, to, depth to, bottom, depth base"),
    Column("sampled_on", "Date sampled", also="sampled, sampling date"),
    Column("received_on", "Date received", also="received, date of receipt"),
    Column("condition", "Condition", also="condition on receipt"),
    Column("description", "Description", also="soil description, visual description"),
    *(
        Column(name, name.replace("_", " ").capitalize(), also="color" * (name == "colour"))
        for name in DESCRIPTION_FIELDS
    ),
    Column("ags_id", "AGS sample ID"),
)
TEST = (
    Column("method", "Test", also="method"),
    Column("run", "Run"),
    Column("tested_on", "Date of test", also="date tested, tested, date"),
    Column("deviations", "Deviations"),
    Column("status", "Status", is_read=False),
)
FINDINGS = {"status": "Status", "tested_by": "Tested by", "IS": "IS 1498 class", "ASTM": "USCS class"}
FINDINGS |= {"AASHTO": "AASHTO group", "BS": "BS 5930 plasticity"}


def _words(text: str) -> str:
    text = re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", text).casefold().replace("'s", "").replace("’s", ""))
    return "".join(_SAME.get(word, word) for word in _FILLERS.sub(" ", text).split())


@lru_cache(maxsize=4096)
def plain_heading(text: str) -> tuple[str, str]:
    """A heading's bare words, and the unit that it gives."""
    text = text.strip()[:200].replace("（", "(").replace("）", ")")
    match = _WRITTEN_UNIT.search(text)
    if match and match.start():
        return _words(text[: match.start()]), (match[1] or match[2] or "").strip()
    return _words(text), ""


_ALSO = {
    "tin_g": "empty tin, tare",
    "blows": "no of blows",
    "size_mm": "sieve size, size, is sieve, aperture",
    "retained_g": "soil retained",
    "dry_mass_g": "dry mass, total dry mass, sample mass, initial dry mass",
    "water_content_pct": "water content",
    "specific_gravity": "g, gs",
    "temperature_c": "temp",
    "minutes": "elapsed time",
    "empty_g": "w1",
    "with_soil_liquid_g": "w3",
    "with_liquid_g": "w4",
}


def _cells(nodes: Nodes, path: str, within: str) -> Iterator[tuple[Column, str]]:
    for node in nodes:
        here = join_path(path, node.name)
        if node.is_cell:
            also = "w2" if node.label.endswith("W2") else _ALSO.get(node.name, "")
            yield Column(here, node.label, node.unit, f"{also}, {node.name}", node), within
            continue
        if any(child.kind == "table" for child in node.children):
            yield Column(f"{here}.#", f"{node.hints.row} no."), ""
        # Only the main table's cells go by their bare labels.
        is_main = node.kind == "table" and node.name != "calibration" and not (path and node.name == "tins")
        yield from _cells(node.children, here, "" if is_main else node.label)


@cache
def reading_columns(key: str) -> tuple[Column, ...]:
    columns = [
        replace(column, label=f"{within}: {column.label.lower()}", also="") if within else column
        for column, within in _cells(layout(all_methods()[key].readings), "", "")
    ]
    uses = Counter(_words(column.label) for column in columns)
    return tuple(replace(c, label=c.key, also="") if uses[_words(c.label)] > 1 else c for c in columns)


@cache
def columns_of(kind: str) -> tuple[Column, ...]:
    if kind != REGISTER:
        results = (
            Column(f"result.{o.key}", f"Result: {o.label}", o.unit, is_read=False) for o in all_methods()[kind].outputs
        )
        return (*IDENTITY, *TEST, *reading_columns(kind), *results)
    findings = (Column(f"result.{key}", label, is_read=False) for key, label in FINDINGS.items())
    values = (Column(f"result.{key}", heading(output), is_read=False) for key, output in sample_outputs().items())
    return (*IDENTITY, *SAMPLE, *BOREHOLE, *findings, *values)


@cache
def by_heading(kind: str) -> dict[str, Column]:
    """A label wins over an alias; among aliases, a sample's name wins, then a trial's cell."""
    columns = columns_of(kind)
    found: dict[str, Column] = {}
    for column in sorted(columns, key=lambda column: (column in IDENTITY, column.key.count(".") == 1)):
        found |= {plain_heading(name)[0]: column for name in (*column.also.split(","), column.key) if name.strip()}
    return found | {plain_heading(column.heading)[0]: column for column in columns} | {c.key: c for c in columns}


def kinds() -> dict[str, str]:
    return {REGISTER: "Sample register"} | {method.key: method.title for method in orderable_methods()}


@cache
def known_headings() -> frozenset[str]:
    return frozenset(name for kind in kinds() for name in by_heading(kind)) - {""}


def kind_named(text: str) -> str | None:
    """The kind of sheet that a name such as `Plastic limit` or `sieve` stands for."""
    names = {_words(name): key for key, title in kinds().items() for name in (key, title)}
    return (names | {"summary": REGISTER, "samples": REGISTER}).get(_words(text[:100]))
