"""One table of every result: a line for each sample, and another for each further run. It names no method."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from reports.overview import Row
from samples.models import Project
from soilcalc.conformity import COMPACTION
from soilcalc.curve import CURVE_OUTPUTS
from soilcalc.display import heading, printed
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.method import Output
from soilcalc.registry import all_methods
from soilcalc.runs import CURVE_PARTS, PAIRED, Finding
from soilcalc.sample import SAMPLE_PHASE_OUTPUTS, sample_outputs
from tests_app.models import TestRecord
from tests_app.models.record import REFERENCE_DENSITY
from tests_app.services.runs import findings

_COMPARED_WITH = Output("reference_density", "Against maximum dry density", "g/cm³")
_PHASES = ("void_ratio", "porosity_pct", "saturation_pct")  # unit weights and air follow from these


class Column(NamedTuple):
    key: str
    condition: str = ""  # of its runs, such as “soaked”, in the project's word

    @property
    def output(self) -> Output:
        return _placed()[self.key][1]

    @property
    def topic(self) -> str:
        return _placed()[self.key][0]

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.output.label, self.condition]))

    @property
    def is_main(self) -> bool:
        """True for what a test is made to find, as against the working and most of what is derived."""
        return bool(self.output.listed_as) or any(self.key in method.gives for method in all_methods().values())

    def unit(self, project: Project) -> str:
        return project.unit_system.converter().unit(self.output.unit)

    def head(self, project: Project) -> str:
        unit = self.unit(project)
        return f"{self.label} ({unit})" if unit else self.label


@dataclass
class Line:
    row: Row
    run: str = ""  # blank on the sample's own line
    cells: dict[Column, str] = field(default_factory=dict)  # as reported, in the project's units
    is_theirs: bool = False  # a result came without readings

    def takes(self, cells: dict[Column, str]) -> bool:
        return not cells.keys() & self.cells.keys()


@cache
def _placed() -> dict[str, tuple[str, Output]]:
    """Each result with its topic, in the registry's order. What is derived follows what it is derived from."""
    by_topic: dict[str, list[Output]] = {}
    derived: dict[str, list[Output]] = {}
    methods = list(all_methods().values())
    for method in methods:
        given = [output for output in method.outputs if output.key in method.gives]
        # A result is placed with the tests that are made for it, and not with one that gives it in passing.
        others = {other.gives[0] for other in methods if other.gives and other.group != method.group}
        by_topic.setdefault(method.group, []).extend(
            output for output in given if output.key == method.gives[0] or output.key not in others
        )
        if set(method.gives) & set(CURVE_PARTS):
            derived[method.group] = [output for output in CURVE_OUTPUTS if output.rounding and output.certified]
        elif set(method.gives) & set(PAIRED):
            derived[method.group] = [output for output in INDEX_OUTPUTS if output.rounding]
        elif method.is_field_density:
            derived[method.group] = [output for output in SAMPLE_PHASE_OUTPUTS if output.key in _PHASES]
    placed: dict[str, tuple[str, Output]] = {}
    for topic, outputs in by_topic.items():
        for output in (*outputs, *derived.get(topic, ())):
            if output.key == COMPACTION:
                placed.setdefault(_COMPARED_WITH.key, (topic, _COMPARED_WITH))
            placed.setdefault(output.key, (topic, output))
    return placed


def tabled() -> list[str]:
    """The results that the table can hold."""
    return [key for key in _placed() if key != _COMPARED_WITH.key]


def by_topic(project: Project, present: Iterable[str]) -> dict[str, list[tuple[str, str]]]:
    """Those of a sample's results that are present, each with its head, for a user to choose among."""
    wanted = set(present)
    topics: dict[str, list[tuple[str, str]]] = {}
    for key in (*tabled(), *(key for key in sample_outputs() if key not in _placed())):
        if key in wanted:
            head = project.unit_system.converter().head(heading(sample_outputs()[key]))
            topics.setdefault(_placed()[key][0] if key in _placed() else "Others", []).append((key, head))
    return topics


def columns_of(lines: Iterable[Line]) -> list[Column]:
    """Those that hold anything. That no sample has cobbles goes without saying."""
    order = {key: place for place, key in enumerate(_placed())}
    cells = (cell for line in lines for cell in line.cells.items())
    found = {column for column, text in cells if (column.key, text) != ("cobbles_pct", "0.0")}
    return sorted(found, key=lambda column: (order[column.key], column.condition))


def lines_of(row: Row, tests: Sequence[TestRecord]) -> list[Line]:
    found = findings(tests)
    by_id = {str(test.pk): test for test in tests}
    sources, shown = row.data["sources"], row.shown
    own = Line(row, is_theirs=any(by_id[source].other_laboratory for source in sources.values()))
    for key in tabled():
        if text := printed(shown, key):
            own.cells[Column(key, _condition(by_id[sources[key]], key) if key in sources else "")] = text
    if COMPACTION in sources:
        own.cells |= _compared_with(by_id[sources[COMPACTION]])
    lines = [own]
    for finding in found:
        test = by_id[finding.id]
        if cells := dict(_further_cells(row, test, finding)):
            line = _line_for(lines, cells, finding)
            line.cells |= cells
            line.is_theirs |= bool(test.other_laboratory)
    for specimen in row.data.get("other_specimens", []):
        cells = {Column("plasticity_index"): specimen["plasticity_index"]}
        _named_line(lines, specimen["name"], cells).cells |= cells
    return lines


def _condition(test: TestRecord, key: str) -> str:
    method = test.definition
    return method.word_for(method.condition(test.results), test.units) if key in method.gives else ""


def _compared_with(test: TestRecord) -> dict[Column, str]:
    shown = test.shown
    text = printed(shown, f"corrected_{REFERENCE_DENSITY}") or printed(shown, REFERENCE_DENSITY)
    return {Column(_COMPARED_WITH.key): text} if text and test.reported.get(COMPACTION) else {}


def _further_cells(row: Row, test: TestRecord, finding: Finding) -> Iterator[tuple[Column, str]]:
    """What this run gives that does not stand for the sample."""
    method, sources = finding.method, row.data["sources"]
    wanted = [key for key in method.gives if key in _placed()]
    is_a_source = finding.id in sources.values()
    if set(method.gives) & set(CURVE_PARTS) and not is_a_source:
        wanted += [output.key for output in CURVE_OUTPUTS if output.key in _placed()]
    if method.is_field_density and not is_a_source:
        wanted.append("water_content_pct")
    wanted = [key for key in wanted if sources.get(key) != finding.id]
    if not wanted:
        return
    shown = test.units.converter().reported(method.outputs, test.results, test.reported, test.rules)
    for key in wanted:
        if text := printed(shown, key):
            yield Column(key, _condition(test, key)), text
    if COMPACTION in wanted:
        yield from _compared_with(test).items()


def _line_for(lines: list[Line], cells: dict[Column, str], finding: Finding) -> Line:
    """A run of another kind, such as the soaked beside the unsoaked, has columns of its own on the sample's line."""
    if all(column.condition for column in cells) and lines[0].takes(cells):
        return lines[0]
    name = finding.run_name or finding.method.title
    return _named_line(lines, f"{name} (since re-rolled)" if finding.is_superseded else name, cells)


def _named_line(lines: list[Line], name: str, cells: dict[Column, str]) -> Line:
    for line in lines[1:]:
        if line.run == name and line.takes(cells):
            return line
    lines.append(Line(lines[0].row, name))
    return lines[-1]


def number_in(text: str) -> float | None:
    """None for a word, such as NP, and for a bound, such as <1."""
    try:
        return float(text) if text[-1].isdigit() else None
    except ValueError:
        return None
