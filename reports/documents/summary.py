"""The table of every result, as a report prints it and a workbook holds it."""

import math
from collections.abc import Sequence
from typing import TypedDict

from accounts.stationery import PAPERS
from reports import every_result
from reports.documents import blocks, fitting, pages
from reports.documents.blocks import Block
from reports.documents.work import Work
from reports.every_result import Line
from soilcalc.classification.systems import SYSTEMS
from soilcalc.display import as_printed
from soilcalc.editions import cite
from soilcalc.standards import Standard
from tests_app.services.runs import findings
from tests_app.services.summaries import standing_runs

SIZE = 7.8
THEIRS = "† Includes results from another laboratory, or entered without readings."
_OF_EARTHWORKS = ("Material", "Side", "Layer")
_MARK = "\xa0†"
_RUN = "Run"
_CLASS = "Class"


class Sheet(TypedDict):
    """Kept in a report's results.json."""

    title: str
    head: list[str]
    topics: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    notes: list[str]


def sheet(work: Work, lines: Sequence[Line], *, names_locations: bool) -> Sheet:
    """Without its empty columns. Those that say which sample a line is of have no topic."""
    project = work.project
    columns = every_result.columns_of(lines)
    depth = project.unit_system.converter().head("Depth (m)")
    names = ["Lab. no.", "Location", *_OF_EARTHWORKS, depth, "Ref.", "Type", _RUN]
    systems = [SYSTEMS[Standard(system)].title.removesuffix(" plasticity of fines") for system in work.systems]
    head = [*names, *(column.head(project) for column in columns), *(title.partition(" (")[0] for title in systems)]
    topics = [""] * len(names) + [column.topic for column in columns] + [_CLASS] * len(systems)
    rows = []
    for line in lines:
        sample, classes = line.row.sample, line.row.data["classes"]
        number = sample.number + _MARK if line.is_theirs else sample.number
        location = sample.borehole.name if names_locations else ""
        earthworks = [dict(sample.earthworks_facts).get(label, "") for label in _OF_EARTHWORKS]
        identity = [
            number,
            location,
            *earthworks,
            sample.shown_depth,
            sample.client_reference,
            sample.sample_type,
            line.run,
        ]
        symbols = ["" if line.run else classes[system]["symbol"] or "" for system in work.systems]
        rows.append([*identity, *(line.cells.get(column, "") for column in columns), *symbols])
    used = [at for at in range(len(head)) if any(row[at] for row in rows)]
    return {
        "title": "Summary",
        "head": [head[at] for at in used],
        "topics": [topics[at] for at in used],
        "numeric": [topics[at] not in ("", _CLASS) for at in used],
        "rows": [[row[at] for at in used] for row in rows],
        "notes": _notes(work, lines),
    }


def _notes(work: Work, lines: Sequence[Line]) -> list[str]:
    notes = [THEIRS] if any(line.is_theirs for line in lines) else []
    if any("NP" in line.cells.values() for line in lines):
        notes.append("NP: non-plastic.")
    runs = []
    for row in (line.row for line in lines if not line.run):
        number = row.sample.number
        for system in work.systems:
            if overruled := row.data["classes"][system].get("overruled"):
                title = SYSTEMS[Standard(system)].title
                notes.append(
                    f"The {title} class of {number} is the judgement of {overruled['by']}: {overruled['reason']}"
                )
        standing = standing_runs(row.data["sources"], findings(work.by_sample[row.sample.pk]), feeding_only=False)
        if standing:
            titles = [f"{one.title}{', as the engineer chose' if one.is_chosen else ''}" for one in standing.values()]
            runs.append(f"{number}: {'; '.join(titles)}.")
    return [*notes, "Of several runs, these stand for the sample.", *runs] if runs else notes


def printed_tables(work: Work, title: str, whole: Sheet) -> list[Block]:
    """One table. Where its letters would be too small to read, the last columns go on beneath."""
    room = pages.width(PAPERS[work.laboratory.paper], is_landscape=True)
    names = [at for at, topic in enumerate(whole["topics"]) if not topic]
    results = [at for at, topic in enumerate(whole["topics"]) if topic]
    tables = [_table(title, whole, names + results)]
    while not all(fitting.is_legible(table, room) for table in tables) and len(tables) < len(results):
        parts = _parts(results, whole["topics"], len(tables) + 1)
        titles = [title, *[f"{title}, continued"] * (len(parts) - 1)]
        tables = [_table(heading, whole, names + part) for heading, part in zip(titles, parts, strict=True)]
    return [*tables, *blocks.footnotes(whole["notes"])]


def _parts(columns: Sequence[int], topics: Sequence[str], count: int) -> list[list[int]]:
    """Of about equal length, and ending with a topic where one ends near."""
    ends = [0]
    for part in range(1, count):
        even = math.ceil(len(columns) * part / count)
        near = range(max(even - 4, ends[-1] + 1), min(even + 5, len(columns) - count + part + 1))
        between = [end for end in near if topics[columns[end - 1]] != topics[columns[end]]]
        ends.append(min(between or near, key=lambda end: abs(end - even)))
    return [list(columns[start:end]) for start, end in zip(ends, [*ends[1:], len(columns)], strict=True)]


def _table(title: str, whole: Sheet, columns: Sequence[int]) -> blocks.Table:
    """Of the lines that have something in these columns."""
    topics = whole["topics"]
    lines = [row for row in whole["rows"] if any(row[at] for at in columns if topics[at])] or whole["rows"]
    columns = [at for at in columns if any(row[at] for row in lines)]
    said_once = [at for at in columns[1:] if not topics[at] and whole["head"][at] != _RUN]
    rows = []
    number_above = ""
    for line in lines:
        number = line[0].removesuffix(_MARK)
        repeated = said_once if number == number_above else []
        rows.append(["" if at in repeated else _printed(whole, line, at) for at in columns])
        number_above = number
    return {
        "kind": "table",
        "title": title,
        "head": [whole["head"][at] for at in columns],
        "rows": rows,
        "widths": [1 if topics[at] else 0 for at in columns],
        "numeric": [bool(topics[at]) for at in columns],
        "size": SIZE,
        "topics": [topics[at] for at in columns],
    }


def _printed(whole: Sheet, line: Sequence[str], at: int) -> str:
    return as_printed(line[at]) if whole["numeric"][at] else line[at]


def systems_line(work: Work) -> str:
    editions = work.laboratory.editions_on(None)
    titles = [cite(SYSTEMS[Standard(system)].title, editions) for system in work.systems]
    return f"Classes are by {'; '.join(titles)}."
