"""What has become of a sample's earlier readings, so that a file cannot bring back what the laboratory rejected.

The audit trail holds every change of every cell, under the cell's label, so readings are compared by label here.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from django.db.models import Q

from accounts.audit import as_text
from accounts.models import AuditEntry
from samples.models import Sample
from soilcalc import series
from soilcalc.errors import Json
from soilcalc.layout import Node, Nodes, flatten, layout, path_label, walk
from soilcalc.registry import all_methods
from soilcalc.typed import used_rows
from tests_app.models import Stage, Status, TestRecord
from tests_app.services.worksheets import DETAILS

IMPORTED_FROM = "Imported from "  # how the reason for an import's save begins
_ROW_NUMBER = re.compile(r"(?<=\w) \d+(?=,|$| \()")
_Cells = dict[str, str]  # by label


def comparable(node: Node, value: object) -> str:
    """Readings that differ only in how they were written come out the same."""
    if node.is_series and isinstance(value, list):
        return as_text([[comparable(cell, cell.value_in(row)) for cell in node.children] for row in value])
    if node.kind != "number":
        return as_text(value)
    shown = node.show(value)
    return shown.rstrip("0").rstrip(".") if "." in shown else shown


def _filled(nodes: Nodes, typed: Json) -> list[tuple[str, Node, object]]:
    cells = flatten(nodes, typed)
    return [
        (path, node, value)
        for path, node, value in walk(nodes, typed)
        if path in cells and not (node.kind == "choice" and value == node.default)
    ]


def same_readings(nodes: Nodes, first: Json, second: Json) -> bool:
    def plain(typed: Json) -> Json:
        return {path: comparable(node, value) for path, node, value in _filled(nodes, used_rows(nodes, typed)[0])}

    return plain(first) == plain(second)


def _label(nodes: Nodes, path: str, node: Node) -> str:
    label = path_label(nodes, path)
    return f"{label} ({node.unit})" if node.unit else label


@dataclass
class _Past:
    """One test's readings, save by save."""

    test: TestRecord
    states: list[_Cells] = field(default_factory=lambda: [{}])
    superseded: int = 0  # how many of the states came before the last change by hand
    last_import: _Cells = field(default_factory=dict)

    def add(self, entry: AuditEntry) -> None:
        state = self.states[-1] | {label: new for label, _, new in entry.changes}
        if entry.reason.startswith(IMPORTED_FROM):
            self.last_import = state
        else:
            self.superseded = len(self.states)
        self.states.append(state)

    def corrected(self) -> _Cells:
        """What the last import gave, in the cells that someone has changed since."""
        return {label: old for label, old in self.last_import.items() if old and self.states[-1][label] != old}


@dataclass(frozen=True)
class Rejection:
    why: str
    holds_no_place: bool = False  # the run has left the sample, so that later runs have moved up


class History:
    """The runs of one method on one sample, past and present."""

    def __init__(self, sample: Sample, method: str) -> None:
        self.sample = sample
        self.nodes = layout(all_methods()[method].readings)
        own = TestRecord.objects.filter(method=method, other_laboratory="")
        tests = list(own.filter(sample=sample))
        here = {str(test.pk) for test in tests}
        saves = AuditEntry.objects.filter(action="readings saved").order_by("number")
        entries = list(saves.filter(Q(sample_id=sample.pk) | Q(subject_id__in=here)))
        if moved_away := {entry.subject_id for entry in entries} - here:
            tests += own.filter(pk__in=moved_away)
        self._pasts = {str(test.pk): _Past(test) for test in tests}
        for entry in entries:
            if entry.subject_id in self._pasts:
                self._pasts[entry.subject_id].add(entry)
        self.runs = sorted(filter(self._is_current, tests), key=lambda test: test.place)

    def _is_current(self, test: TestRecord) -> bool:
        return test.stage != Stage.GONE and test.sample_id == self.sample.pk

    def _cells(self, typed: Json) -> dict[str, tuple[Node, object]]:
        cells = [cell for cell in _filled(self.nodes, typed) if not cell[1].hints.choice]
        return {
            _label(self.nodes, path, node): (node, series.described(value) if node.is_series else value)
            for path, node, value in cells
        }

    def rejection(self, typed: Json) -> Rejection | None:
        """Why these readings must stay out, if they hold nothing but what was set aside."""
        cells = self._cells(used_rows(self.nodes, typed)[0])
        if not any(node.kind == "number" or node.is_series for node, _ in cells.values()):
            return None
        nodes = {_ROW_NUMBER.sub("", label): node for label, (node, _) in cells.items()}
        rows = _rows({label: as_text(value) for label, (_, value) in cells.items()}, nodes)
        for past in self._pasts.values():
            if self._is_current(past.test):
                states = past.states[: past.superseded]
            else:
                last = {label: as_text(value) for label, (_, value) in self._cells(past.test.readings).items()}
                states = [*past.states, last]
            if any(_holds(_rows(state, nodes), rows) for state in states):
                return self._why(past.test)
        return None

    def _why(self, test: TestRecord) -> Rejection:
        if self._is_current(test):
            return Rejection("have since been changed on the worksheet")
        if test.sample_id != self.sample.pk:
            return Rejection("were moved to another sample")  # an empty sheet has taken their place
        has_place = any(run.place == test.place for run in self.runs)
        why = "were set aside for a retest" if test.status == Status.REPLACED else "belong to a cancelled test"
        return Rejection(why, holds_no_place=not has_place)

    def undone_correction(self, test: TestRecord, typed: Json) -> str:
        """The label of a cell that was corrected by hand, where the file still has the slip."""
        past = self._pasts[str(test.pk)]
        corrected = past.corrected()
        for label, (node, value) in self._cells(typed).items():
            if label in corrected:
                now = comparable(node, past.states[-1][label])
                if comparable(node, value) == comparable(node, corrected[label]) != now:
                    return label
        return ""

    def new_details(self, test: TestRecord, details: Json) -> Json:
        """The file's date and remarks, but for any that was corrected by hand."""
        corrected = self._pasts[str(test.pk)].corrected()
        return {
            name: value for name, value in details.items() if corrected.get(DETAILS.get(name, "")) != as_text(value)
        }


def _rows(cells: _Cells, nodes: dict[str, Node]) -> list[set[tuple[str, str]]]:
    """Row by row, without the rows' numbers, so that their order does not count."""
    rows: dict[tuple[str, ...], set[tuple[str, str]]] = defaultdict(set)
    for label, value in cells.items():
        name = _ROW_NUMBER.sub("", label)
        if value and name in nodes:
            rows[tuple(_ROW_NUMBER.findall(label))].add((name, comparable(nodes[name], value)))
    return list(rows.values())


def _holds(state: list[set[tuple[str, str]]], rows: list[set[tuple[str, str]]]) -> bool:
    return all(any(row <= known for known in state) for row in rows)
