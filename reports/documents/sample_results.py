"""A sample's results on its certificate: test by test, each with its own tables and charts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from reports import overview
from reports.documents import blocks
from reports.documents.blocks import Block, Group
from reports.documents.draft import cited, method_line
from reports.documents.fitting import SHORT_TABLE
from reports.documents.work import Work
from reports.overview import Row
from soilcalc.charts.chart import Chart
from soilcalc.charts.declared import NamedChart
from soilcalc.charts.inline import as_svg
from soilcalc.curve import CURVE_OUTPUTS, POINT_COLUMNS
from soilcalc.display import UNDETERMINED, ResultRow, plain_size, printed_tables, result_rows
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.method import Output
from soilcalc.runs import CURVE_PARTS, PAIRED
from soilcalc.sample import SAMPLE_PHASE_OUTPUTS
from soilcalc.sieves import designation
from soilcalc.unit_systems import Units
from soilcalc.working_notes import without_working_notes
from tests_app.models import TestRecord

SHORT_NAMES = {f"d{share}_mm": f"D{share}" for share in (10, 30, 50, 60)} | {"cu": "Cu", "cc": "Cc"}
_WIDE = 500  # a chart that is drawn wider than this takes the page's width
_WIDE_MM = 154  # so that a sieve analysis is signed on its first page
_LINES_BESIDE_A_CHART = 14
_MOST_PLAIN_GROUPS = 6
_MOST_KEPT_TOGETHER = 3  # blocks; a test's further charts may follow on the next page


@dataclass
class _Part:
    """What belongs together."""

    topic: str
    groups: list[Group]
    charts: list[NamedChart] = field(default_factory=list)
    tables: list[Block] = field(default_factory=list)

    @property
    def is_plain(self) -> bool:
        return not self.charts and not self.tables

    @property
    def height(self) -> float:
        return sum(len(group["rows"]) + 1.5 for group in self.groups)

    def has_room_for(self, other: "_Part") -> bool:
        """Beside its chart."""
        is_simple = len(self.charts) == 1 and not self.tables and not _is_wide(self.charts[0])
        fits = self.height + other.height <= _LINES_BESIDE_A_CHART
        return is_simple and other.is_plain and other.topic == self.topic and fits


def compose(work: Work, row: Row, tests: Sequence[TestRecord]) -> list[Block]:
    content: list[Block] = []
    plain: list[Group] = []
    for part in _packed(_parts(work, row, tests)):
        if part.is_plain:
            plain += part.groups
            continue
        content += _plain_blocks(plain)
        plain = []
        content += _blocks(part)
    content += _plain_blocks(plain)
    if content:
        content[0]["title"] = "Results"
    if len(content) > 1 and content[-1]["kind"] == "strip" and not work.verdict:
        content[-2]["keep"] = False  # the signatures take the strip along, and would leave a page empty of the curve
    return content


def _plain_blocks(groups: Sequence[Group]) -> list[Block]:
    """A few at a time, so that a page can end between them."""
    if len(groups) == 1:
        return [blocks.spread(groups[0])]
    count = math.ceil(len(groups) / _MOST_PLAIN_GROUPS)
    ends = [len(groups) * part // count for part in range(count + 1)] if count else []
    return [blocks.results("", groups[start:end]) for start, end in pairwise(ends)]


def _packed(parts: Sequence[_Part]) -> list[_Part]:
    packed: list[_Part] = []
    for part in parts:
        part.groups = [group for group in part.groups if group["rows"] or not part.is_plain]
        if packed and packed[-1].has_room_for(part):
            packed[-1].groups += part.groups
        else:
            packed.append(part)
    return packed


def _is_wide(one: NamedChart) -> bool:
    return isinstance(one.chart, Chart) and one.chart.width > _WIDE


def _blocks(part: _Part) -> list[Block]:
    first = part.charts[0] if part.charts else None
    content: list[Block]
    if first and not _is_wide(first):
        content = [blocks.beside(part.groups, first.title, first.chart)]
    else:
        content = [blocks.spread(group) for group in part.groups]
        if first:
            content.append({"kind": "chart", "title": "", "svg": partial(as_svg, first.chart), "width_mm": _WIDE_MM})
    content += part.tables
    name = part.groups[0]["title"]
    further = part.charts[1:]
    narrow = [(one.title, one.chart) for one in further if not _is_wide(one)]
    for start in range(0, len(narrow), 2):
        content += blocks.charts(narrow[start : start + 2], name)
    for one in filter(_is_wide, further):
        content += blocks.chart(f"{one.title} ({name})", one.chart)
    count = 0
    for block in content[:_MOST_KEPT_TOGETHER]:
        count += 1
        if block["kind"] == "table" and len(block["rows"]) > SHORT_TABLE:
            break
    return blocks.together(content[:count]) + content[count:]


def _parts(work: Work, row: Row, tests: Sequence[TestRecord]) -> list[_Part]:
    """One for each test, but sieve and sedimentation as the one curve that they make."""
    curve_sources = [row.data["sources"].get(part) for part in CURVE_PARTS]
    joined = [test for test in tests if str(test.pk) in curve_sources]
    parts = []
    limits_topic = ""
    for test in tests:
        if test not in joined:
            parts.append(_of_test(work, test))
        elif test is joined[0]:
            parts.append(_of_curve(work, row, joined))
        if set(test.definition.gives) & set(PAIRED):
            limits_topic = test.definition.group
    after_limits = max((at + 1 for at, part in enumerate(parts) if part.topic == limits_topic), default=len(parts))
    parts.insert(after_limits, _of_indices(work, row))
    if "void_ratio" in row.data["reported"]:
        stated = {line["key"] for part in parts for group in part.groups for line in group["rows"]}
        phase = [output for output in SAMPLE_PHASE_OUTPUTS if output.key not in stated]
        group = _group("Phase relations", "from density, water content and G", result_rows(phase, row.shown))
        densities = [test.definition.group for test in tests if "bulk_density_g_cm3" in test.definition.gives]
        topic = densities[0] if densities else ""
        after = max((at + 1 for at, part in enumerate(parts) if part.topic == topic), default=len(parts))
        parts.insert(after, _Part(topic, [group]))
    return parts


def _of_test(work: Work, test: TestRecord) -> _Part:
    rows = result_rows(_certified(test.definition.outputs), without_working_notes(test.shown))
    group = _group(test.run_title, method_line(test, work.laboratory), rows)
    return _Part(test.definition.group, [group], overview.charts_of_test(test, with_run=False), _tables(test))


def _tables(test: TestRecord) -> list[Block]:
    content: list[Block] = []
    for table in printed_tables(test.definition, test.results, test.rules, test.units.converter(test.definition)):
        layout = "t" + "n" * (len(table["head"]) - 1)
        title = f"{test.run_title}: {table['title'][:1].lower()}{table['title'][1:]}"
        content.append(blocks.table(title, table["head"], table["rows"], layout))
    return content


def _of_curve(work: Work, row: Row, joined: Sequence[TestRecord]) -> _Part:
    title = ", ".join(filter(None, ["Particle size", joined[0].run_name]))
    part = _Part(joined[0].definition.group, [_group(title, _joined_note(work, joined), _curve_rows(row))])
    if grading := overview.describe_sample_grading(row, work.standard, work.applying):
        part.charts.append(NamedChart("grading", "Grain-size distribution", grading))
    size, passing = POINT_COLUMNS
    pairs = []
    for point in row.data["points"]:
        size_text = size.text(point["size_mm"], work.standard) or ""
        pairs.append((plain_size(size_text), passing.text(point["passing_pct"], work.standard) or ""))
    if pairs and work.project.unit_system is Units.US:
        named = [(designation(size_text), share) for size_text, share in pairs]
        part.tables.append(blocks.strip(["Sieve, or mm", "Passing (%)"], named))
    elif pairs:
        part.tables.append(blocks.strip(["Size (mm)", "Passing (%)"], pairs))
    for test in joined:
        part.tables += _tables(test)
    return part


def _of_indices(work: Work, row: Row) -> _Part:
    groups = [_group("Indices", "from the reported limits", result_rows(INDEX_OUTPUTS, row.shown))]
    for specimen in row.data.get("other_specimens", []):
        rows = result_rows(INDEX_OUTPUTS, {"plasticity_index": specimen["plasticity_index"]})
        groups.append(_group(f"Indices, {specimen['name']}", "from its own limits", rows))
    chart = overview.describe_sample_plasticity(row, work.standard)
    return _Part("Indices", groups, [NamedChart("plasticity", "Plasticity chart", chart)] if chart else [])


def _group(title: str, note: str, rows: list[ResultRow]) -> Group:
    return {"title": title, "note": note, "rows": rows}


def _certified(outputs: Sequence[Output]) -> list[Output]:
    return [output for output in outputs if output.certified]


def _joined_note(work: Work, tests: Sequence[TestRecord]) -> str:
    references = {cited(test, work.laboratory) for test in tests}
    if len(references) > 1 or any(test.other_laboratory for test in tests):
        return "; ".join(f"{test.title}: {method_line(test, work.laboratory)}" for test in tests)
    ways = [" ".join([*test.variants, test.method]) for test in tests]
    return f"{references.pop()}, {' and '.join(ways)}"


def _curve_rows(row: Row) -> list[ResultRow]:
    """The sizes and coefficients that the curve does not reach share a line."""
    wanted = {output.key: None for output in CURVE_OUTPUTS if output.key != "cobbles_pct"}
    rows = result_rows(_certified(CURVE_OUTPUTS), wanted | without_working_notes(row.shown))
    rows = [line for line in rows if (line["key"], line["text"]) != ("cobbles_pct", "0.0")]
    unreached = [line for line in rows if line["text"] == UNDETERMINED and line["key"] in SHORT_NAMES]
    if len(unreached) < 2:
        return rows
    shared = unreached[0].copy()
    shared["label"] = ", ".join(SHORT_NAMES[line["key"]] for line in unreached)
    return [*(line for line in rows if line not in unreached), shared]
