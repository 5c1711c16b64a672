"""The columns of a register and of each method's sheet."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from exchange.ground import kinds as ground_kinds
from exchange.sheets.words import plain_heading, words_of
from samples.forms import DESCRIPTION_FIELDS
from soilcalc.errors import join_path
from soilcalc.layout import Node, Nodes, layout
from soilcalc.method import Output
from soilcalc.registry import all_methods, orderable_methods
from soilcalc.sample import sample_outputs

REGISTER = "register"
BOREHOLES = "boreholes"


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    unit: str = ""
    also: str = ""  # other headings, written as the vocabulary's patterns are
    node: Node | None = None
    is_read: bool = True  # False for what an export adds and an import passes over

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def is_numeric(self) -> bool:
        return bool(self.unit) or self.key.startswith("result.") or bool(self.node and self.node.kind == "number")


IDENTITY = (
    Column("number", "Laboratory no."),
    Column("borehole", "Borehole"),
    Column("client_reference", "Client's reference"),
    Column("depth_top_m", "Top depth", "m"),
    Column("sample_type", "Sample type"),
)
BOREHOLE = (
    Column("kind", "Location type"),
    Column("easting_m", "Easting", "m"),
    Column("northing_m", "Northing", "m"),
    Column("chainage_m", "Chainage", "m"),
    Column("ground_level_m", "Ground level", "m"),
    Column("water_table_m", "Water table", "m"),
)
# On a sheet of field tests these go by their short words too, which mean other things beside a borehole.
ON_THE_ROAD = (
    Column("material", "Earthworks material", also="material ?type, layer type"),
    Column("layer", "Fill layer no.", also="layer|lift ?no"),
    Column("side", "Side of road", also="side, lhs rhs"),
    Column("offset_m", "Offset from centre line", "m", also="offset"),
    Column("level_m", "Level of fill layer", "m", also="?reduced|test elevation, rl"),
    Column("request_number", "Contractor's request no.", also="rfi|request ?no"),
)
ACROSS_AND_UP = ("material", "layer", "side", "offset_m")  # what tells apart the places at one chainage
SAMPLE = (
    Column("depth_base_m", "Base depth", "m"),
    Column("sampled_on", "Date sampled"),
    Column("received_on", "Date received"),
    Column("condition", "Condition"),
    Column("description", "Description"),
    *(Column(name, name.replace("_", " ").capitalize()) for name in DESCRIPTION_FIELDS),
    *(replace(column, also="") for column in ON_THE_ROAD),
    Column("ags_id", "AGS sample ID"),
)
SPECIMEN = Column("specimen", "Specimen")
TESTED_ON = Column("tested_on", "Date of test")
TEST = (
    Column("method", "Test"),
    Column("run", "Run"),
    SPECIMEN,
    TESTED_ON,
    Column("deviations", "Deviations"),
    Column("status", "Status", is_read=False),
)
FINDINGS = {
    "status": "Status",
    "tested_by": "Tested by",
    "IS": "IS 1498 class",
    "ASTM": "USCS class",
    "AASHTO": "AASHTO group",
    "BS": "BS 5930 plasticity",
}

# What an import reads besides the columns of the templates.
SIZE = Column("points.size_mm", "Sieve", "mm")
PASSING = Column("points.passing_pct", "Passing", "%")
RETAINED = Column("points.retained_pct", "Retained on each sieve", "%")
CUMULATIVE = Column("points.cumulative_pct", "Cumulative retained", "%")
PERCENTAGES = (PASSING, CUMULATIVE, RETAINED)
SIEVE_SIZE = "sieves.size_mm"
SIEVE_MASS = "sieves.retained_g"
RUNNING_MASS = "sieves.cumulative_g"
UNIT = Column("unit", "Unit of the column before")
SERIAL = Column("serial", "Serial no.", is_read=False)
WORKED = Column("worked", "A worked value", is_read=False)
_OF_ANY_SHEET = ("depth_base_m", "sampled_on", "received_on", "description")
_BESIDE_A_GRADING = ("liquid_limit_pct", "plastic_limit_pct", "plasticity_index", "specific_gravity")


def _cells(nodes: Nodes, path: str, within: str) -> Iterator[tuple[Column, str]]:
    for node in nodes:
        here = join_path(path, node.name)
        if node.is_cell:
            also = "w2, ?density bottle ?dry soil" if node.label.endswith("W2") else ""
            yield Column(here, node.label, node.unit, also, node), within
            continue
        if any(child.kind == "table" for child in node.children):
            yield Column(f"{here}.#", f"{node.hints.row} no."), ""
        # Only the main table's cells go by their bare labels.
        is_main = node.kind == "table" and node.name != "calibration" and not (path and node.name == "tins")
        is_main = is_main and not node.hints.stands_for and not node.hints.choice
        yield from _cells(node.children, here, within if is_main else f"{within} {node.label}".strip())


@cache
def reading_columns(key: str) -> tuple[Column, ...]:
    columns = [
        replace(column, label=f"{within}: {column.label.lower()}", also="") if within else column
        for column, within in _cells(layout(all_methods()[key].readings), "", "")
    ]
    uses = Counter(column.label.casefold() for column in columns)
    return tuple(replace(one, label=one.key, also="") if uses[one.label.casefold()] > 1 else one for one in columns)


def _result(output: Output, prefix: str = "") -> Column:
    return Column(f"result.{output.key}", prefix + output.label, output.unit, is_read=False)


@cache
def columns_of(kind: str) -> tuple[Column, ...]:
    """Those of a template or an export."""
    if kind != REGISTER:
        results = (_result(output, "Result: ") for output in all_methods()[kind].outputs)
        place = ON_THE_ROAD if all_methods()[kind].is_field_density else ()
        return (*IDENTITY, *place, *TEST, *reading_columns(kind), *results)
    findings = (Column(f"result.{key}", label, is_read=False) for key, label in FINDINGS.items())
    return (*IDENTITY, *SAMPLE, *BOREHOLE, *findings, *map(_result, sample_outputs().values()))


@cache
def result_homes() -> dict[str, str]:
    """Each result that may come without readings, and the method that keeps it: one that names no apparatus, if any."""
    homes: dict[str, str] = {}
    for method in sorted(all_methods().values(), key=lambda method: method.orderable):
        numbers = [output.key for output in method.outputs if output.rounding]
        given = [key for key in method.gives if key in numbers]
        is_reported_alone = numbers == list(method.readings.model_fields)
        is_curve = not method.orderable and "sieve_points" in method.gives
        keys = numbers if is_reported_alone or is_curve else given
        if keys and keys[0] not in homes:
            homes |= {key: method.key for key in keys if key not in homes}
    return homes


def _result_columns() -> Iterator[Column]:
    for key, home in result_homes().items():
        method = all_methods()[home]
        output = next(output for output in method.outputs if output.key == key)
        column = replace(_result(output), is_read=True)
        yield column
        for word in method.conditions.words if method.conditions and method.conditions.in_headings else ():
            yield replace(column, key=f"{column.key}.{word}", label=f"{column.label}, {word}")
    yield Column("result.plasticity_index", "Plasticity index Ip", "%")


@cache
def import_columns(kind: str) -> tuple[Column, ...]:
    """All that a column of such a sheet may be taken for."""
    if kind in ground_kinds.KINDS:
        listed = (Column(*column) for column in ground_kinds.columns(kind))
        return (IDENTITY[1], *listed, *BOREHOLE, UNIT, SERIAL, WORKED)
    if kind == BOREHOLES:
        return (IDENTITY[1], *BOREHOLE, UNIT, SERIAL)
    if kind == REGISTER:
        read = [
            *IDENTITY,
            *SAMPLE,
            *BOREHOLE,
            SPECIMEN,
            TESTED_ON,
            Column("laboratory", "Testing laboratory"),
            *_result_columns(),
            SIZE,
            *PERCENTAGES,
        ]
        # A unit weight is read as the density that it stands for.
        known = {column.key for column in read} | {"result.bulk_unit_weight_kn_m3", "result.dry_unit_weight_kn_m3"}
        return (*read, *(column for column in columns_of(kind) if column.key not in known), UNIT, SERIAL)
    columns = [*columns_of(kind), *(column for column in SAMPLE if column.key in _OF_ANY_SHEET)]
    own = {column.key for column in columns}
    columns += [column for column in BOREHOLE if column.key not in own]  # a test's `kind` is not its borehole's
    for retained in [column for column in columns if column.key == SIEVE_MASS]:
        columns.append(replace(retained, key=RUNNING_MASS, label="Cumulative retained"))
        columns += [one for one in _result_columns() if one.key.removeprefix("result.") in _BESIDE_A_GRADING]
    known = {column.key for column in columns}
    worked = [_result(output, "Result: ") for outputs in all_methods()[kind].columns.values() for output in outputs]
    return (*columns, *(column for column in worked if column.key not in known), UNIT, SERIAL, WORKED)


@cache
def by_heading(kind: str) -> dict[str, Column]:
    """By the very headings that SoilBench writes, in small letters, and by key."""
    columns = import_columns(kind)[::-1]
    by_key = {column.key: column for column in columns if column.key not in ACROSS_AND_UP}  # those are everyday words
    return {column.heading.casefold(): column for column in columns} | by_key


def kinds() -> dict[str, str]:
    return {REGISTER: "Sample register"} | {method.key: method.title for method in orderable_methods()}


def import_kinds() -> dict[str, str]:
    lists = {REGISTER: "Samples, with any results or percentages", BOREHOLES: "Boreholes"}
    return lists | ground_kinds.KINDS | {method.key: f"Readings: {method.title}" for method in orderable_methods()}


@cache
def known_headings() -> frozenset[str]:
    """The bare words of the headings that SoilBench writes."""
    return frozenset(plain_heading(column.heading)[0] for kind in kinds() for column in columns_of(kind)) - {""}


@cache
def _kinds_by_name() -> dict[tuple[str, ...], str]:
    names = {words_of(name): key for key, title in kinds().items() for name in (key, title)}
    return names | {("summary",): REGISTER, ("sample",): REGISTER}


def kind_named(text: str) -> str | None:
    """The kind of sheet that a name such as `Plastic limit` or `sieve` stands for."""
    return _kinds_by_name().get(words_of(text))
